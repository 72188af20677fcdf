//! Seeded property tests of whole runs against Brandes, on one rank.

use std::num::NonZeroUsize;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::betweenness::scale;
use super::{score, verify};
use crate::api::betweenness;
use crate::engine::Schedule;
use crate::graph::{Arc, Assembly, Blocks, Graph, Label, Labels, Orientation};
use crate::lanes::Simd;
use crate::plan::{Options, Selection, Sources};
use crate::technique::Techniques;
use crate::world::{Resources, World};

/// A way to add the next vertex. Each gives some reduction something to find.
#[derive(Clone, Debug)]
enum Growth {
    /// Arcs to these earlier vertices: none, a leaf, a chain, or a cycle.
    ArcsTo(Vec<usize>),
    ArcsFrom(Vec<usize>),
    Twin {
        of: usize,
        adjacent: bool,
    },
}

fn growth() -> impl Strategy<Value = (Growth, u8)> {
    let growth = prop_oneof![
        vec(0..99usize, 0..3).prop_map(Growth::ArcsTo),
        vec(0..99usize, 1..3).prop_map(Growth::ArcsFrom),
        (0..99usize, any::<bool>()).prop_map(|(of, adjacent)| Growth::Twin { of, adjacent }),
    ];
    (growth, 1..4u8)
}

fn grow(world: &World, steps: &[(Growth, u8)], orientation: Orientation, weighted: bool) -> Graph {
    // Whole weights are reduced, and tenths tie only up to rounding.
    let unit = if steps.len().is_multiple_of(2) { 1.0 } else { 0.1 };
    let mut arcs: Vec<Arc> = Vec::new();
    for (new, (growth, units)) in (1..).zip(steps) {
        let (earlier, weight) = (|pick: &usize| *pick as u64 % new, f64::from(*units) * unit);
        let ends: Vec<(u64, u64)> = match growth {
            Growth::ArcsTo(picks) => picks.iter().map(|pick| (new, earlier(pick))).collect(),
            Growth::ArcsFrom(picks) => picks.iter().map(|pick| (earlier(pick), new)).collect(),
            Growth::Twin { of, adjacent } => {
                let swap = |end| if end == earlier(of) { new } else { end };
                let copies = arcs.iter().map(|arc| (swap(arc.tail), swap(arc.head)));
                let copies = copies.filter(|&(tail, head)| tail == new || head == new);
                copies.chain(adjacent.then_some((new, earlier(of)))).collect()
            }
        };
        arcs.extend(ends.into_iter().map(|(tail, head)| Arc { tail, head, weight }));
    }
    let blocks = Blocks::even(steps.len() as u64 + 1, 1);
    let mut assembly = Assembly::new(world, blocks, orientation, weighted).unwrap();
    assembly.add(arcs);
    assembly.finish(Labels::Counted { first: 0 })
}

fn orientation() -> impl Strategy<Value = Orientation> {
    proptest::sample::select(vec![
        Orientation::Directed,
        Orientation::Undirected,
        Orientation::BothWays,
    ])
}

fn options() -> impl Strategy<Value = Options> {
    let sources = prop_oneof![
        Just(Sources::All),
        (1..150u64, any::<u64>()).prop_map(|(count, seed)| Sources::Sample { count, seed })
    ];
    let simd = proptest::sample::select(Simd::available());
    (sources, any::<[bool; 5]>(), 0..70usize, simd).prop_map(|(sources, flags, batch, simd)| {
        Options {
            sources,
            normalized: flags[0],
            endpoints: flags[1] && !flags[2],
            edges: flags[2],
            schedule: if flags[3] { Schedule::Pipelined } else { Schedule::Packed },
            batch: NonZeroUsize::new(batch).filter(|_| flags[4]),
            simd: Some(simd),
            ..Options::default()
        }
    })
}

