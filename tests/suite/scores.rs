//! Unweighted scores, against the reference and against closed forms.

use mrbc::Simd;

use crate::support::program::Outcome;
use crate::support::reference::Reference;
use crate::support::{Folder, TestGraph, assert_close};

fn agrees_on(ranks: usize) {
    let folder = Folder::new();
    let mut widths = [8, 64, 1, 16, 32, 5].into_iter().cycle().skip(ranks);
    for (seed, simd) in (ranks as u64..).zip(Simd::available()) {
        for directed in [true, false] {
            // Sparse enough to fall apart, with trees and isolated vertices.
            let graph = TestGraph::random(90, if directed { 200 } else { 110 }, directed, seed);
            folder.write("graph.mtx", graph.matrix_market());
            let expected = Reference::new(&graph).scores();
            for schedule in ["packed", "pipelined"] {
                let batch = widths.nth(usize::from(directed)).unwrap();
                let arguments = format!(
                    "bc graph.mtx --schedule {schedule} --batch {batch} --verify -o scores.csv"
                );
                let log =
                    Outcome::of(folder.command(ranks, &arguments).env("MRBC_SIMD", simd.name()))
                        .succeeded()
                        .stderr;
                let kernel = if schedule == "packed" { simd.name() } else { "scalar" };
                assert!(log.contains(&format!("{kernel} kernel")), "{log}");
                assert_eq!(log.contains("no vector"), (schedule, batch) == ("packed", 1), "{log}");
                assert_close(&folder.written_scores(), &expected, &format!("{arguments}\n{log}"));
            }
        }
    }
}

#[test]
fn every_schedule_and_kernel_agrees_on_one_rank() {
    agrees_on(1);
}

#[test]
fn every_schedule_and_kernel_agrees_on_two_ranks() {
    agrees_on(2);
}

#[test]
fn every_schedule_and_kernel_agrees_on_three_ranks() {
    agrees_on(3);
}

#[test]
fn every_schedule_and_kernel_agrees_on_seven_ranks() {
    agrees_on(7);
}

#[test]
fn paths_and_cycles_have_their_closed_forms() {
    let (folder, n) = (Folder::new(), 101);
    let on_path: Vec<f64> = (0..n).map(|place| (place * (n - 1 - place)) as f64).collect();
    for (graph, expected) in [
        (TestGraph::path(n, true), on_path.clone()),
        (TestGraph::path(n, false), on_path),
        (TestGraph::cycle(n, true), vec![((n - 1) * (n - 2) / 2) as f64; n]),
        (TestGraph::cycle(n, false), vec![((n - 1) * (n - 3) / 8) as f64; n]),
    ] {
        folder.write("graph.mtx", graph.matrix_market());
        for (ranks, options) in [(0, ""), (2, "--no-reduce"), (3, "--schedule pipelined")] {
            assert_close(
                &folder.scores(ranks, &format!("graph.mtx {options}")),
                &expected,
                options,
            );
        }
    }
}

#[test]
fn scores_are_identical_from_run_to_run_and_for_any_threads_or_replicas() {
    let folder = Folder::new();
    folder.run(0, "generate kronecker --scale 10 --degree 6 -o graph.h5");
    let alone = folder.scores(0, "graph.h5 --batch 8 --threads 1");
    assert_eq!(folder.scores(0, "graph.h5 --batch 8 --threads 3"), alone);
    let mut sharing = folder.command(0, "bc graph.h5 --batch 8 --threads 3 -o scores.csv");
    Outcome::of(sharing.env("MRBC_WITHOUT", "private-batches")).succeeded();
    assert_eq!(folder.written_scores(), alone);
    assert_eq!(folder.scores(3, "graph.h5 --batch 8 --replicas auto --stats stats.json"), alone);
    assert_eq!(folder.json("stats.json")["replicas"], 3);

    let mixed = "graph.h5 --replicas 2 --threads 2";
    let first = folder.scores(4, mixed);
    assert_eq!(folder.scores(4, mixed), first);
    assert_close(&first, &alone, mixed);
}

#[test]
fn buffers_beyond_the_message_limit_go_in_pieces() {
    let (folder, graph) = (Folder::new(), TestGraph::random(120, 700, true, 5));
    folder.write("graph.mtx", graph.matrix_market());
    Outcome::of(
        folder.command(3, "bc graph.mtx -o scores.csv").env("MRBC_MAX_MESSAGE_BYTES", "37"),
    )
    .succeeded();
    assert_close(&folder.written_scores(), &Reference::new(&graph).scores(), "37 bytes a message");
}

#[test]
fn a_round_larger_than_the_buffers_takes_several_exchanges() {
    let folder = Folder::new();
    folder.run(0, "generate random --vertices 20000 --degree 5 -o graph.h5");
    folder.run(3, "bc graph.h5 --sample 64 --batch 64 --edges --verify --stats stats.json");
    let rounds = folder.stat("forward_rounds") + folder.stat("backward_rounds");
    assert!(folder.stat("exchanges") > rounds + 4, "{}", folder.json("stats.json"));
}

