//! The paper's bounds and lemmas, on one rank. tests/suite/congest.rs runs several.

mod bounds;
#[allow(dead_code, reason = "the integration tests use the rest")]
#[path = "../../../tests/suite/support/graphs.rs"]
mod graphs;
mod lemmas;
#[allow(dead_code, reason = "the integration tests use the rest")]
#[path = "../../../tests/suite/support/reference.rs"]
mod reference;

use graphs::TestGraph;
use reference::Reference;

use super::{Algorithm, Bounds, Solution, Variant, solve};
use crate::graph::{Arc, Assembly, Blocks, Graph, Labels, Orientation};
use crate::world::{Resources, World};

const WITH_FINALIZER: Algorithm = Algorithm::DirectedApsp { finalizer: true };
const WITHOUT_FINALIZER: Algorithm = Algorithm::DirectedApsp { finalizer: false };

thread_local! {
    static WORLD: World = World::join(&Resources::default()).unwrap();
}

/// The vertices get ids that are far apart, partly negative and out of order.
fn assemble(graph: &TestGraph) -> Graph {
    let n = graph.vertex_count as u64;
    let orientation = if graph.directed { Orientation::Directed } else { Orientation::Undirected };
    WORLD.with(|world| {
        let mut assembly = Assembly::new(world, Blocks::even(n, 1), orientation, true).unwrap();
        assembly.add(graph.edges().map(|(tail, head, weight)| Arc {
            tail: tail as u64,
            head: head as u64,
            weight: weight.into(),
        }));
        assembly.finish(Labels::Ids((1..=n as i64).map(|v| (v * 611 % 1009 - 500) << 30).collect()))
    })
}

fn run(graph: &TestGraph, variant: Variant) -> (Solution, Bounds) {
    let assembled = assemble(graph);
    let solution = WORLD.with(|world| solve(world, &assembled, variant)).unwrap();
    let bounds = Bounds::of(variant, &assembled, &solution);
    (solution, bounds)
}

fn apsp(algorithm: Algorithm, knows_n: bool) -> Variant {
    Variant { algorithm, betweenness: false, knows_n }
}

fn is_weakly_connected(graph: &TestGraph) -> bool {
    let undirected = TestGraph::new(graph.vertex_count, false, graph.arcs.keys().copied());
    diameter(&undirected).is_some()
}

fn diameter(graph: &TestGraph) -> Option<u64> {
    let farthest = Reference::new(graph).distance.into_iter().flatten().fold(0.0, f64::max);
    farthest.is_finite().then_some(farthest as u64)
}

/// Every directed graph on `n` numbered vertices.
fn all_directed(n: usize) -> impl Iterator<Item = TestGraph> {
    let pairs = (0..n).flat_map(|a| (0..n).map(move |b| (a, b))).filter(|(a, b)| a != b);
    subsets(n, true, pairs.collect())
}

fn all_undirected(n: usize) -> impl Iterator<Item = TestGraph> {
    subsets(n, false, (0..n).flat_map(|a| (0..a).map(move |b| (a, b))).collect())
}

fn subsets(
    n: usize,
    directed: bool,
    pairs: Vec<(usize, usize)>,
) -> impl Iterator<Item = TestGraph> {
    (0..1 << pairs.len()).map(move |mask: u32| {
        let chosen = pairs.iter().enumerate().filter(|(bit, _)| mask >> bit & 1 == 1);
        TestGraph::new(n, directed, chosen.map(|(_, &pair)| pair))
    })
}

/// Directed cycles of `length` arcs through one vertex: strongly connected, with hardly more arcs
/// than vertices and a small diameter.
fn flower(petals: usize, length: usize) -> TestGraph {
    let ends = (0..petals).flat_map(|petal| {
        let vertex = move |step| if step % length == 0 { 0 } else { petal * (length - 1) + step };
        (0..length).map(move |step| (vertex(step), vertex(step + 1)))
    });
    TestGraph::new(petals * (length - 1) + 1, true, ends)
}

/// Cycles, paths, grids, stars, and random graphs from scattered to dense.
fn families() -> Vec<TestGraph> {
    let mut graphs =
        vec![TestGraph::grid(2, 9), TestGraph::grid(6, 7), flower(12, 3), flower(7, 6)];
    for directed in [true, false] {
        for n in [0, 1, 2, 3, 4, 7, 24] {
            graphs.extend([TestGraph::cycle(n, directed), TestGraph::path(n, directed)]);
            graphs.push(TestGraph::new(n, directed, (1..n).map(|leaf| (leaf, 0))));
        }
        for (seed, draws) in (0..16).zip([20, 45, 90, 250].into_iter().cycle()) {
            graphs.push(TestGraph::random(20 + seed as usize, draws, directed, seed));
        }
    }
    graphs
}

/// Weighted DAGs with many ties, with one source or several.
fn dags() -> Vec<TestGraph> {
    let paths = [0, 1, 2, 3, 20].map(|n| TestGraph::path(n, true));
    let grid = TestGraph::new(30, true, TestGraph::grid(5, 6).edges().map(|(a, b, _)| (a, b)));
    let random = (0..16).map(|seed| TestGraph::dag(25, 15 + 12 * seed as usize, seed));
    paths.into_iter().chain([grid]).chain(random).map(|graph| graph.weighted(3, 1)).collect()
}
