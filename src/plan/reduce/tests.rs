//! Solves what the reductions leave by the reference, and compares with the original's scores.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::*;
use crate::testing::{Expected, both_ways, graph_of, is_close};

/// Grows a graph by leaves, chains, cycles and twins, which give the reductions something to find.
fn grow(random: &mut Pcg64, is_symmetric: bool, is_weighted: bool) -> Adjacency {
    let count = random.random_range(1..50);
    let mut arcs: Vec<(usize, usize, f64)> = Vec::new();
    for new in 1..count {
        let weight = f64::from(random.random_range(1..4));
        if random.random_bool(0.3) {
            let model = random.random_range(0..new);
            let swap = |end| if end == model { new } else { end };
            let copies = arcs.iter().map(|&(tail, head, weight)| (swap(tail), swap(head), weight));
            let copies: Vec<_> = copies.filter(|arc| arc.0 == new || arc.1 == new).collect();
            arcs.extend(copies);
            arcs.extend(random.random_bool(0.4).then_some((new, model, weight)));
        } else {
            for _ in 0..random.random_range(0..3) {
                let arc = (new, random.random_range(0..new), weight);
                arcs.push(both_ways(arc)[usize::from(random.random_bool(0.2))]);
            }
        }
    }
    if is_symmetric {
        arcs = arcs.into_iter().flat_map(both_ways).collect();
    }
    let mut graph = graph_of(count, arcs);
    graph.weights.take_if(|_| !is_weighted);
    graph
}

/// What the engine would find.
fn solve(graph: &Graph, sources: &[Source], targets: &[f64], scored: Scored) -> Vec<f64> {
    let arcs = &graph.arcs;
    let sources = sources.iter().map(|source| (source.vertex, source.weight, source.own_share));
    let Expected { of_vertices, of_arcs } =
        Expected::of(arcs, sources, targets, scored == Scored::Endpoints);
    let of_arc = |tail: u64, head: u64| {
        let place = arcs.row(tail as usize).binary_search(&head).unwrap();
        of_arcs[arcs.offsets[tail as usize] + place]
    };
    match scored {
        Scored::Vertices | Scored::Endpoints => of_vertices,
        Scored::Arcs => of_arcs,
        Scored::Edges => {
            let edges = graph.own_edges();
            edges.map(|edge| of_arc(edge.tail, edge.head) + of_arc(edge.head, edge.tail)).collect()
        }
    }
}

/// Checks one random problem, and returns its numbers of sources before and after.
fn check(seed: u64, scored: Scored, set: Set) -> [usize; 2] {
    let (comm, random) = (&Comm::solo(), &mut Pcg64::seed_from_u64(seed));
    let is_directed =
        scored == Scored::Arcs || (scored != Scored::Edges && random.random_bool(0.6));
    let (is_symmetric, is_weighted) = (random.random_bool(0.4), random.random_bool(0.3));
    let arcs = grow(random, is_symmetric || !is_directed, is_weighted);
    let graph = Graph::from_share(comm, Labels::Counted { first: 0 }, arcs, is_directed);

    // Masses this far apart would lose the light ones in any subtraction.
    let masses: &[f64] = [&[1.0][..], &[0.0, 1.0], &[0.0, 1e-20, 0.3, 1e9]][seed as usize % 3];
    let mut draw = || masses[random.random_range(0..masses.len())];
    let targets: Vec<f64> = graph.vertices.clone().map(|_| draw()).collect();
    let mut sources: Vec<_> = graph.vertices.clone().map(Source::new).collect();
    for source in &mut sources {
        source.weight = draw();
        source.own_share = if scored == Scored::Endpoints { source.weight } else { 0.0 };
    }
    sources.retain(|source| source.weight > 0.0);
    let expected = solve(&graph, &sources, &targets, scored);

    let request = Request {
        sources: &sources,
        target_weights: &targets,
        scored,
        set,
        has_certain_ties: true,
    };
    let reduction = reduce(comm, &graph, graph.on_root(comm), &request);
    let scores = match &reduction.split {
        None => solve(&graph, &reduction.sources, &targets, scored),
        Some(split) => {
            let scored = if scored.has_arcs() { scored } else { Scored::Vertices };
            solve(&split.graph, &reduction.sources, &split.target_weights, scored)
        }
    };
    let found = reduction.restoration.restore(comm, scores, expected.len());
    assert_eq!(found.len(), expected.len());
    for (place, (&found, &expected)) in found.iter().zip(&expected).enumerate() {
        assert!(is_close(found, expected), "seed {seed}: score {place} is {found}, not {expected}");
    }
    [sources.len(), reduction.sources.len()]
}

fn sources_before_and_after(scored: Scored, set: Set) -> [usize; 2] {
    let counts = (0..600).map(|seed| check(seed, scored, set));
    counts.fold([0; 2], |total, counts| [total[0] + counts[0], total[1] + counts[1]])
}

#[test]
fn reductions_save_searches_and_change_no_score() {
    for scored in [Scored::Vertices, Scored::Endpoints, Scored::Arcs, Scored::Edges] {
        let [before, after] = sources_before_and_after(scored, Set::Two);
        assert!(after < before * 9 / 10, "{scored:?}: {after} of {before} sources are left");
    }
}

#[test]
fn the_second_set_saves_more_than_the_first() {
    let [one, two] =
        [Set::One, Set::Two].map(|set| sources_before_and_after(Scored::Vertices, set));
    assert!(two[1] < one[1] && one[1] < one[0], "{one:?} {two:?}");
}