fn check(steps: &[(Growth, u8)], orientation: Orientation, weighted: bool, options: &Options) {
    let world = World::alone(&Resources { threads: NonZeroUsize::new(2), ..Resources::default() });
    let checking = world.install(|world| {
        let graph = grow(world, steps, orientation, weighted);
        let (scores, _) = score(world, &graph, options, None, &())?;
        verify(world, &graph, options, &scores)
    });
    checking.unwrap();
}

proptest! {
    #![proptest_config(Config {
        cases: 400,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn reductions_change_no_score(
        steps in vec(growth(), 0..90),
        orientation in orientation(),
        weighted: bool,
    ) {
        check(&steps, orientation, weighted, &Options::default());
    }

    #[test]
    fn every_combination_of_options_agrees(
        steps in vec(growth(), 0..90),
        orientation in orientation(),
        weighted: bool,
        options in options(),
        cutoffs in vec(0..30u8, 0..4),
        targets in proptest::option::of(vec(0..99usize, 0..20)),
        weights in proptest::option::of(vec(0..4u8, 91)),
        without in proptest::sample::subsequence(vec!["private-batches", "arc-log", "lone-batches", "scalar-kernel"], 0..=4),
    ) {
        let label = |vertex: usize| Label::Id((vertex % (steps.len() + 1)) as i64);
        let weigh = |weights: Vec<u8>| {
            (0..=steps.len()).map(|vertex| (label(vertex), f64::from(weights[vertex]) / 3.0)).collect()
        };
        let options = Options {
            cutoffs: cutoffs.into_iter().map(|tenths| f64::from(tenths * 2) / 10.0).collect(),
            targets: targets.map(|targets| targets.into_iter().map(label).collect()),
            vertex_weights: weights.map(weigh),
            techniques: Techniques::without(&crate::comm::Comm::solo(), &without.join(",")).unwrap(),
            ..options
        };
        check(&steps, orientation, weighted, &options);
    }
}

#[test]
fn reductions_serve_a_large_sample_of_a_sparse_graph() {
    let chain = |new: usize| {
        Growth::ArcsTo(if new.is_multiple_of(5) { vec![new, new / 2] } else { vec![new - new % 3] })
    };
    let steps: Vec<_> = (0..400).map(|new| (chain(new), 1 + new as u8 % 3)).collect();
    let options =
        Options { sources: Sources::Sample { count: 200, seed: 1 }, ..Options::default() };
    let world = World::join(&Resources::default()).unwrap();
    for weighted in [false, true] {
        let graph = grow(&world, &steps, Orientation::Undirected, weighted);
        let (scores, report) = score(&world, &graph, &options, None, &()).unwrap();
        assert_ne!(report.plan.searches, 200);
        verify(&world, &graph, &options, &scores).unwrap();
    }
}

/// Of the 3^14 + 1 paths from vertex 0 to the last, one takes a plain path beside a chain of
/// diamonds.
#[test]
fn a_tiny_dependency_keeps_its_digits() {
    const DIAMONDS: u64 = 14;
    let (last, beside) = (4 * DIAMONDS, 4 * DIAMONDS + 1..6 * DIAMONDS);
    let sides = (0..DIAMONDS).flat_map(|diamond| (1..4).map(move |side| (4 * diamond, side)));
    let diamonds = sides.flat_map(|(top, side)| [(top, top + side), (top + side, top + 4)]);
    let path = beside.clone().zip(beside.clone().skip(1));
    let arcs = diamonds.chain(path).chain([(0, beside.start), (beside.end - 1, last)]);
    let world = World::alone(&Resources { threads: NonZeroUsize::new(1), ..Resources::default() });
    let graph = Graph::from_arcs(&world, beside.end, arcs).unwrap();

    // The other sources only fill the lanes: they do not reach the plain path.
    for others in [0, 7, 20] {
        let sources = Sources::Listed((0..=others).map(Label::Id).collect());
        let options = Options { sources, ..Options::default() };
        let score = betweenness(&world, &graph, &options).unwrap()[beside.end as usize - 1];
        let paths = 3f64.powi(DIAMONDS as i32) + 1.0;
        assert!((score * paths - 1.0).abs() < 1e-12, "{score}");
    }
}