#[test]
fn grids_whose_counts_overflow_64_bits() {
    let folder = Folder::new();
    for (side, largest, digits) in [(37, 36094.891693, 1e-6), (50, 90107.6985, 2e-4)] {
        folder.write("grid.mtx", TestGraph::grid(side, side).matrix_market());
        let found = folder.scores(2, "grid.mtx").into_iter().fold(0.0, f64::max);
        assert!((found - largest).abs() < digits, "{found}");
    }
}

#[test]
fn layers_whose_counts_overflow_f64() {
    let folder = Folder::new();
    folder.write("layers.mtx", TestGraph::layers(330, 10).matrix_market());
    let expected: Vec<f64> =
        (0..3300).map(|vertex| f64::from(10 * (vertex / 10) * (329 - vertex / 10))).collect();
    assert_close(&folder.scores(0, "layers.mtx"), &expected, "all sources");

    // Each source before a layer sends a tenth of its paths to the later ones through each vertex.
    let sources = [0, 7, 15, 2000];
    folder.write_sources(&sources);
    let before =
        |vertex: usize| sources.iter().filter(|&&source| source / 10 < vertex / 10).count();
    let expected: Vec<f64> =
        (0..3300).map(|vertex| (before(vertex) * (329 - vertex / 10)) as f64).collect();
    for options in ["", "--schedule pipelined", "--weighted", "--weighted --schedule pipelined"] {
        assert_close(
            &folder.scores(2, &format!("layers.mtx --sources sources.txt {options}")),
            &expected,
            options,
        );
    }
    folder.run(2, "bc layers.mtx --sources sources.txt --undirected --weighted --edges --verify");
}

#[test]
fn counts_of_one_round_may_differ_by_more_than_the_range_of_f64() {
    // A plain path runs beside the layers, from the same source to the same last vertex.
    let beside = (3300..3628).map(|tail| (tail, tail + 1)).chain([(0, 3300), (3628, 3299)]);
    let graph =
        TestGraph::new(3629, true, TestGraph::layers(330, 10).arcs.into_keys().chain(beside));
    let folder = Folder::new();
    folder.write("graph.mtx", graph.matrix_market());
    folder.write_sources(&[0]);
    let scores = folder.scores(2, "graph.mtx --sources sources.txt --verify");
    assert_close(&[scores[10], scores[3300]], &[328.0, 328.0], "beside the layers");
}

fn star(leaves: usize) -> String {
    (1..=leaves).map(|leaf| format!("0 {leaf}\n")).collect()
}

#[test]
fn small_cases_that_have_broken_other_tools() {
    let folder = Folder::new();
    for (edges, options, expected) in [
        ("1 2\n2 3\n3 3", "--normalized", &[0.0, 0.5, 0.0][..]),
        ("0 1\n1 2\n1 2\n2 3\n3 0", "--undirected", &[0.5; 4]),
        ("1 2\n1 5\n2 3\n2 5\n3 4\n4 5\n4 6", "--undirected", &[0.0, 1.5, 1.0, 4.5, 3.0, 0.0]),
        ("0 1\n1 2", "--undirected --endpoints --normalized", &[2.0 / 3.0, 1.0, 2.0 / 3.0]),
        (&star(5), "--undirected --sample 6", &[10.0, 0.0, 0.0, 0.0, 0.0, 0.0]),
        ("0 1\n1 2", "--undirected --edges", &[2.0, 2.0]),
        ("5 1000\n1000 1099511627776", "--memory 100M", &[0.0, 1.0, 0.0]),
    ] {
        folder.write("graph.txt", edges);
        for ranks in [0, 2] {
            assert_close(&folder.scores(ranks, &format!("graph.txt {options}")), expected, edges);
        }
    }
    assert_eq!(
        folder.read("scores.csv"),
        "vertex,betweenness\n5,0.0\n1000,1.0\n1099511627776,0.0\n"
    );

    folder.write("star.txt", star(69_999));
    assert_eq!(folder.scores(0, "star.txt --undirected --normalized")[..2], [1.0, 0.0]);
}

#[test]
fn graphs_with_hardly_any_vertices_score_zero() {
    let folder = Folder::new();
    for vertices in 0..3 {
        folder.write("graph.mtx", TestGraph::path(vertices, false).matrix_market());
        for (ranks, options) in [
            (0, "--normalized --sample 1"),
            (0, "--weighted --verify"),
            (4, ""),
            (3, "--schedule pipelined"),
        ] {
            assert_eq!(folder.scores(ranks, &format!("graph.mtx {options}")), vec![0.0; vertices]);
        }
        folder.run(3, "apsp graph.mtx --counts --predecessors -o paths.h5");
        assert_eq!(folder.dataset::<i32>("paths.h5", "distance").len(), vertices * vertices);
        folder.run(0, "info graph.mtx");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn lagraphs_published_scores() {
    let folder = Folder::new();
    for (file, sources, expected) in [
        ("karate.mtx", "7\n30\n1\n10", [21.8889, 1.41667, 13.4571]),
        ("west0067.mtx", "14\n59\n2\n19", [7.37262, 5.3892, 4.53788]),
    ] {
        let path = crate::support::shared(&format!("formats/{file}"));
        folder.write("sources.txt", sources);
        let scores = folder.scores(2, &format!("{} --sources sources.txt", path.display()));
        assert!(
            scores.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-4),
            "{scores:?}"
        );
    }
}
