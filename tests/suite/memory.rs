//! The memory budget, and the prediction behind it.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::support::program::Outcome;
use crate::support::{Folder, TestGraph, advised, assert_close};

fn peak(folder: &Folder) -> f64 {
    let stats = folder.json("stats.json");
    stats["peak_rss_bytes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|bytes| bytes.as_f64().unwrap())
        .fold(0.0, f64::max)
}

#[test]
fn info_predicts_the_peak_and_a_budget_lowers_it() {
    let folder = Folder::new();
    folder.run(0, "generate kronecker --scale 18 --degree 8 -o graph.h5");
    let run = "graph.h5 --sample 64 --threads 1";
    let (mut scores, mut free_peak) = (Vec::new(), 0.0);
    for ranks in [3, 0] {
        let facts: serde_json::Value =
            folder.run(ranks, &format!("info {run} --json")).stdout.parse().unwrap();
        scores = folder.scores(ranks, &format!("{run} --stats stats.json"));
        free_peak = peak(&folder);
        let ratio = facts["predicted_peak_bytes"].as_f64().unwrap() / free_peak;
        assert!((0.75..1.25).contains(&ratio), "{ranks} ranks: predicted {ratio} of the peak");
    }

    let budget = (0.8 * free_peak) as u64;
    let frugal = folder.scores(0, &format!("{run} --memory {budget} --stats stats.json"));
    assert!(peak(&folder) <= budget as f64);
    assert_close(&frugal, &scores, "within a budget");
}

#[test]
fn a_run_that_cannot_fit_names_a_rank_count_that_does() {
    let folder = Folder::new();
    folder.run(0, "generate grid --rows 1000 --cols 1000 -o graph.h5");
    let run = "bc graph.h5 --sample 1 --threads 1 --memory 110M --stats stats.json";
    let message = folder.fail(0, run, 1);
    folder.run(advised(&message, "would fit on "), run);
    assert!(peak(&folder) <= f64::from(110 << 20));
}

/// Every vertex has arcs to the next two, so a search is as deep as the graph is large.
fn ladder(rungs: usize) -> TestGraph {
    let ends = (2..rungs).flat_map(|head| [(head - 2, head - 1), (head - 2, head)]);
    TestGraph::new(rungs, true, ends).weighted(7, 1)
}

#[test]
fn a_run_stays_within_its_budget_or_is_refused_with_a_budget_that_works() {
    let folder = Folder::new();
    let star = TestGraph::new(100_000, false, (1..100_000).map(|leaf| (0, leaf)));
    let graphs = [
        (ladder(100_000), "--weighted"),
        (ladder(100_000), "--edges"),
        (TestGraph::cycle(60_000, false).weighted(9, 2), "--weighted --batch 16"),
        (star, "--edges"),
        (TestGraph::grid(250, 250), "--batch 64"),
        (TestGraph::random(60_000, 300_000, true, 3).weighted(20, 3), "--weighted --cutoff 30,60"),
    ];
    let mut random = Pcg64::seed_from_u64(1);
    let mut refusals = 0;
    for (graph, options) in graphs {
        folder.write("graph.mtx", graph.matrix_market());
        folder.run(0, "convert graph.mtx graph.h5");
        folder.write_sources(&(0..20).map(|source| source * 3).collect::<Vec<_>>());
        let run =
            format!("graph.h5 --sources sources.txt --threads 2 {options} --stats stats.json");
        let expected = folder.scores(0, &run);
        let mut budget = (peak(&folder) * random.random_range(0.55..0.9)) as usize >> 20;
        let command = |budget| format!("bc {run} --memory {budget}M -o scores.csv");
        let outcome = Outcome::of(&mut folder.command(0, &command(budget)));
        if outcome.status != Some(0) {
            let message = outcome.failed(1);
            budget = advised(&message, "--memory ");
            folder.run(0, &command(budget));
            refusals += 1;
        }
        assert!(
            peak(&folder) <= (budget << 20) as f64,
            "{options}: {} over {budget}M",
            peak(&folder)
        );
        assert_close(&folder.written_scores(), &expected, options);
    }
    assert!((1..6).contains(&refusals), "{refusals} of the runs were refused");
}

#[test]
fn threads_share_a_batch_when_their_own_would_not_fit() {
    let folder = Folder::new();
    folder.run(0, "generate kronecker --scale 16 --degree 8 -o graph.h5");
    let run = "graph.h5 --sample 128 --batch 16 --stats stats.json";
    let expected = folder.scores(0, &format!("{run} --threads 1"));
    let budget = (1.5 * peak(&folder)) as u64;
    let shared = folder.scores(0, &format!("{run} --threads 8 --memory {budget}"));
    assert_eq!(folder.json("stats.json")["threads_share_batch"], true);
    assert!(peak(&folder) <= budget as f64);
    assert_close(&shared, &expected, "shared");
}

#[test]
fn a_reduced_checkpoint_is_held_to_the_budget_when_it_resumes() {
    let folder = Folder::new();
    // A tree with one short cycle leaves few searches, so nearly all of the run is its reductions.
    let ends = (1..200_000).map(|child| (child / 2, child)).chain([(4, 6)]);
    folder.write("graph.mtx", TestGraph::new(200_000, false, ends).matrix_market());
    folder.run(0, "convert graph.mtx graph.h5");
    let run = "bc graph.h5 --checkpoint run.ckpt --stats stats.json";
    folder.run(0, run);
    let message = folder.fail(0, &format!("{run} --memory {}", (0.7 * peak(&folder)) as u64), 1);
    assert!(message.contains("run.ckpt rests on reductions"), "{message}");
    let budget = advised(&message, "--memory ");
    let resumed = folder.run(0, &format!("{run} --memory {budget}M"));
    assert!(resumed.stderr.contains("resuming from run.ckpt"), "{}", resumed.stderr);
    assert!(peak(&folder) <= (budget << 20) as f64);
}

#[test]
fn many_sources_get_a_smaller_survey_in_a_small_budget() {
    let folder = Folder::new();
    // With a cutoff of one hop, the searches from so many sources are quick.
    folder.write("graph.mtx", TestGraph::random(200_000, 200_000, true, 1).matrix_market());
    let scores = folder.scores(0, "graph.mtx --cutoff 1 --edges --memory 100M --stats stats.json");
    assert!(scores.iter().all(|&score| score == 1.0));
    assert!(peak(&folder) <= f64::from(100 << 20));
}
