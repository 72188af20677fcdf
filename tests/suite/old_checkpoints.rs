//! Checkpoints that release 0.1.0 wrote part way through a run. Every later release must finish
//! them without starting again, which pins the file format, the sampling and the reductions.

use std::fs;
use std::path::Path;

use crate::support::reference::Reference;
use crate::support::{Folder, TestGraph, assert_close};

/// The name of a fixture, its options, and the searches that the stopped run had still to do.
/// Each graph has several blocks, hanging trees, twins, chains of degree 2 and isolated vertices.
const FIXTURES: [(&str, &str, u64); 5] = [
    ("undirected", "", 117 - 56),
    ("directed", "", 130 - 70),
    ("whole-weights", "--weighted", 119 - 62),
    ("directed-whole-weights", "--weighted", 133 - 65),
    ("decimal-weights", "--weighted", 151 - 72),
];

/// Reads a fixture's graph. A weight such as `0.3` becomes 3, which changes no score.
fn parse(matrix_market: &str) -> TestGraph {
    let number = |word: &str| word.trim_start_matches("0.").parse::<usize>().unwrap();
    let mut rows =
        matrix_market.lines().skip(1).map(|line| line.split(' ').map(number).collect::<Vec<_>>());
    let mut graph = TestGraph::new(rows.next().unwrap()[0], matrix_market.contains("general"), []);
    for row in rows {
        let weight = row.get(2).map_or(1, |&weight| weight as u32);
        graph.arcs.insert((row[0] - 1, row[1] - 1), weight);
        if !graph.directed {
            graph.arcs.insert((row[1] - 1, row[0] - 1), weight);
        }
    }
    graph
}

#[test]
fn half_finished_runs_of_the_first_release_resume_where_they_stopped() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/checkpoint-half-way");
    let folder = Folder::new();
    for (name, options, searches_left) in FIXTURES {
        let text = fs::read_to_string(fixtures.join(format!("{name}.mtx"))).unwrap();
        let expected = Reference::new(&parse(&text)).scores();
        folder.write("graph.mtx", text);
        for ranks in [0, 3] {
            fs::copy(fixtures.join(format!("{name}.ckpt")), folder.path("run.ckpt")).unwrap();
            let run = format!("graph.mtx {options} --checkpoint run.ckpt --stats stats.json");
            assert_close(&folder.scores(ranks, &run), &expected, name);
            assert_eq!(folder.json("stats.json")["searches"], searches_left, "{name}");
        }
    }
}

#[test]
fn checkpoints_of_format_version_1_still_resume() {
    let fixtures = format!("{}/tests/fixtures/checkpoint-version-1", env!("CARGO_MANIFEST_DIR"));
    let folder = Folder::new();
    fs::copy(format!("{fixtures}/graph.txt"), folder.path("graph.txt")).unwrap();
    for (name, options) in
        [("blocks", "--undirected"), ("directed", ""), ("edges", "--edges --sample 400")]
    {
        fs::copy(format!("{fixtures}/{name}.ckpt"), folder.path("run.ckpt")).unwrap();
        let log =
            folder.run(2, &format!("bc graph.txt {options} --checkpoint run.ckpt --verify")).stderr;
        assert!(log.contains("resuming from run.ckpt") && log.contains("verified"), "{log}");
    }
}
