//! Scores and traffic on graphs that are large enough for regions and for split hubs.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_pcg::Pcg64;

use crate::support::{Folder, TestGraph, assert_close};

fn shuffled(graph: &TestGraph) -> TestGraph {
    let mut ids: Vec<usize> = (0..graph.vertex_count).collect();
    ids.shuffle(&mut Pcg64::seed_from_u64(1));
    let ends = graph.arcs.keys().map(|&(tail, head)| (ids[tail], ids[head]));
    TestGraph::new(graph.vertex_count, graph.directed, ends)
}

/// The most arcs that a rank visited, over the mean.
fn imbalance(stats: &serde_json::Value) -> f64 {
    let visits: Vec<f64> = serde_json::from_value(stats["rank_arc_visits"].clone()).unwrap();
    visits.iter().copied().fold(0.0, f64::max) * visits.len() as f64 / visits.iter().sum::<f64>()
}

#[test]
fn a_shuffled_grid_is_scored_with_few_messages() {
    let folder = Folder::new();
    let grid = shuffled(&TestGraph::grid(90, 90));
    for (ranks, graph, options) in [
        (2, grid.clone().weighted(9, 1), "--weighted"),
        (3, grid.clone(), "--edges"),
        (5, grid, ""),
    ] {
        folder.write("grid.mtx", graph.matrix_market());
        let common = "--sample 8 --batch 1 --replicas 1 --verify --stats stats.json";
        folder.run(ranks, &format!("bc grid.mtx {common} {options}"));
        let stats = folder.json("stats.json");
        assert!(imbalance(&stats) < 1.2, "{stats}");
        if options.is_empty() {
            // Stripes of these ids would send each vertex's entry to more than two other ranks.
            let entries = 8 * graph.vertex_count as u64;
            assert!((1..entries).contains(&stats["messages"].as_u64().unwrap()), "{stats}");
        }
    }
}

#[test]
fn paths_through_large_hubs_are_counted_once() {
    // Every leaf is joined to both hubs, which so share the paths between leaves equally.
    let (leaves, sources) = (12_000, [0, 2, 700, 5000, 12_001]);
    let spokes = (2..leaves + 2).flat_map(|leaf| [(leaf, 0), (leaf, 1)]);
    let folder = Folder::new();
    folder.write("hubs.mtx", TestGraph::new(leaves + 2, false, spokes).matrix_market());
    folder.write_sources(&sources);

    // The source that is a hub reaches the other hub through every leaf. Pairs count half.
    let mut expected = vec![0.5 / leaves as f64; leaves + 2];
    expected[..2].fill(4.0 * (leaves - 1) as f64 / 4.0);
    for ranks in [3, 6] {
        let arguments = "hubs.mtx --sources sources.txt --no-reduce --stats stats.json";
        assert_close(&folder.scores(ranks, arguments), &expected, &format!("{ranks} ranks"));
        // On six ranks, a rank with a whole hub would visit at least 1.5 times the mean.
        let stats = folder.json("stats.json");
        assert!(imbalance(&stats) < 1.2, "{stats}");
    }
}

#[test]
fn split_hubs_in_a_sparse_graph_agree_with_brandes() {
    let folder = Folder::new();
    let vertex_count = 16_000;
    for (ranks, directed, options) in
        [(5, false, "--batch 1"), (6, true, "--batch 16 --endpoints"), (7, false, "--threads 2")]
    {
        // The hubs are joined to each other too, so one round's relay feeds the next one's.
        let sparse = TestGraph::random(vertex_count, 14_000, directed, 1).arcs.into_keys();
        let spokes = (0..vertex_count).map(|tail| (tail, (tail + 1) % 2));
        let onward = (0..vertex_count).step_by(40).map(|head| (head % 3, head));
        let graph = TestGraph::new(vertex_count, directed, sparse.chain(spokes).chain(onward));
        folder.write("hubs.mtx", graph.matrix_market());
        folder.run(ranks, &format!("bc hubs.mtx --sample 24 --verify {options}"));
    }
}
