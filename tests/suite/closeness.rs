//! `mrbc closeness`.

use crate::support::graphs::{SOME_SOURCES, each_kind};
use crate::support::program::Outcome;
use crate::support::reference::Reference;
use crate::support::{Folder, TestGraph, assert_close};

const HEADER: &str = "vertex,closeness,harmonic,eccentricity,reached";

/// The values of `rows.csv`, row after row.
fn written(folder: &Folder) -> Vec<f64> {
    let text = folder.read("rows.csv");
    assert_eq!(text.lines().next(), Some(HEADER));
    let cells = text.lines().skip(1).flat_map(|line| line.split(','));
    cells.map(|cell| cell.parse().unwrap()).collect()
}

/// The rows of `sources`, given the `distance` between two vertices.
fn expected(
    vertex_count: usize,
    sources: &[usize],
    cutoff: f64,
    distance: impl Fn(usize, usize) -> f64,
) -> Vec<f64> {
    let row = |&source: &usize| {
        let all = (0..vertex_count).filter(|&other| other != source);
        let near: Vec<f64> =
            all.map(|other| distance(source, other)).filter(|&far| far <= cutoff).collect();
        let reached = near.len() as f64;
        [
            (source + 1) as f64,
            if near.is_empty() { 0.0 } else { reached / near.iter().sum::<f64>() },
            near.iter().map(|far| 1.0 / far).sum(),
            near.iter().copied().fold(0.0, f64::max),
            reached,
        ]
    };
    sources.iter().flat_map(row).collect()
}

#[test]
fn every_kind_of_graph_agrees_with_the_reference() {
    let (folder, some) = (Folder::new(), SOME_SOURCES);
    folder.write_sources(&some);
    let mut layouts = [
        (3, "--batch 8"),
        (0, "--threads 3"),
        (4, "--replicas 2 --batch 3"),
        (0, "--schedule pipelined"),
        (2, "--threads 2"),
        (0, "--batch 1"),
        (2, "--schedule pipelined --replicas auto"),
    ]
    .into_iter()
    .cycle();
    for (graph, weighted) in each_kind(11) {
        folder.write("graph.mtx", graph.matrix_market());
        let (n, distance) = (graph.vertex_count, Reference::new(&graph).distance);
        let all: Vec<_> = (0..n).collect();
        for (flags, sources, cutoff) in [
            ("", &all[..], f64::MAX),
            ("--incoming --cutoff 3", &all, 3.0),
            ("--sources sources.txt --cutoff 4.5 --verify", &some, 4.5),
        ] {
            let (ranks, layout) = layouts.next().unwrap();
            let command = format!("closeness graph.mtx {weighted} {flags} {layout} -o rows.csv");
            folder.run(ranks, &command);
            let incoming = flags.contains("--incoming");
            let between =
                |a: usize, b: usize| if incoming { distance[b][a] } else { distance[a][b] };
            assert_close(&written(&folder), &expected(n, sources, cutoff, between), &command);
        }
    }
}

#[test]
fn wide_batches_agree_with_the_distances_of_a_grid() {
    let (folder, columns, n) = (Folder::new(), 30, 40 * 30);
    folder.write("grid.mtx", TestGraph::grid(n / columns, columns).matrix_market());
    let distance = |a: usize, b: usize| {
        ((a / columns).abs_diff(b / columns) + (a % columns).abs_diff(b % columns)) as f64
    };
    let expected = expected(n, &(0..n).collect::<Vec<_>>(), f64::MAX, distance);
    for (ranks, simd) in [(0, ""), (0, "portable"), (3, "")] {
        let mut command = folder.command(ranks, "closeness grid.mtx -o rows.csv --stats run.json");
        Outcome::of(command.env("MRBC_SIMD", simd)).succeeded();
        assert_close(&written(&folder), &expected, simd);
        assert_eq!(folder.json("run.json")["batch"], 512);
    }
}

#[test]
fn threads_that_share_a_batch_pass_verification() {
    let folder = Folder::new();
    folder.write("graph.mtx", TestGraph::random(9000, 70_000, true, 2).matrix_market());
    for ranks in [0, 2] {
        let arguments = "closeness graph.mtx --sample 20 --threads 2 --verify -o rows.csv";
        let mut command = folder.command(ranks, arguments);
        let log = Outcome::of(command.env("MRBC_WITHOUT", "private-batches")).succeeded().stderr;
        assert!(log.contains("which the threads share") && log.contains("verified"), "{log}");
        assert_eq!(written(&folder).len(), 20 * 5);
    }
}

#[test]
fn a_path_has_its_known_values_in_every_output() {
    let folder = Folder::new();
    folder.write("path.txt", "a b 0.1\nb c 0.1\nc d 0.1\nd e 0.1\n");
    let top = folder.run(2, "closeness path.txt --undirected --top 2 -o rows.h5").stdout;
    let words: Vec<_> = top.split_whitespace().collect();
    assert_eq!(words[..5].join(","), HEADER);
    assert_eq!(words[5..].join(" "), "c 0.666667 3.000000 2 4 b 0.571429 2.833333 3 4");
    assert_eq!(folder.dataset::<f64>("rows.h5", "closeness")[1], 4.0 / 7.0);
    assert_eq!(folder.dataset::<i64>("rows.h5", "eccentricity"), [4, 3, 2, 3, 4]);

    // 0.1 + 0.1 + 0.1 is above 0.3 in floating point, and ties with it.
    let text = folder.run(0, "closeness path.txt --weighted --cutoff 0.3 -o -").stdout;
    let reached: Vec<_> = text.lines().map(|line| line.rsplit(',').next().unwrap()).collect();
    assert_eq!(reached, ["reached", "3", "3", "2", "1", "0"]);
}

#[test]
fn bad_options_are_refused_before_the_graph_is_read() {
    let folder = Folder::new();
    for (flags, advice) in [
        ("--cutoff -1", "0 or more"),
        ("--cutoff nan", "0 or more"),
        ("--cutoff 2,3", "one distance"),
        ("--checkpoint run.ckpt", "--sources"),
        ("-o rows.xlsx", ".csv"),
    ] {
        folder.refuse(0, &format!("closeness absent.txt {flags}"), 2, advice);
    }
}
