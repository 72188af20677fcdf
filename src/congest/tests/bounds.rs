//! Table 1: every variant gives the right answers within its bounds.

use super::*;

/// Runs every unweighted variant that suits the graph.
fn check_unweighted(graph: &TestGraph) {
    let stops_early = !graph.directed;
    let mut algorithms = vec![WITH_FINALIZER, WITHOUT_FINALIZER];
    algorithms.push(Algorithm::LenzenPeleg { stops_early });
    if !graph.directed && is_weakly_connected(graph) {
        algorithms.push(Algorithm::Pebble);
    }
    check(graph, &algorithms);
}

fn check(graph: &TestGraph, algorithms: &[Algorithm]) {
    let reference = Reference::new(graph);
    let knowledge = if is_weakly_connected(graph) { &[true, false][..] } else { &[true] };
    for (&algorithm, &knows_n) in
        algorithms.iter().flat_map(|a| knowledge.iter().map(move |k| (a, k)))
    {
        let counts_paths = !matches!(algorithm, Algorithm::LenzenPeleg { .. });
        for betweenness in [false, true].into_iter().filter(|&wanted| counts_paths || !wanted) {
            let variant = Variant { algorithm, betweenness, knows_n };
            let (solution, bounds) = run(graph, variant);
            let context = format!("{variant:?} on {graph:?}");
            assert!(solution.rounds() <= bounds.rounds.value, "{context}");
            assert!(solution.messages() <= bounds.messages.value, "{context}");
            assert_eq!(solution.diameter, diameter(graph), "{context}");
            assert_paths(&solution, &reference, counts_paths, &context);
            assert_eq!(solution.scores.is_some(), betweenness);
            for (found, expected) in solution.scores.iter().flatten().zip(reference.scores()) {
                assert!((found - expected).abs() <= 1e-9 * expected.max(1.0), "{context}");
            }
        }
    }
}

fn assert_paths(solution: &Solution, reference: &Reference, counts_paths: bool, context: &str) {
    for (source, distances) in reference.distance.iter().enumerate() {
        let tight: Vec<_> = reference.tight_arcs(source).collect();
        for (target, &distance) in distances.iter().enumerate() {
            let paths = solution.paths(source as u64, target);
            assert_eq!(paths.map_or(f64::INFINITY, |paths| paths.distance), distance, "{context}");
            if counts_paths {
                let count = paths.map_or(0.0, |paths| paths.path_count.to_f64());
                assert_eq!(count, reference.path_count[source][target], "{context}");
                let tails = tight.iter().filter(|arc| arc.1 == target).map(|arc| arc.0 as u64);
                let found = solution.predecessors(source as u64, target);
                assert_eq!(found, tails.collect::<Vec<_>>(), "{context}");
            }
        }
    }
}

#[test]
fn unweighted_families() {
    for graph in families() {
        check_unweighted(&graph);
    }
}

#[test]
fn every_small_directed_graph() {
    for graph in (0..=4).flat_map(all_directed) {
        check_unweighted(&graph);
    }
}

#[test]
fn every_small_undirected_graph() {
    for graph in (0..=5).flat_map(all_undirected) {
        check_unweighted(&graph);
    }
}

#[test]
fn weighted_dags() {
    for graph in dags() {
        check(&graph, &[Algorithm::DagApsp]);
    }
}

/// With so few arcs, the control messages fit in 4m only by sharing with entries.
#[test]
fn sparse_strongly_connected_graphs_with_n_unknown() {
    for (petals, length) in [(1, 40), (3, 20), (8, 9), (20, 4), (14, 12)] {
        let (solution, bounds) = run(&flower(petals, length), apsp(WITH_FINALIZER, false));
        assert!(solution.messages() <= bounds.messages.value, "{petals} petals of {length}");
    }
}

#[test]
fn one_vertex_and_one_arc_leave_no_round_to_spare() {
    for (graph, algorithm, knows_n, betweenness) in [
        (TestGraph::path(2, true), WITH_FINALIZER, false, false),
        (TestGraph::path(1, true), WITHOUT_FINALIZER, true, true),
        (TestGraph::path(1, true), Algorithm::DagApsp, true, true),
    ] {
        let (solution, bounds) = run(&graph, Variant { algorithm, betweenness, knows_n });
        assert_eq!(solution.rounds(), bounds.rounds.value);
    }
}

#[test]
fn the_bounds_are_those_of_table_1() {
    let values = |graph: &TestGraph, algorithm| {
        [false, true].map(|betweenness| {
            let (_, bounds) = run(graph, Variant { algorithm, betweenness, knows_n: true });
            (bounds.rounds.value, bounds.messages.value)
        })
    };
    // n = 25, m = 36, D = 4.
    assert_eq!(values(&flower(12, 3), WITH_FINALIZER), [(45, 1044), (78, 1944)]);
    assert_eq!(values(&flower(12, 3), WITHOUT_FINALIZER), [(50, 900), (100, 1800)]);
    // n = 10, m = 9, L = 9, and D is infinite.
    let path = TestGraph::path(10, true);
    assert_eq!(values(&path, WITH_FINALIZER), [(20, 126), (40, 216)]);
    assert_eq!(values(&path, Algorithm::DagApsp), [(28, 99), (47, 189)]);
}

#[test]
fn m_must_count_an_undirected_edge_twice() {
    let (solution, _) = run(&TestGraph::path(2, false), apsp(WITHOUT_FINALIZER, true));
    let (edges, arcs, n) = (1, 2, 2);
    assert!(solution.messages() > edges * n);
    assert_eq!(solution.messages(), arcs * n);
}

#[test]
fn lenzen_peleg_sends_for_a_source_more_than_once() {
    let graph = TestGraph::random(60, 200, true, 1);
    let messages = |algorithm| run(&graph, apsp(algorithm, true)).0.messages();
    assert!(messages(Algorithm::LenzenPeleg { stops_early: false }) > messages(WITHOUT_FINALIZER));
}

#[test]
fn path_counts_pass_f64() {
    let (layers, width) = (660, 3);
    let graph = TestGraph::layers(layers, width);
    let variant = Variant { algorithm: WITHOUT_FINALIZER, betweenness: true, knows_n: true };
    for (vertex, score) in run(&graph, variant).0.scores.unwrap().into_iter().enumerate() {
        let layer = vertex / width;
        let expected = (width * layer * (layers - 1 - layer)) as f64;
        assert!((score - expected).abs() <= 1e-9 * expected, "vertex {vertex} scores {score}");
    }
}
