//! Whole runs that sweep a hierarchy, or step aside from it or from the reductions.

use std::process::Stdio;

use rustix::process::{Signal, kill_process};

use crate::support::launch::{descendants, wait_until};
use crate::support::reference::Reference;
use crate::support::{Folder, TestGraph, assert_close};

const SWEEPS: &str = "contraction hierarchy from";

/// A grid with a third of its streets missing, which leaves chains, dead ends and islands. If it is
/// `directed`, some streets are one-way.
fn town(side: usize, directed: bool) -> TestGraph {
    let grid = TestGraph::grid(side, side);
    let mut pairs = Vec::new();
    for (number, (tail, head, _)) in grid.edges().enumerate() {
        let draw = number * number % 1009 % 12;
        pairs.extend((draw > 3).then_some((tail, head)));
        pairs.extend((draw > 2 && directed).then_some((head, tail)));
    }
    TestGraph::new(side * side, directed, pairs)
}

/// Runs `bc`, checks that its log has each of `phrases`, and returns the scores.
#[track_caller]
fn scores_saying(folder: &Folder, ranks: usize, arguments: &str, phrases: &[&str]) -> Vec<f64> {
    let log = folder.run(ranks, &format!("bc {arguments} -o scores.csv")).stderr;
    for phrase in phrases {
        assert!(log.contains(phrase), "{arguments} does not say {phrase:?}:\n{log}");
    }
    folder.written_scores()
}

#[test]
fn scores_and_tables_agree_with_the_reference_on_any_layout() {
    let folder = Folder::new();
    for (directed, layouts) in [(false, [(0, ""), (3, "")]), (true, [(2, "--replicas 2"), (0, "")])]
    {
        let graph = town(22, directed).weighted(9, 1);
        folder.write("graph.mtx", graph.matrix_market());
        let (reference, all) = (Reference::new(&graph), Vec::from_iter(0..graph.vertex_count));
        let cases = [
            ("", reference.scores()),
            ("--endpoints", reference.scores_from(&all, true)),
            ("--edges", reference.edge_scores_from(&all)),
        ];
        for ((flag, expected), (ranks, layout)) in cases.into_iter().zip(layouts.iter().cycle()) {
            let arguments = format!("graph.mtx --weighted --batch 40 {flag} {layout}");
            let found = scores_saying(&folder, *ranks, &arguments, &[SWEEPS]);
            assert_close(&found, &expected, &arguments);
        }

        let command = "apsp graph.mtx --weighted --counts --threads 1 -o paths.h5";
        assert!(folder.run(layouts[0].0, command).stderr.contains(SWEEPS));
        assert_eq!(folder.dataset::<f64>("paths.h5", "distance"), reference.distance.concat());
        assert_eq!(folder.dataset::<f64>("paths.h5", "path_count"), reference.path_count.concat());
    }
}

#[test]
fn samples_demand_and_hops_are_swept_too() {
    let folder = Folder::new();
    folder.write("graph.mtx", town(40, false).weighted(9, 2).matrix_market());
    let weights = (1..=1600).map(|id| format!("{id} {}\n", f64::from(id % 5) * 1e-9));
    folder.write("demand.txt", weights.collect::<String>());
    for (ranks, flags) in [
        (0, "--weighted --sample 600"),
        (2, "--weighted --edges --vertex-weights demand.txt"),
        (0, "--endpoints"),
    ] {
        let arguments = format!("graph.mtx {flags} --threads 1 --verify");
        scores_saying(&folder, ranks, &arguments, &[SWEEPS, "exact reductions leave"]);
    }
    let [swept, searched] = ["", "--no-reduce"].map(|flag| {
        let command =
            format!("apsp graph.mtx --counts --sample 700 --threads 1 {flag} -o paths.h5");
        assert_eq!(folder.run(0, &command).stderr.contains(SWEEPS), flag.is_empty());
        folder.dataset::<i32>("paths.h5", "distance")
    });
    assert!(swept == searched && swept.contains(&-1));
}

