//! The memory budget, and the prediction behind it.

use crate::support::{Folder, assert_close};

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
    let ranks =
        message.split("would fit on ").nth(1).and_then(|rest| rest.split(' ').next()?.parse().ok());
    folder.run(ranks.expect(&message), run);
    assert!(peak(&folder) <= f64::from(110 << 20));
}
