//! Lets one source stand for others that would give the same dependencies.

use super::forest::Mass;
use super::{Request, Scored, Set};
use crate::engine::Source;
use crate::graph::Adjacency;

/// The searches that are left, and how to mend their scores.
#[derive(Default)]
pub(super) struct Merged {
    pub(super) sources: Vec<Source>,
    /// (place of a score, what it lacks)
    pub(super) additions: Vec<(usize, f64)>,
    pub(super) shares: Vec<Share>,
}

/// The score at `place` is `weight` parts of the total of the scores in its `pool`.
#[derive(Clone, Copy)]
pub(super) struct Share {
    pub(super) place: usize,
    /// The place of one of them.
    pub(super) pool: usize,
    pub(super) weight: f64,
}

/// Merges twins, whether they are neighbours or not. Exchanging two twins leaves the graph as it
/// is, and neither is on the other's paths.
pub(super) fn of_symmetric(arcs: &Adjacency, masses: &[Mass], scored: Scored, set: Set) -> Merged {
    let mut weights: Vec<f64> = masses.iter().map(|mass| mass.sources).collect();
    let mut merged = Merged::default();
    let class = |vertex: usize| {
        let Mass { sources, targets } = masses[vertex];
        match (scored, set) {
            (Scored::Arcs | Scored::Edges, _) => [sources, targets].map(f64::to_bits),
            (_, Set::One) => [0, targets.to_bits()],
            (_, Set::Two) => [0, 0],
        }
    };
    let mut leaders: Vec<usize> = Vec::new();
    for adjacent in [false, true] {
        let candidates = (0..weights.len()).filter(|&vertex| weights[vertex] > 0.0);
        for mut twins in find_twins(arcs, candidates, adjacent, class) {
            // The search counts every twin but the leader as a target. With the heaviest target
            // as leader, the paths between twins are undercounted, and no score need shrink.
            twins.sort_by(|&a, &b| masses[b].targets.total_cmp(&masses[a].targets));
            let leader = twins[0];
            let mut missed = 0.0;
            for &twin in &twins[1..] {
                missed += weights[twin] * (masses[leader].targets - masses[twin].targets);
                weights[leader] += std::mem::take(&mut weights[twin]);
                if scored.has_arcs() {
                    leaders.extend(leaders.len()..weights.len());
                    leaders[twin] = leader;
                }
            }
            if !adjacent && missed > 0.0 {
                let between = arcs.row(leader);
                let share = missed / between.len() as f64;
                merged.additions.extend(between.iter().map(|&vertex| (vertex as usize, share)));
            }
        }
    }
    if !leaders.is_empty() {
        merged.shares = pool_arcs_of_twins(arcs, &leaders, scored);
    }
    merged.sources = sources(arcs, &weights, |_| 0.0);
    merged
}

/// Twins of equal mass are alike in every way, so arcs that exchanging them would exchange have
/// equal scores: the mean of what the searches from the `leaders` gave them.
fn pool_arcs_of_twins(arcs: &Adjacency, leaders: &[usize], scored: Scored) -> Vec<Share> {
    let first_scores = scored.first_scores(arcs).unwrap_or_default();
    // For each leader, one of its twins.
    let mut partners = vec![None; leaders.len()];
    for (twin, &leader) in leaders.iter().enumerate().filter(|(twin, leader)| twin != *leader) {
        partners[leader] = Some(twin);
    }
    let place_of = |tail: usize, head: usize| {
        let (tail, head) =
            if scored == Scored::Edges && head < tail { (head, tail) } else { (tail, head) };
        let heads = &arcs.heads[scored.arcs_of(arcs, tail)];
        first_scores[tail] + heads.partition_point(|&other| other < head as u64)
    };
    let mut shares = Vec::new();
    for (tail, &from) in leaders.iter().enumerate() {
        for (place, &head) in (first_scores[tail]..).zip(&arcs.heads[scored.arcs_of(arcs, tail)]) {
            let to = leaders[head as usize];
            if let Some(partner) = partners[from].or(partners[to]) {
                let pool = place_of(from, if from == to { partner } else { to });
                shares.push(Share { place, pool, weight: 1.0 });
            }
        }
    }
    shares
}

