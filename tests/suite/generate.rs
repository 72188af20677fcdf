//! `mrbc generate`: each kind is what it says, at any rank and thread count.

use std::collections::BTreeSet;

use crate::support::stored::StoredGraph;
use crate::support::{Folder, TestGraph};

fn generate(arguments: &str) -> StoredGraph {
    let folder = Folder::new();
    folder.run(0, &format!("generate {arguments} -o graph.h5"));
    StoredGraph::read(&folder, "graph.h5")
}

#[test]
fn the_graph_depends_on_neither_ranks_nor_threads() {
    let folder = Folder::new();
    for (kind, ranks) in [
        ("kronecker --scale 13 --degree 20 --undirected --weighted", 3),
        ("grid --rows 2 --cols 2", 7),
        ("random --vertices 1000 --arcs 150000", 2),
        ("dag --vertices 500 --arcs 3000", 3),
        ("geometric --vertices 3000 --degree 7", 3),
        ("geometric --vertices 40 --degree 12", 4),
    ] {
        folder.run(0, &format!("generate {kind} -o one.h5 --threads 3"));
        folder.run(ranks, &format!("generate {kind} -o many.h5 --threads 1"));
        let [one, many] = ["one.h5", "many.h5"].map(|name| StoredGraph::read(&folder, name));
        assert!(!one.heads.is_empty() && one == many, "{kind}");
    }
}

/// People publish seeds, so these digests must never change.
#[test]
fn a_seed_gives_the_same_graph_in_every_release() {
    let folder = Folder::new();
    let digest = |arguments: &str| {
        folder.run(0, &format!("generate {arguments} -o graph.txt"));
        xxhash_rust::xxh3::xxh3_64(folder.read("graph.txt").as_bytes()) as u32
    };
    let kinds = [
        "kronecker --scale 7",
        "random --vertices 99",
        "dag --vertices 99",
        "geometric --vertices 99",
    ];
    assert_eq!(kinds.map(digest), [2318002622, 1101073605, 3963944477, 2360567501]);
    for kind in kinds {
        assert_ne!(digest(kind), digest(&format!("{kind} --seed 2")));
    }
}

#[test]
fn a_grid_is_numbered_row_by_row() {
    for (rows, columns) in [(3, 5), (1, 4), (4, 1), (1, 1), (0, 0)] {
        let grid = generate(&format!("grid --rows {rows} --cols {columns}"));
        assert!(grid.arcs().eq(TestGraph::grid(rows, columns).arcs.into_keys()));
        assert!(!grid.directed && grid.pointers.len() == rows * columns + 1);
    }
    let both_ways = generate("grid --rows 3 --cols 5 --directed");
    assert!(both_ways.directed && both_ways.arcs().eq(TestGraph::grid(3, 5).arcs.into_keys()));
}

#[test]
fn uniform_graphs_have_exactly_the_arcs_asked_for() {
    for (arguments, arcs) in [
        ("random --vertices 100 --arcs 777", 777),
        ("random --vertices 100 --degree 2.5", 250),
        ("random --vertices 100 --degree 3 --undirected", 300),
        ("random --vertices 10 --arcs 90", 90),
        ("random --vertices 10 --edges 45 --undirected", 90),
        ("random --vertices 4", 12),
        ("random --vertices 1", 0),
        ("dag --vertices 11 --arcs 55", 55),
        ("dag --vertices 4", 6),
    ] {
        assert_eq!(generate(arguments).heads.len(), arcs, "{arguments}");
    }
}

#[test]
fn uniform_degrees_vary_as_chance_has_it() {
    let graph = generate("random --vertices 4096 --degree 10");
    let variance =
        graph.degrees().map(|degree| (degree as f64 - 10.0).powi(2)).sum::<f64>() / 4096.0;
    assert!((9.0..11.0).contains(&variance), "{variance}");
}

#[test]
fn a_dag_has_weights_and_no_cycle_and_hides_its_order() {
    let dag = generate("dag --vertices 200 --arcs 3000");
    let weights: BTreeSet<_> = dag.values.iter().map(|weight| weight.to_bits()).collect();
    assert!(weights.into_iter().eq((1..=100).map(|weight| f64::from(weight).to_bits())));
    assert!((1000..2000).contains(&dag.arcs().filter(|(tail, head)| tail < head).count()));

    let mut arcs: Vec<_> = dag.arcs().collect();
    while !arcs.is_empty() {
        let tails: BTreeSet<_> = arcs.iter().map(|&(tail, _)| tail).collect();
        let before = arcs.len();
        arcs.retain(|(_, head)| tails.contains(head));
        assert!(arcs.len() < before, "no arc ends at a sink, so there is a cycle");
    }
    assert_eq!(generate("dag --vertices 20 --unweighted").values, [1.0]);
}

#[test]
fn a_kronecker_graph_has_graph500s_hubs_spread_over_the_ids() {
    let graph = generate("kronecker --scale 12 --degree 16");
    let degrees: Vec<_> = graph.degrees().collect();
    // The largest hub takes 0.76^12 of the draws, and picks the bits of a head as 3 to 1.
    let ways = |ones: i32| (0..ones).map(|k| f64::from(12 - k) / f64::from(k + 1)).product::<f64>();
    let hits = |ones| 65536.0 * 0.57_f64.powi(12 - ones) * 0.19_f64.powi(ones);
    let expected: f64 = (1..=12).map(|ones| ways(ones) * (1.0 - (-hits(ones)).exp())).sum();
    let largest = degrees.iter().copied().max().unwrap() as f64;
    assert!((largest / expected - 1.0).abs() < 0.1, "{largest} against {expected}");
    for quarter in degrees.chunks(1024) {
        assert!(quarter.iter().sum::<u64>() < graph.heads.len() as u64 / 3);
    }
}

#[test]
fn a_geometric_graph_has_the_mean_degree_asked_for() {
    let graph = generate("geometric --vertices 5000 --degree 12 --max-weight 3");
    assert!((graph.heads.len() as f64 / 5000.0 - 12.0).abs() < 0.3);
    assert!(!graph.directed && graph.values.iter().all(|weight| [1.0, 2.0, 3.0].contains(weight)));
}

#[test]
fn an_impossible_request_is_refused_at_once() {
    let folder = Folder::new();
    for (arguments, status, expected) in [
        ("random --vertices 10 --arcs 91 -o g.h5", 2, "room for 90 arcs"),
        ("dag --vertices 10 --arcs 46 -o g.h5", 2, "room for 45 arcs"),
        ("dag --undirected -o g.h5", 2, "a DAG is directed"),
        ("kronecker --scale 64 -o g.h5", 2, "at most"),
        ("grid --rows 99999999999 --cols 99999999999 -o g.h5", 2, "at most"),
        ("geometric --degree nan -o g.h5", 2, "0 or more"),
        ("grid -o g.graphml", 2, "end it in .h5"),
        ("kronecker --scale 30 --memory 1G -o g.h5", 1, "a run would fit on 979 ranks"),
        ("kronecker --scale 30 -o absent/g.h5", 1, "folder does not exist"),
    ] {
        folder.refuse(0, &format!("generate {arguments}"), status, expected);
    }
}
