//! Weighted scores, and every scoring option on every kind of graph.

use crate::support::graphs::{SOME_SOURCES, each_kind};
use crate::support::reference::Reference;
use crate::support::{Folder, assert_close};

fn options_agree(schedule: &str, seed: u64) {
    let (folder, some) = (Folder::new(), SOME_SOURCES);
    folder.write_sources(&some);
    let mut layouts =
        [(2, ""), (3, "--threads 2"), (0, ""), (4, "--replicas 2"), (7, "")].into_iter().cycle();
    for (graph, weighted) in each_kind(seed) {
        folder.write("graph.mtx", graph.matrix_market());
        let (reference, all) =
            (Reference::new(&graph), (0..graph.vertex_count).collect::<Vec<_>>());
        for (options, expected) in [
            ("", reference.scores()),
            ("--endpoints --sources sources.txt", reference.scores_from(&some, true)),
            ("--edges", reference.edge_scores_from(&all)),
        ] {
            let (ranks, layout) = layouts.next().unwrap();
            let arguments =
                format!("graph.mtx {weighted} --schedule {schedule} {options} {layout}");
            assert_close(
                &folder.scores(ranks, &arguments),
                &expected,
                &format!("{ranks} ranks, {arguments}"),
            );
        }
    }
}

#[test]
fn packed_options_agree_with_the_reference() {
    options_agree("packed", 1);
}

#[test]
fn pipelined_options_agree_with_the_reference() {
    options_agree("pipelined", 2);
}

#[test]
fn only_rounding_makes_paths_tie() {
    let folder = Folder::new();
    let thirds = ["0 1 0.3333333333333333", "1 2 0.16666666666666666", "0 2 0.5"];
    let backwards: Vec<_> = thirds.into_iter().rev().collect();
    for (arcs, expected) in [
        ("0 1 0.1\n1 2 0.2\n0 2 0.3", &[0.0, 0.5, 0.0][..]),
        (&thirds.join("\n"), &[0.0, 0.5, 0.0]),
        (&backwards.join("\n"), &[0.0, 0.5, 0.0]),
        ("0 1 1000000000000\n1 2 1\n0 2 1000000000002", &[0.0, 1.0, 0.0]),
        ("1 0 5\n2 0 1\n2 1 9\n3 0 9\n3 1 2\n3 2 7", &[0.0, 1.0, 0.0, 0.0]),
    ] {
        folder.write("dag.txt", arcs);
        // A cycle off to one side sends the same arcs through the general method.
        folder.write("cyclic.txt", format!("{arcs}\n8 9 1\n9 8 1"));
        for (ranks, options) in [
            (0, "dag.txt"),
            (0, "dag.txt --schedule pipelined"),
            (2, "dag.txt"),
            (0, "cyclic.txt --verify"),
        ] {
            let scores = folder.scores(ranks, &format!("{options} --weighted"));
            assert_eq!(&scores[..expected.len()], expected, "{options}: {arcs}");
        }
    }
}

#[test]
fn the_log_says_which_method_runs_and_when_weights_are_ignored() {
    let folder = Folder::new();
    folder.write("graph.txt", "0 1 1\n1 2 1\n0 2 5");
    assert!(folder.run(0, "bc graph.txt --weighted").stderr.contains("weighted DAG"));
    assert!(
        folder
            .run(0, "bc graph.txt --weighted --undirected -o scores.csv")
            .stderr
            .contains("with cycles")
    );
    assert_eq!(folder.written_scores(), [0.0, 1.0, 0.0]);
    assert!(folder.run(0, "bc graph.txt --undirected -o scores.csv").stderr.contains("ignored"));
    assert_eq!(folder.written_scores(), [0.0; 3]);
}

#[test]
fn a_weight_lost_in_rounding_is_refused() {
    let folder = Folder::new();
    folder.write("graph.txt", "0 1 1\n1 2 1e-23\n2 3 1");
    for (ranks, options) in
        [(0, ""), (3, "--undirected"), (4, "--undirected --edges --replicas 2 --batch 1")]
    {
        let message = folder.fail(ranks, &format!("bc graph.txt --weighted {options}"), 1);
        assert!(message.contains("graph.txt") && message.contains("1e-23"), "{message}");
    }
    folder.write("heavy.txt", "0 1 1e308\n1 2 1e308\n2 0 1e308");
    folder.refuse(0, "bc heavy.txt --weighted", 1, "1e308");
}

#[test]
fn a_weight_that_is_no_length_is_refused_with_its_line() {
    let folder = Folder::new();
    for weight in ["0", "-1", "nan", "inf", ""] {
        folder.write("graph.txt", format!("0 1 1\n1 2 {weight}\n2 3 1\n"));
        folder.refuse(0, "bc graph.txt --weighted", 1, "line 2");
    }
}

#[test]
fn a_tie_is_judged_from_the_true_source() {
    let folder = Folder::new();
    folder.write("graph.txt", "0 1 1000000\n1 2 1\n2 3 1\n1 3 2.0000001");
    assert_eq!(folder.scores(0, "graph.txt --weighted --verify"), [0.0, 2.0, 1.5, 0.0]);
}
