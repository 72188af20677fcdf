//! Seeded comparisons with the sequential [`brandes`], which searches from one source at a time.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::*;
use crate::brandes;
use crate::graph::Totals;
use crate::lanes::{Kernel, Simd};
use crate::testing::{Expected, both_ways, graph_of, is_close};

fn grid(side: usize, mut weight: impl FnMut() -> f64) -> Adjacency {
    let across = (0..side * side).filter(|at| (at + 1) % side != 0).map(|at| (at, at + 1));
    let edges = across.chain((side..side * side).map(|at| (at - side, at)));
    graph_of(side * side, edges.flat_map(|(a, b)| both_ways((a, b, weight()))))
}

/// Junctions joined by chains, some of them one-way or doubled, with few distinct lengths. Some
/// junctions end up alone or out of reach.
fn streets(random: &mut Pcg64) -> Adjacency {
    let junctions = random.random_range(1..60usize);
    let unit = [1.0, 0.1, std::f64::consts::SQRT_2][random.random_range(0..3)];
    let one_way = [0.0, 0.3, 1.0][random.random_range(0..3)];
    let longest = random.random_range(1..5);
    let (mut count, mut arcs) = (junctions, Vec::new());
    for _ in 0..random.random_range(0..=2 * junctions) {
        let from = random.random_range(0..junctions);
        let to = (from + random.random_range(0..7)) % junctions;
        let steps = random.random_range(1..5);
        let lengths: Vec<_> = (0..steps).map(|_| random.random_range(1..=longest)).collect();
        for _ in 0..1 + usize::from(random.random_bool(0.2)) {
            let directions = if random.random_bool(one_way) { 1 } else { 2 };
            let stops: Vec<_> =
                [from].into_iter().chain(count..count + steps - 1).chain([to]).collect();
            count += steps - 1;
            for (ends, &length) in stops.windows(2).zip(&lengths) {
                arcs.extend(&both_ways((ends[0], ends[1], f64::from(length) * unit))[..directions]);
            }
        }
    }
    graph_of(count, arcs)
}

fn every_vertex(graph: &Adjacency) -> Vec<Start> {
    let start = |vertex| Start { vertex, weight: 1.0, own_share: 0.0 };
    (0..graph.row_count() as u64).map(start).collect()
}

fn build(graph: &Adjacency, targets: &[f64], witness_links: usize) -> Result<Hierarchy, GaveUp> {
    let allowance = Allowance { witness_links, ..Allowance::unlimited(u64::MAX) };
    Hierarchy::build(graph, TieMargin::of(graph).unwrap(), targets, &allowance, &false.into())
}

/// Scores `starts` in batches of `width`, checks the sums, and returns the vertices declined.
fn check_scores(
    (graph, hierarchy): (&Adjacency, &Hierarchy),
    starts: &[Start],
    targets: &[f64],
    (kind, kernel, width): (Sums, Kernel, usize),
) -> Vec<u64> {
    let mut scorer = Scorer::new(hierarchy, kernel, kind);
    let mut declined = Vec::new();
    for batch in starts.chunks(width) {
        declined.extend(scorer.run(batch).iter().map(|&place| batch[place].vertex));
    }
    let scored = starts.iter().filter(|start| !declined.contains(&start.vertex));
    let scored = scored.map(|start| (start.vertex, start.weight, start.own_share));
    let expected = Expected::of(graph, scored, targets, matches!(kind, Sums::VerticesAndTargets));
    let expected = if let Sums::Arcs = kind { expected.of_arcs } else { expected.of_vertices };
    assert_eq!(scorer.sums.len(), expected.len());
    for (place, (sum, expected)) in scorer.sums.iter().zip(expected).enumerate() {
        assert!(is_close(sum.value(), expected), "sum {place} is {}, not {expected}", sum.value());
    }
    declined
}

fn best_kernel() -> Kernel {
    Kernel::select(None).unwrap()
}

#[test]
fn scores_agree_with_the_reference() {
    let kernels = Simd::available();
    let mut pockets = 0;
    for seed in 0..300 {
        let random = &mut Pcg64::seed_from_u64(seed);
        let graph = streets(random);
        let target = |_| [0.0, 1.0, 1.0, 0.25, 7.0][random.random_range(0..5)];
        let targets: Vec<f64> = (0..graph.row_count()).map(target).collect();
        let hierarchy = build(&graph, &targets, 1 << random.random_range(0..10)).unwrap();
        pockets += hierarchy.pockets.list.len();

        let (mut starts, share) = (every_vertex(&graph), random.random_range(0.05..1.0));
        starts.retain(|_| random.random_bool(share));
        for start in &mut starts {
            start.weight = random.random_range(0.5..3.0);
            start.own_share = f64::from(random.random_range(0..3));
        }
        if random.random_bool(0.7) {
            starts.sort_by_key(|start| hierarchy.place_of(start.vertex));
        }
        let kind = [Sums::Vertices, Sums::VerticesAndTargets, Sums::Arcs][seed as usize % 3];
        let kernel = Kernel::select(Some(kernels[random.random_range(0..kernels.len())])).unwrap();
        let how = (kind, kernel, [1, 3, 8, 200][random.random_range(0..4)]);
        assert!(check_scores((&graph, &hierarchy), &starts, &targets, how).is_empty(), "{seed}");
    }
    assert!(pockets > 1000, "only {pockets} pockets");
}