/// In these graphs a few sources hold nearly all of some score, or one vertex has nearly all paths.
#[test]
fn a_bounded_sample_keeps_its_promise_where_sampling_is_hard() {
    const N: u64 = 3000;
    let star: Vec<_> = (1..N).map(|leaf| (0, leaf)).collect();
    let hub_of = |vertex: u64| vertex % 2;
    let barbell = (2..N - 20).map(|leaf| (hub_of(leaf), leaf)).chain([(0, N - 20), (N - 1, 1)]);
    let barbell: Vec<_> = barbell.chain((N - 20..N - 1).map(|link| (link, link + 1))).collect();
    // A tenth of the vertices reach the rest, all through vertex 0.
    let funnel: Vec<_> =
        (1..N).map(|other| if other % 10 == 0 { (other, 0) } else { (0, other) }).collect();

    let world = World::alone(&Resources { threads: NonZeroUsize::new(1), ..Resources::default() });
    let graphs = [
        Graph::from_edges(&world, N, star).unwrap(),
        Graph::from_edges(&world, N, barbell).unwrap(),
        Graph::from_arcs(&world, N, funnel).unwrap(),
    ];
    for graph in graphs {
        let exact = Options { normalized: true, ..Options::default() };
        let truth = betweenness(&world, &graph, &exact).unwrap();
        let mut worst_share = 0.0f64;
        for seed in 0..20 {
            let sources = Sources::Bounded { epsilon: 0.3, delta: 0.1, seed };
            let options = Options { sources, ..exact.clone() };
            let (scores, _) =
                world.install(|world| score(world, &graph, &options, None, &())).unwrap();
            let bound = scores.error_bound.unwrap();
            assert!(bound > 0.0 && bound <= 0.3, "{bound}");
            let errors =
                scores.columns[0].iter().zip(&truth).map(|(score, truth)| (score - truth).abs());
            worst_share = worst_share.max(errors.fold(0.0, f64::max) / bound);
        }
        assert!(worst_share > 0.0 && worst_share <= 1.0, "{worst_share}");
    }
}

#[test]
fn the_mean_over_every_sample_is_the_exact_score() {
    let world = World::join(&Resources::default()).unwrap();
    let pairs = [(0, 1), (1, 2), (2, 3), (3, 0), (3, 4), (4, 5), (1, 4)];
    for graph in
        [Graph::from_arcs(&world, 6, pairs).unwrap(), Graph::from_edges(&world, 6, pairs).unwrap()]
    {
        for (flags, size) in (0..6).flat_map(|flags| (1..6).map(move |size| (flags, size))) {
            let options = Options {
                normalized: flags % 2 == 1,
                endpoints: flags / 2 == 1,
                edges: flags / 2 == 2,
                ..Options::default()
            };
            let exact = betweenness(&world, &graph, &options).unwrap();
            let subsets: Vec<u32> =
                (0..64).filter(|subset: &u32| subset.count_ones() == size).collect();
            let mut mean = vec![0.0; exact.len()];
            for subset in &subsets {
                let vertices: Vec<u64> =
                    (0..6).filter(|vertex| subset >> vertex & 1 == 1).collect();
                let sources = Sources::Listed(
                    vertices.iter().map(|&vertex| Label::Id(vertex as i64)).collect(),
                );
                let unscaled = scale(&graph, &options, &Selection::of(Vec::new()));
                let scaling =
                    scale(&graph, &options, &Selection::of_sample(vertices, 6)) / unscaled;
                let sums =
                    betweenness(&world, &graph, &Options { sources, ..options.clone() }).unwrap();
                for (mean, sum) in mean.iter_mut().zip(sums) {
                    *mean += sum * scaling / subsets.len() as f64;
                }
            }
            assert!(
                mean.iter().zip(&exact).all(|(mean, exact)| (mean - exact).abs() < 1e-12),
                "{mean:?} {exact:?}"
            );
        }
    }
}
