//! Limits that the system sets, and the advice of refusals that come before any plan.

use crate::support::program::Outcome;
use crate::support::reference::Reference;
use crate::support::{Folder, TestGraph, advised, assert_close};

fn under_limit(folder: &Folder, ranks: usize, mebibytes: u64, arguments: &str) -> Outcome {
    let script = format!("ulimit -v {}; exec \"$0\" {arguments}", mebibytes << 10);
    Outcome::of(&mut folder.shell(ranks, &script))
}

/// The address space in MiB that the program and its libraries need just to be loaded.
fn least_limit(folder: &Folder) -> u64 {
    let limits: Vec<u64> = (1..2048).collect();
    let fails = |&limit: &u64| under_limit(folder, 0, limit, "--version").status != Some(0);
    limits[limits.partition_point(fails)]
}

#[test]
fn any_limit_on_address_space_gives_the_scores_or_one_message() {
    let folder = Folder::new();
    folder.write("graph.mtx", TestGraph::random(20_000, 60_000, true, 1).matrix_market());
    let run = "graph.mtx --sample 64 --threads 3";
    let expected = folder.scores(0, run);
    let least = least_limit(&folder);
    let mut outcomes = Vec::new();
    for room in [1, 2, 4, 6, 8, 10, 14, 20, 30, 50, 400] {
        // A budget beyond the limit lets the run go on until an allocation fails.
        for budget in ["", "--memory 10G"] {
            let arguments = format!("bc {run} {budget} -o scores.csv");
            let outcome = under_limit(&folder, 0, least + room, &arguments);
            if outcome.status == Some(0) {
                assert_close(&folder.written_scores(), &expected, &arguments);
                outcomes.push("done".to_owned());
            } else {
                outcomes.push(outcome.failed(1));
            }
            assert_eq!(folder.listing(), ["graph.mtx", "scores.csv"]);
        }
    }
    for kind in ["cannot start 3 threads", "out of memory", "done"] {
        assert!(outcomes.iter().any(|outcome| outcome.contains(kind)), "{kind}: {outcomes:#?}");
    }
}

#[test]
fn ulimit_lowers_the_default_budget_and_a_failed_allocation_ends_every_rank() {
    let folder = Folder::new();
    let generate = "generate random --vertices 400000000 --arcs 10 --threads 1 -o graph.h5";
    assert!(under_limit(&folder, 0, 1000, generate).failed(1).contains("MiB per rank"));
    let beyond = under_limit(&folder, 2, 1000, &format!("{generate} --memory 100G"));
    assert!(beyond.failed(1).contains("out of memory"));
}

#[test]
fn the_budget_that_a_refusal_names_is_enough() {
    let folder = Folder::new();
    let generate = "generate grid --rows 200 --cols 200 -o grid.h5 --memory";
    let message = folder.fail(0, &format!("{generate} 1M"), 1);
    let budget = advised(&message, "--memory ");
    folder.run(0, &format!("{generate} {budget}M"));
    folder.run(0, &format!("bc grid.h5 --sample 2 --threads 1 --verify --memory {budget}M"));

    let graph = TestGraph::random(120, 400, true, 1);
    folder.write("graph.mtx", graph.matrix_market());
    let congest = "congest graph.mtx -o scores.csv --memory";
    let message = folder.fail(0, &format!("{congest} 1M"), 1);
    folder.run(0, &format!("{congest} {}M", advised(&message, "--memory ")));
    assert_close(&folder.written_scores(), &Reference::new(&graph).scores(), "congest");
}

#[test]
fn the_flags_that_congest_advises_give_the_right_scores() {
    let folder = Folder::new();
    let (cycle, ring) = (TestGraph::cycle(5, true), TestGraph::cycle(5, false));
    let apart = TestGraph::new(5, false, [(0, 1), (1, 2), (3, 4)]);
    for (graph, refused, advice, followed, scored) in [
        (
            &cycle,
            "--algorithm pebble",
            "pass --undirected",
            "--algorithm pebble --undirected",
            &ring,
        ),
        (&cycle, "--algorithm pebble", "use --algorithm mrbc", "--algorithm mrbc", &cycle),
        (&cycle, "--weighted", "drop --weighted", "", &cycle),
        (&ring, "--weighted", "drop --weighted", "", &ring),
        (&apart, "--unknown-n", "drop --unknown-n", "", &apart),
        (&apart, "--algorithm pebble", "use --algorithm mrbc", "--algorithm mrbc", &apart),
    ] {
        folder.write("graph.mtx", graph.matrix_market());
        folder.refuse(0, &format!("congest graph.mtx {refused}"), 1, advice);
        folder.run(0, &format!("congest graph.mtx {followed} -o scores.csv"));
        assert_close(&folder.written_scores(), &Reference::new(scored).scores(), advice);
    }
}