#[test]
fn rows_agree_with_the_reference() {
    for seed in 0..60 {
        let random = &mut Pcg64::seed_from_u64(seed);
        let graph = streets(random);
        let hierarchy = build(&graph, &[], 1 << random.random_range(0..10)).unwrap();
        let starts = every_vertex(&graph);
        let mut rows = vec![(Vec::<f64>::new(), Vec::<f64>::new()); starts.len()];
        let declined = Measurer::new(&hierarchy, best_kernel()).run(&starts, true, &mut |part| {
            let (distances, counts) = &mut rows[part.row];
            assert_eq!(part.first_column, distances.len());
            distances.extend(part.distances);
            counts.extend(part.path_counts);
        });
        assert!(declined.is_empty());
        let totals = Measurer::new(&hierarchy, best_kernel()).add_up(&starts);
        for (source, (distances, counts)) in rows.into_iter().enumerate() {
            let (true_distances, true_counts) = brandes::shortest_paths(&graph, source);
            let parts = |of: Totals| [of.reached as f64, of.distances, of.reciprocals, of.farthest];
            let pairs = parts(totals[source]).into_iter().zip(parts(Totals::of(distances.clone())));
            assert!(pairs.into_iter().all(|(found, expected)| is_close(found, expected)));
            let true_counts: Vec<f64> =
                true_counts.into_iter().map(|count| count.to_f64()).collect();
            assert_eq!(counts, true_counts, "seed {seed}");
            assert!(distances.iter().zip(&true_distances).all(|(&a, &b)| is_close(a, b)));
        }
    }
}

#[test]
fn a_tie_in_doubt_is_never_decided() {
    let (mut gave_up, mut declined, mut served) = (0, 0, 0);
    for seed in 0..200 {
        // A nudge of 1e-7 ties from beyond the long arc, and from nowhere else.
        let random = &mut Pcg64::seed_from_u64(seed);
        let mut graph = streets(random);
        let count = graph.row_count();
        let Some(nudged) = graph.heads.len().checked_sub(1) else { continue };
        graph.weights.as_mut().unwrap()[random.random_range(0..=nudged)] += 1e-7;
        graph.heads.push(random.random_range(0..count as u64));
        graph.weights.as_mut().unwrap().push(1e6);
        graph.offsets.push(graph.heads.len());

        let targets = vec![1.0; count + 1];
        let Ok(hierarchy) = build(&graph, &targets, 100) else {
            gave_up += 1;
            continue;
        };
        let (starts, how) = (every_vertex(&graph), (Sums::Vertices, best_kernel(), 16));
        let left = check_scores((&graph, &hierarchy), &starts, &targets, how).len();
        declined += left;
        served += starts.len() - left;
    }
    assert!(gave_up > 10 && declined > 100 && served > 100, "{gave_up} {declined} {served}");
}

#[test]
fn counts_near_overflow_are_declined() {
    // A row of diamonds doubles the paths at every third vertex.
    let diamonds = |count: usize| {
        let sides = [(0, 1), (0, 2), (1, 3), (2, 3)];
        let arcs = (0..count).flat_map(|at| sides.map(|(a, b)| (3 * at + a, 3 * at + b, 1.0)));
        graph_of(3 * count + 1, arcs)
    };
    let (mut too_many, mut declined) = (0, 0);
    for count in (1000..4000).step_by(250) {
        let graph = diamonds(count);
        let hierarchy = match build(&graph, &[], 100) {
            Ok(hierarchy) => hierarchy,
            Err(reason) => {
                too_many += usize::from(reason == GaveUp::HugeCounts);
                continue;
            }
        };
        let start = [Start { vertex: 0, weight: 1.0, own_share: 0.0 }];
        let mut measurer = Measurer::new(&hierarchy, best_kernel());
        assert_eq!(measurer.run(&start, true, &mut |_| ()), [0]);
        let mut scorer = Scorer::new(&hierarchy, best_kernel(), Sums::Vertices);
        let is_declined = scorer.run(&start) == [0];
        declined += usize::from(is_declined);
        let expected = if is_declined { 0 } else { 3 * (count - 1) };
        assert!(is_close(scorer.sums[3].value(), expected as f64));
    }
    assert!(too_many > 0 && declined > 0, "{too_many} {declined}");
}

#[test]
fn threads_do_not_change_the_hierarchy() {
    let random = &mut Pcg64::seed_from_u64(1);
    let graph = grid(40, || f64::from(random.random_range(1..20)));
    let sums = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let hierarchy = pool.install(|| build(&graph, &[], 4000)).unwrap();
        let mut scorer = Scorer::new(&hierarchy, best_kernel(), Sums::Vertices);
        scorer.run(&every_vertex(&graph)[..100]);
        (hierarchy.tree.positions.clone(), scorer.sums)
    });
    assert!(sums[0] == sums[1]);
}

#[test]
fn a_run_tries_only_what_can_pay() {
    let attempt = |graph: &Adjacency, searches, bytes| {
        let allowance = Allowance::of_run(graph, searches, bytes)?;
        Hierarchy::build(graph, TieMargin::of(graph).unwrap(), &[], &allowance, &false.into())
            .map(drop)
    };
    let random = &mut Pcg64::seed_from_u64(1);
    let city = grid(60, || f64::from(random.random_range(1..100)));
    assert_eq!(attempt(&city, 1800, u64::MAX), Ok(()));
    assert_eq!(attempt(&city, 20, u64::MAX), Err(GaveUp::FewSources));
    assert_eq!(attempt(&city, 1800, 1 << 20), Err(GaveUp::TooLarge));

    let mut even = grid(60, || 2.0);
    let gave_up = attempt(&even, 1800, u64::MAX);
    assert!(matches!(gave_up, Err(GaveUp::TooDense { left: 2000.. })), "{gave_up:?}");
    even.weights = None;
    assert_eq!(attempt(&even, 1800, u64::MAX), Err(GaveUp::NotRoadLike));
}