/// Only a source that none of its own paths can return to is merged.
pub(super) fn of_directed(arcs: &Adjacency, masses: &[Mass], request: &Request) -> Merged {
    let Request { scored, set, has_certain_ties, .. } = *request;
    let mut weights: Vec<f64> = masses.iter().map(|mass| mass.sources).collect();
    let mut merged = Merged::default();
    let upstream = upstream(arcs, scored == Scored::Vertices && set == Set::Two);

    // The paths of a source with one arc are those of that arc's head, and all pass through it.
    // A source that others follow must be searched from, to learn what it scores from them.
    let mut followers = vec![0.0; arcs.row_count()];
    for &vertex in upstream.iter().filter(|_| scored == Scored::Vertices && has_certain_ties) {
        if let [head] = *arcs.row(vertex)
            && followers[vertex] == 0.0
        {
            let weight = std::mem::take(&mut weights[vertex]);
            weights[head as usize] += weight;
            followers[head as usize] += weight;
        }
    }

    let candidates = upstream.into_iter().filter(|&vertex| {
        weights[vertex] > 0.0 && followers[vertex] == 0.0 && !arcs.row(vertex).is_empty()
    });
    for twins in find_twins(arcs, candidates, false, |_| [0, 0]) {
        // With no incoming arc, a twin and its arcs score from its own paths alone.
        let places = |vertex: usize| match scored {
            Scored::Vertices => 0..0,
            Scored::Endpoints => vertex..vertex + 1,
            Scored::Arcs | Scored::Edges => arcs.span(vertex),
        };
        for &twin in &twins {
            let pooled = places(twin).zip(places(twins[0]));
            let weight = weights[twin];
            merged.shares.extend(pooled.map(|(place, pool)| Share { place, pool, weight }));
        }
        for &twin in &twins[1..] {
            weights[twins[0]] += std::mem::take(&mut weights[twin]);
        }
    }
    let own_shares = if scored == Scored::Endpoints { &weights } else { &followers };
    merged.sources = sources(arcs, &weights, |vertex| own_shares[vertex]);
    merged
}

/// The vertices with no incoming arc, and if `beyond` all that no cycle leads to, tails first.
fn upstream(arcs: &Adjacency, beyond: bool) -> Vec<usize> {
    let mut tails_left = vec![0u32; arcs.row_count()];
    for &head in &arcs.heads {
        tails_left[head as usize] += 1;
    }
    let mut found: Vec<_> = (0..tails_left.len()).filter(|&head| tails_left[head] == 0).collect();
    let mut next = 0;
    while beyond && next < found.len() {
        for head in arcs.row(found[next]).iter().map(|&head| head as usize) {
            tails_left[head] -= 1;
            if tails_left[head] == 0 {
                found.push(head);
            }
        }
        next += 1;
    }
    found
}

/// The vertices that still have a weight, less those with no arc to leave by.
fn sources(arcs: &Adjacency, weights: &[f64], own_share: impl Fn(usize) -> f64) -> Vec<Source> {
    let live =
        (0..weights.len()).filter(|&vertex| weights[vertex] > 0.0 && !arcs.row(vertex).is_empty());
    live.map(|vertex| Source {
        weight: weights[vertex],
        own_share: own_share(vertex),
        ..Source::new(vertex as u64)
    })
    .collect()
}

/// The groups of `candidates`, each ascending, that have the same `class` and the same heads in an
/// unweighted graph. If `adjacent`, a vertex counts among its own heads.
fn find_twins(
    arcs: &Adjacency,
    candidates: impl Iterator<Item = usize>,
    adjacent: bool,
    class: impl Fn(usize) -> [u64; 2],
) -> Vec<Vec<usize>> {
    if arcs.weights.is_some() {
        return Vec::new();
    }
    let neighbourhood = |vertex: usize| {
        let row = arcs.row(vertex);
        let (before, after) = row.split_at(row.partition_point(|&head| head < vertex as u64));
        before.iter().copied().chain(adjacent.then_some(vertex as u64)).chain(after.iter().copied())
    };
    let digest = |vertex: usize| {
        let own = if adjacent { scramble(vertex as u64) } else { 0 };
        let heads = arcs.row(vertex).iter().map(|&head| scramble(head));
        let [first, second] = class(vertex);
        heads.fold(own, u64::wrapping_add) ^ scramble(!scramble(!first) ^ second)
    };
    let mut keyed: Vec<_> = candidates.map(|vertex| (digest(vertex), vertex)).collect();
    keyed.sort_unstable_by_key(|&(digest, _)| digest);
    let groups = keyed.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1).map(|alike| {
        let mut twins: Vec<usize> = alike.iter().map(|&(_, vertex)| vertex).collect();
        twins.sort_unstable();
        let first = twins[0];
        twins.retain(|&twin| {
            class(twin) == class(first) && neighbourhood(twin).eq(neighbourhood(first))
        });
        twins
    });
    groups.collect()
}

/// A quick hash whose sums seldom collide.
fn scramble(word: u64) -> u64 {
    let product =
        u128::from(word ^ 0x243f_6a88_85a3_08d3) * u128::from(word ^ 0x9e37_79b9_7f4a_7c15);
    (product >> 64) as u64 ^ product as u64
}
