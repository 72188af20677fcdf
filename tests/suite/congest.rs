//! `mrbc congest` as users run it. The bounds and lemmas have unit tests in src/congest/tests.

use std::path::Path;
use std::process::Command;

use crate::support::program::Outcome;
use crate::support::reference::Reference;
use crate::support::stored::{assert_tables, distances};
use crate::support::{Folder, TestGraph, assert_close};

/// A random graph that a path through all its vertices holds together.
fn connected(directed: bool, seed: u64) -> TestGraph {
    let mut graph = TestGraph::random(23, 45, directed, seed);
    graph.arcs.extend(TestGraph::cycle(23, directed).arcs);
    graph
}

/// Runs `options` alone and on `ranks` ranks, and compares both with the reference.
fn check(graph: &TestGraph, options: &str, ranks: usize) {
    let folder = Folder::new();
    folder.write("g.mtx", graph.matrix_market());
    let reference = Reference::new(graph);
    let is_distances_only = options.contains("lenzen-peleg");
    for problem in if is_distances_only { &["apsp"][..] } else { &["apsp", "bc"] } {
        let output = if *problem == "bc" { "scores.h5" } else { "paths.h5" };
        let command =
            format!("congest g.mtx --problem {problem} {options} -o {output} --stats s.json");
        let [alone, together] = [0, ranks].map(|ranks| {
            let stdout = folder.run(ranks, &command).stdout;
            let context = format!("{command} on {ranks} ranks");
            let mut scores = Vec::new();
            if *problem == "bc" {
                scores = folder.dataset(output, "betweenness");
                assert_close(&scores, &reference.scores(), &context);
            } else if is_distances_only {
                assert_eq!(distances(&folder), reference.distance.concat(), "{context}");
            } else {
                let all = Vec::from_iter(0..graph.vertex_count);
                assert_tables(&folder, &reference, &all, f64::MAX, &context);
            }
            let stats = folder.json("s.json");
            let figure = |key: &str| stats[key].as_u64().unwrap();
            assert!(figure("rounds") <= figure("round_bound"), "{context}");
            assert!(figure("messages") <= figure("message_bound"), "{context}");
            (stdout, scores, figure("rounds"), figure("messages"), stats["diameter"].clone())
        });
        assert_eq!(alone, together, "{command}");
    }
}

#[test]
fn directed_apsp_and_bc_agree_with_the_reference() {
    check(&connected(true, 1), "", 3);
    check(&TestGraph::random(25, 35, true, 2), "--no-finalizer", 2);
    check(&connected(false, 3), "--unknown-n", 7);
}

#[test]
fn dags_agree_with_the_reference() {
    check(&TestGraph::dag(24, 30, 4).weighted(3, 4), "--weighted", 2);
    check(&TestGraph::dag(24, 110, 5).weighted(3, 5), "--weighted --unknown-n", 3);
}

#[test]
fn the_earlier_algorithms_agree_with_the_reference() {
    check(&TestGraph::random(25, 60, true, 6), "--algorithm lenzen-peleg", 2);
    check(&TestGraph::grid(4, 5), "--algorithm lenzen-peleg --unknown-n", 3);
    check(&connected(false, 7), "--algorithm pebble", 3);
}

#[test]
fn ranks_may_outnumber_vertices() {
    check(&TestGraph::path(0, true), "--unknown-n", 2);
    check(&TestGraph::path(1, false), "--algorithm pebble", 2);
    check(&TestGraph::path(2, true), "--weighted --unknown-n", 3);
}

#[test]
fn the_report_gives_counts_beside_bounds() {
    let folder = Folder::new();
    folder.write("g.txt", "1 2\n2 3\n");
    let report = folder.run(0, "congest g.txt --no-finalizer --top 1 --stats s.json").stdout;
    let expected = "\
n = 3, m = 2 arcs, D is infinite

phase               rounds      messages
Directed-APSP            6             3
accumulation             6             3
total                   12             6
bound                   12            12

rounds are within 4n (Table 1)
messages are within 2mn (Table 1)

vertex  betweenness
2          1.000000
";
    assert_eq!(report, expected);
    assert!(folder.json("s.json")["diameter"].is_null());

    folder.run(0, "congest g.txt --undirected --stats s.json");
    assert_eq!(folder.json("s.json")["diameter"], 2);
    let csv = folder.run(0, "congest g.txt -o -").stdout;
    assert_eq!(csv, "vertex,betweenness\n1,0.0\n2,1.0\n3,0.0\n");
}

#[test]
fn arbitrary_ids_are_renumbered_and_rounded_lengths_tie() {
    let folder = Folder::new();
    folder.write("g.txt", "1099511627776 5 0.1\n5 1000 0.2\n1099511627776 1000 0.3\n");
    let csv = folder.run(2, "congest g.txt --weighted --unknown-n -o o.csv");
    assert!(csv.stdout.contains("renumbering"));
    assert!(folder.read("o.csv").contains("\n5,0.5\n"));
}

#[test]
fn a_broken_assumption_is_named() {
    let folder = Folder::new();
    folder.write("cycle.txt", "1 2 1\n2 3 1\n3 4 1\n4 3 1\n");
    folder.write("apart.txt", "1 2 1\n3 4 1\n");
    folder.write("light.txt", "0 1 1\n1 2 1e-23\n2 3 1\n");
    folder.write("large.mtx", TestGraph::path(5000, true).matrix_market());
    for (ranks, arguments, status, phrase) in [
        (2, "cycle.txt --weighted", 1, "a cycle at or before vertex 3"),
        (0, "apart.txt --weighted --undirected", 1, "is undirected"),
        (3, "apart.txt --unknown-n", 1, "not weakly connected: nothing joins vertices 1 and 3"),
        (0, "apart.txt --weighted --unknown-n", 1, "not weakly connected"),
        (
            0,
            "apart.txt --algorithm pebble",
            1,
            "apart.txt: the pebble algorithm needs an undirected",
        ),
        (0, "apart.txt --algorithm pebble --undirected", 1, "not connected"),
        (0, "light.txt --weighted", 1, "the weight 1e-23"),
        (0, "large.mtx --memory 1G", 1, "5000 vertices need"),
        (0, "apart.txt --algorithm lenzen-peleg --problem bc", 2, "distances only"),
        (0, "apart.txt --algorithm pebble --weighted", 2, "unweighted graphs"),
        (0, "apart.txt --weighted --no-finalizer", 2, "drop --no-finalizer"),
        (0, "apart.txt --problem apsp -o o.csv", 2, "HDF5"),
    ] {
        folder.refuse(ranks, &format!("congest {arguments}"), status, phrase);
    }
}

#[test]
fn the_documented_table_is_current() {
    if Command::new("python3").arg("--version").output().is_err() {
        return eprintln!("skipped: there is no python3");
    }
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/table1.py");
    let mut command = Command::new("python3");
    Outcome::of(command.arg(script).arg("--check").env("MRBC", env!("CARGO_BIN_EXE_mrbc")))
        .succeeded();
}