#[test]
fn the_same_batches_give_the_same_bits_on_any_layout() {
    let folder = Folder::new();
    folder.write("graph.mtx", town(40, true).weighted(3, 3).matrix_market());
    let [first, others @ ..] = [(0, 1), (0, 3), (3, 1)].map(|(ranks, threads)| {
        let arguments = format!("graph.mtx --weighted --batch 64 --threads {threads}");
        scores_saying(&folder, ranks, &arguments, &[SWEEPS])
    });
    assert!(others.iter().all(|scores| *scores == first));
}

#[test]
fn a_checkpoint_resumes_on_other_ranks() {
    let folder = Folder::new();
    folder.write("graph.mtx", town(60, false).weighted(9, 4).matrix_market());
    let run = "graph.mtx --weighted --edges --checkpoint run.ckpt";
    let slowly = format!("bc {run} --batch 1 --checkpoint-every 0 -o scores.csv");
    let child = folder.command(0, &slowly).stderr(Stdio::piped()).spawn().unwrap();
    wait_until("a save", || folder.path("run.ckpt").exists());
    kill_process(descendants(&child, 1)[0], Signal::USR1).unwrap();
    let stopped = child.wait_with_output().unwrap();
    assert_eq!(stopped.status.code(), Some(75));
    assert!(String::from_utf8_lossy(&stopped.stderr).contains(SWEEPS));

    // So many threads have too few sources each for a hierarchy, and add to its sums by rounds.
    let saved = std::fs::read(folder.path("run.ckpt")).unwrap();
    let expected = folder.scores(0, "graph.mtx --weighted --edges --no-reduce");
    for (ranks, threads, phrase) in [(2, 1, SWEEPS), (0, 32, "no hierarchy")] {
        folder.write("run.ckpt", &saved);
        let arguments = format!("{run} --threads {threads}");
        let resumed = scores_saying(&folder, ranks, &arguments, &["resuming from", phrase]);
        assert_close(&resumed, &expected, phrase);
    }
}

#[test]
fn ties_in_doubt_are_decided_from_the_real_sources() {
    // The two ways round the ring differ by 1e-7, which ties only from the end of the long arc.
    let length = |at: usize| if at == 7 { "1.0000001" } else { "1" };
    let ring: String =
        (0..400).map(|at| format!("{at} {} {}\n", (at + 1) % 400, length(at))).collect();
    let folder = Folder::new();
    folder.write("ring.txt", ring + "400 0 1000000\n");
    let run = "ring.txt --weighted --undirected --threads 1 --verify";
    scores_saying(&folder, 0, run, &[SWEEPS, "starting again", "to a plain search"]);
    scores_saying(&folder, 2, &format!("{run} --edges --checkpoint run.ckpt"), &["starting again"]);
    scores_saying(&folder, 4, run, &["no hierarchy", "starting again"]);

    let [swept, searched] = ["", "--no-reduce"].map(|flag| {
        let command = format!("apsp ring.txt --weighted --undirected --counts --threads 1 {flag}");
        let log = folder.run(0, &format!("{command} -o paths.h5")).stderr;
        assert_eq!(log.contains("to a plain search"), flag.is_empty());
        folder.dataset::<f64>("paths.h5", "path_count")
    });
    assert!(swept == searched && swept.contains(&2.0));
}

#[test]
fn real_lengths_keep_both_and_the_log_explains_each_exception() {
    let folder = Folder::new();
    let graph = town(30, false).weighted(9, 5);
    let write = |length: fn(f64) -> f64| {
        let line = |(a, b, units): (_, _, u32)| format!("{a} {b} {}\n", length(units.into()));
        folder.write("graph.txt", graph.edges().map(line).collect::<String>());
    };
    let run = "graph.txt --weighted --undirected --threads 1 --verify";
    for length in [|units| units / 10.0, f64::sqrt] {
        write(length);
        scores_saying(&folder, 0, run, &[SWEEPS, "exact reductions leave"]);
    }
    let few = ["no hierarchy: the sources are too few", "no reductions: the sources are too few"];
    scores_saying(&folder, 0, &format!("{run} --sample 5"), &few);
    scores_saying(&folder, 0, &format!("{run} --cutoff 9"), &["no hierarchy", "no reductions"]);
    write(|units| units.sqrt() * 1e11);
    let long = ["no hierarchy: paths are so long", "no reductions: paths are so long"];
    scores_saying(&folder, 0, run, &long);
}
