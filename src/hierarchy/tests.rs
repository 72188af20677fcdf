//! Seeded comparisons with the rule for ties, applied to one source at a time.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::*;
use crate::graph::group_by_key;
use crate::lanes::{Kernel, Simd};
use crate::numbers::ties;

fn graph_of(count: usize, arcs: impl IntoIterator<Item = (usize, usize, f64)>) -> Adjacency {
    let mut arcs: Vec<_> = arcs.into_iter().filter(|arc| arc.0 != arc.1).collect();
    arcs.sort_by(|a, b| a.partial_cmp(b).unwrap());
    arcs.dedup_by_key(|arc| (arc.0, arc.1));
    let (offsets, heads) = group_by_key(count, arcs.iter().map(|arc| (arc.0, arc.1 as u64)));
    Adjacency { offsets, heads, weights: Some(arcs.iter().map(|arc| arc.2).collect()) }
}

fn both_ways((a, b, weight): (usize, usize, f64)) -> [(usize, usize, f64); 2] {
    [(a, b, weight), (b, a, weight)]
}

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
    Hierarchy::build(graph, TieMargin::of(graph).unwrap(), targets, &allowance)
}

/// The shortest paths from one source, with the tight (arc, tail, head) nearest first.
struct Reference {
    distances: Vec<f64>,
    counts: Vec<f64>,
    tight: Vec<(usize, usize, usize)>,
}

impl Reference {
    fn new(graph: &Adjacency, source: usize) -> Self {
        let leaving =
            |tail| graph.span(tail).map(move |arc| (arc, tail, graph.heads[arc] as usize));
        let mut distances = vec![f64::INFINITY; graph.row_count()];
        distances[source] = 0.0;
        let mut queue = std::collections::VecDeque::from([source]);
        while let Some(tail) = queue.pop_front() {
            for (arc, _, head) in leaving(tail) {
                if distances[tail] + graph.weight(arc) < distances[head] {
                    distances[head] = distances[tail] + graph.weight(arc);
                    queue.push_back(head);
                }
            }
        }
        let reached = (0..graph.row_count()).filter(|&tail| distances[tail].is_finite());
        let mut tight: Vec<_> = reached.flat_map(leaving).collect();
        tight.retain(|&(arc, tail, head)| {
            distances[tail] + graph.weight(arc) <= ties::longest_tie(distances[head])
        });
        tight.sort_by(|a, b| distances[a.1].total_cmp(&distances[b.1]));
        let mut counts = vec![0.0; graph.row_count()];
        counts[source] = 1.0;
        for &(_, tail, head) in &tight {
            counts[head] += counts[tail];
        }
        Self { distances, counts, tight }
    }
}

fn expected_sums(graph: &Adjacency, starts: &[Start], targets: &[f64], kind: Sums) -> Vec<f64> {
    let mut of_vertices = vec![0.0; graph.row_count()];
    let mut of_arcs = vec![0.0; graph.heads.len()];
    for start in starts {
        let source = start.vertex as usize;
        let Reference { counts, tight, .. } = Reference::new(graph, source);
        let mut dependencies = vec![0.0; counts.len()];
        for &(arc, tail, head) in tight.iter().rev() {
            let share = counts[tail] / counts[head] * (targets[head] + dependencies[head]);
            of_arcs[arc] += start.weight * share;
            dependencies[tail] += share;
        }
        of_vertices[source] += start.own_share * dependencies[source];
        for vertex in (0..counts.len()).filter(|&vertex| vertex != source && counts[vertex] > 0.0) {
            let ending = if let Sums::VerticesAndTargets = kind { targets[vertex] } else { 0.0 };
            of_vertices[vertex] += start.weight * (dependencies[vertex] + ending);
        }
    }
    if let Sums::Arcs = kind { of_arcs } else { of_vertices }
}

fn is_close(found: f64, expected: f64) -> bool {
    found == expected || (found - expected).abs() <= 1e-11 * expected.min(f64::MAX)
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
    let mut scored = starts.to_vec();
    scored.retain(|start| !declined.contains(&start.vertex));
    let expected = expected_sums(graph, &scored, targets, kind);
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
        assert_eq!(check_scores((&graph, &hierarchy), &starts, &targets, how), [], "seed {seed}");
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
        for (source, (distances, counts)) in rows.into_iter().enumerate() {
            let expected = Reference::new(&graph, source);
            assert_eq!(counts, expected.counts, "seed {seed}");
            assert!(distances.iter().zip(&expected.distances).all(|(&a, &b)| is_close(a, b)));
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
    assert_eq!(build(&diamonds(4000), &[], 100).err(), Some(GaveUp::HugeCounts));

    let graph = diamonds(1000);
    let (hierarchy, targets) = (build(&graph, &[], 100).unwrap(), vec![1.0; graph.row_count()]);
    let starts = [0, 2000].map(|vertex| Start { vertex, weight: 1.0, own_share: 0.0 });
    let how = (Sums::Vertices, best_kernel(), 1);
    assert_eq!(check_scores((&graph, &hierarchy), &starts, &targets, how), [0]);
    let mut measurer = Measurer::new(&hierarchy, best_kernel());
    assert!(measurer.run(&starts, true, &mut |_| ()).contains(&0));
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
        Hierarchy::build(graph, TieMargin::of(graph).unwrap(), &[], &allowance).map(drop)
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
