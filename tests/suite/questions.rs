//! Cutoffs, targets, vertex weights and bounded samples.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::support::program::Outcome;
use crate::support::reference::Reference;
use crate::support::{Folder, TestGraph, assert_close};

fn with_path() -> Folder {
    let folder = Folder::new();
    folder.write("path.txt", "0 1 0.1\n1 2 0.1\n2 3 0.1\n3 4 0.1\n");
    folder.write("first.txt", "0\n");
    folder.write("fourth.txt", "3\n");
    folder.write("demand.csv", "vertex,weight\n0,10\n3,3\n");
    folder
}

#[test]
fn the_answers_on_a_path_of_five() {
    let folder = with_path();
    for (options, expected) in [
        ("--cutoff 0", [0.0; 5]),
        ("--cutoff 2", [0.0, 1.0, 1.0, 1.0, 0.0]),
        ("--cutoff 3", [0.0, 2.0, 3.0, 2.0, 0.0]),
        ("--weighted --cutoff 0.3", [0.0, 2.0, 3.0, 2.0, 0.0]),
        ("--sources first.txt --targets fourth.txt", [0.0, 0.5, 0.5, 0.0, 0.0]),
        ("--vertex-weights demand.csv", [0.0, 30.0, 30.0, 0.0, 0.0]),
    ] {
        assert_close(
            &folder.scores(0, &format!("path.txt --undirected {options}")),
            &expected,
            options,
        );
    }
    folder.run(0, "bc path.txt --undirected --cutoff 3.0,2 -o scores.h5");
    assert_eq!(folder.dataset::<f64>("scores.h5", "betweenness_3.0"), [0.0, 2.0, 3.0, 2.0, 0.0]);
    assert_eq!(folder.dataset::<f64>("scores.h5", "betweenness_2"), [0.0, 1.0, 1.0, 1.0, 0.0]);
}

/// A random graph and a random question about it, on a random layout of so many `ranks`.
fn check_a_random_question(ranks: usize, seed: u64) {
    let (folder, random) = (Folder::new(), &mut Pcg64::seed_from_u64(seed));
    let (n, directed) = (random.random_range(20..70), random.random_bool(0.5));
    let mut graph = match seed % 3 {
        0 => TestGraph::dag(n, 3 * n, seed),
        _ => TestGraph::random(n, 2 * n, directed, seed),
    };
    let mut arguments = String::from("bc graph.mtx --verify -o scores.csv");
    let mut maybe = |random: &mut Pcg64, chance: f64, option: &str| {
        let is_used = random.random_bool(chance);
        arguments += if is_used { option } else { "" };
        is_used
    };
    if maybe(random, 0.5, " --weighted") {
        graph = graph.weighted(3, seed);
    }
    let edges = maybe(random, 0.4, " --edges");
    let endpoints = maybe(random, 0.4, " --endpoints");
    let has_cutoffs = maybe(random, 0.6, " --cutoff 3,5,2");
    let has_targets = maybe(random, 0.5, " --targets targets.txt");
    let has_weights = maybe(random, 0.5, " --vertex-weights weights.txt");
    let has_sources = maybe(random, 0.3, " --sources sources.txt");
    maybe(random, 0.3, " --schedule pipelined");
    maybe(random, if ranks == 4 { 0.5 } else { 0.0 }, " --replicas 2");
    arguments += [" --batch 1", " --batch 7", " --batch 64", ""].choose(random).unwrap();
    arguments += &format!(" --threads {}", random.random_range(1..4));
    let without = ["", "private-batches", "lone-batches,arc-log", "private-batches,arc-log"]
        .choose(random)
        .unwrap();

    let mut some_vertices = || (0..n).filter(|_| random.random_bool(0.6)).collect::<Vec<_>>();
    let (sources, targets) = (some_vertices(), some_vertices());
    let weights: Vec<f64> = (0..n).map(|_| f64::from(random.random_range(0..4)) / 2.0).collect();
    folder.write("graph.mtx", graph.matrix_market());
    folder.write_sources(&targets);
    folder.write("targets.txt", folder.read("sources.txt"));
    folder.write_sources(&sources);
    let rows = weights.iter().zip(1..).map(|(weight, id)| format!("{id} {weight}\n"));
    folder.write("weights.txt", rows.collect::<String>());
    Outcome::of(folder.command(ranks, &arguments).env("MRBC_WITHOUT", without)).succeeded();

    let reference = Reference::new(&graph);
    let sources = if has_sources { sources } else { (0..n).collect() };
    for cutoff in if has_cutoffs { vec![2.0, 3.0, 5.0] } else { vec![f64::MAX] } {
        let times = |s: usize, t: usize| {
            let counts =
                reference.distance[s][t] <= cutoff && (!has_targets || targets.contains(&t));
            f64::from(counts) * if has_weights { weights[s] * weights[t] } else { 1.0 }
        };
        let expected = if edges {
            reference.weighted_edge_scores(&sources, &times)
        } else {
            reference.weighted_scores(&sources, endpoints, &times)
        };
        let suffix = if has_cutoffs { format!("_{cutoff}") } else { String::new() };
        let context = format!("seed {seed}, {ranks} ranks, without {without}: {arguments}");
        assert_close(&folder.written_column(&format!("betweenness{suffix}")), &expected, &context);
    }
}

#[test]
fn random_questions_agree_with_the_reference_alone() {
    for seed in 0..40 {
        check_a_random_question(0, seed);
    }
}

#[test]
fn random_questions_agree_with_the_reference_on_several_ranks() {
    for seed in 100..130 {
        check_a_random_question([2, 3, 4, 2, 5][seed as usize % 5], seed);
    }
}

#[test]
fn the_unit_of_vertex_weights_does_not_matter() {
    let folder = Folder::new();
    folder.write("graph.mtx", TestGraph::random(60, 150, true, 1).matrix_market());
    let scores_in = |unit: f64| {
        let rows = (1..=60).map(|id| format!("{id},{:e}\n", f64::from(id % 7) * unit));
        folder.write("weights.csv", rows.collect::<String>());
        let scores = folder.scores(0, "graph.mtx --vertex-weights weights.csv --verify");
        scores.into_iter().map(|score| score / unit / unit).collect::<Vec<_>>()
    };
    let expected = scores_in(1.0);
    assert!(expected.iter().any(|&score| score > 1.0));
    for unit in [1e-9, 1e12, 1e-100] {
        assert_close(&scores_in(unit), &expected, &format!("in units of {unit}"));
    }
}

#[test]
fn a_bounded_sample_is_the_same_on_any_layout_and_after_a_checkpoint() {
    let folder = Folder::new();
    folder
        .write("graph.mtx", TestGraph::random(2000, 5000, true, 1).weighted(4, 1).matrix_market());
    for question in ["", "--weighted --edges --cutoff 8,12"] {
        let exact = folder.scores(0, &format!("graph.mtx --normalized {question}"));
        let run =
            format!("graph.mtx --normalized {question} --epsilon 0.04 --seed 5 --stats stats.json");
        let alone = folder.scores(0, &format!("{run} --verify"));
        let stats = folder.json("stats.json");
        let bound = stats["error_bound"].as_f64().unwrap();
        assert!(
            bound > 0.0 && bound <= 0.04 && stats["sources"].as_u64().unwrap() < 1100,
            "{stats}"
        );
        assert!(alone.iter().zip(&exact).all(|(score, exact)| (score - exact).abs() <= bound));
        assert_ne!(alone, exact);

        for (ranks, layout) in
            [(3, "--checkpoint run.ckpt"), (2, "--replicas 2"), (0, "--checkpoint run.ckpt")]
        {
            assert_close(&folder.scores(ranks, &format!("{run} {layout}")), &alone, layout);
            assert_eq!(folder.json("stats.json")["sources"], stats["sources"]);
        }
        assert_eq!(folder.json("stats.json")["searches"], 0);
        std::fs::remove_file(folder.path("run.ckpt")).unwrap();
    }
}

#[test]
fn a_tight_bound_gets_an_exact_run() {
    let folder = Folder::new();
    // The first is too small to sample at all. The second shows only in its first stage that it
    // varies too much.
    for (graph, epsilon) in [(TestGraph::grid(9, 9), 0.001), (TestGraph::path(1000, false), 0.1)] {
        folder.write("graph.mtx", graph.matrix_market());
        let exact = folder.scores(0, "graph.mtx");
        for _resuming in [false, true] {
            let run = format!(
                "graph.mtx --epsilon {epsilon} --stats stats.json --checkpoint {epsilon}.ckpt"
            );
            assert_close(&folder.scores(0, &run), &exact, &run);
            assert_eq!(folder.json("stats.json")["error_bound"], 0.0);
        }
    }
}

#[test]
fn a_checkpoint_refuses_another_question() {
    let folder = with_path();
    folder.write("other.csv", "0,10\n3,4\n");
    for (first, second, named) in [
        ("--cutoff 2", "--cutoff 3", "--cutoff"),
        ("--cutoff 2", "", "--cutoff"),
        ("--targets first.txt", "--targets fourth.txt", "--targets"),
        ("--vertex-weights demand.csv", "--vertex-weights other.csv", "--vertex-weights"),
        ("--epsilon 0.1", "--epsilon 0.1 --delta 0.2", "--delta"),
    ] {
        folder.run(0, &format!("bc path.txt --checkpoint run.ckpt {first}"));
        folder.refuse(0, &format!("bc path.txt --checkpoint run.ckpt {second}"), 1, named);
        std::fs::remove_file(folder.path("run.ckpt")).unwrap();
    }
}

#[test]
fn bad_values_are_refused_and_idle_ones_named() {
    let folder = with_path();
    for options in [
        "--cutoff -1",
        "--cutoff nan",
        "--cutoff 2,2.0",
        "--epsilon 0",
        "--epsilon 0.1 --delta 1",
        "--epsilon 0.1 --sample 2",
        "--epsilon 0.1 --vertex-weights demand.csv",
    ] {
        let message = folder.fail(0, &format!("bc path.txt {options}"), 2);
        assert!(
            ["--cutoff", "--epsilon", "--delta"].iter().any(|flag| message.contains(flag)),
            "{message}"
        );
    }
    for (ranks, command, named) in [
        (0, "bc path.txt --seed 3", "--seed is ignored"),
        (2, "apsp path.txt --nearest 1 --replicas 2 -o out.h5", "--replicas is ignored"),
        (0, "bc path.txt", "\"ordring\""),
    ] {
        let log =
            Outcome::of(folder.command(ranks, command).env("MRBC_WITHOUT", "ordring")).succeeded();
        assert!(log.stderr.contains(named), "{}", log.stderr);
    }
}
