//! Exact reductions: less work, and the same scores.
//!
//! They need the whole graph, so they run on the root and only where it fits. What they leave is
//! partitioned like any other graph. The ideas are those of BADIOS (Sariyüce, Kaya, Saule and
//! Çatalyürek), in a form that serves any weights of sources and targets: a vertex may stand for
//! several of each. No step subtracts one score from another, so small scores keep their digits.

mod blocks;
mod forest;
mod sources;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::ops::Range;

use crate::comm::Comm;
use crate::engine::Source;
use crate::graph::{Adjacency, Graph, Labels};

use forest::Mass;
use sources::{Merged, Share};

/// A numbered set of reductions. A checkpoint's sums mean nothing without the very problem that
/// its set left, so a set never changes once it is released.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Set {
    /// Blocks, twins that stand for equally many targets, and sources with no incoming arc.
    One = 1,
    /// Also twins of any mass, and sources that no cycle leads to.
    Two = 2,
}

impl Set {
    /// What a new run makes.
    pub(crate) const LATEST: Self = Self::Two;

    pub(crate) fn numbered(number: u32) -> Option<Self> {
        [Self::One, Self::Two].into_iter().find(|&set| set as u32 == number)
    }
}

/// What has a score.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scored {
    Vertices,
    /// Vertices, for which a path counts at its two ends as well.
    Endpoints,
    /// Those of a directed graph.
    Arcs,
    /// Those of an undirected graph, each at its earlier end.
    Edges,
}

impl Scored {
    fn has_arcs(self) -> bool {
        matches!(self, Self::Arcs | Self::Edges)
    }

    /// The arcs out of `tail` that have a score, if arcs or edges do.
    fn arcs_of(self, arcs: &Adjacency, tail: usize) -> Range<usize> {
        let span = arcs.span(tail);
        if self != Self::Edges {
            return span;
        }
        span.start + arcs.row(tail).partition_point(|&head| head < tail as u64)..span.end
    }

    /// If arcs or edges are scored, the place of each row's first score.
    fn first_scores(self, arcs: &Adjacency) -> Option<Vec<usize>> {
        let mut next = 0;
        let first_of = |tail| {
            let first = next;
            next += self.arcs_of(arcs, tail).len();
            first
        };
        self.has_arcs().then(|| (0..arcs.row_count()).map(first_of).collect())
    }
}

/// The problem to reduce. It is the same on every rank.
pub(crate) struct Request<'a> {
    pub(crate) sources: &'a [Source],
    /// How many targets each vertex stands for. Empty if each stands for itself.
    pub(crate) target_weights: &'a [f64],
    pub(crate) scored: Scored,
    pub(crate) set: Set,
    /// Whether lengths tie alike from every source. If not, a directed graph's sources stay put.
    pub(crate) has_certain_ties: bool,
}

/// A smaller problem whose scores give those of the original.
pub(crate) struct Reduction {
    pub(crate) sources: Vec<Source>,
    /// Present if the graph was cut into biconnected blocks. Endpoints are then already counted.
    pub(crate) split: Option<Split>,
    pub(crate) restoration: Restoration,
}

pub(crate) struct Split {
    /// The blocks side by side, all on the root.
    pub(crate) graph: Graph,
    /// How many targets each vertex of `graph` stands for, on every rank.
    pub(crate) target_weights: Vec<f64>,
}

/// The way back from the scores of the smaller problem. It is empty but on the root.
pub(crate) struct Restoration {
    additions: Vec<(usize, f64)>,
    shares: Vec<Share>,
    /// See [`blocks::Blocks`].
    originals_and_known: Option<(Vec<usize>, Vec<f64>)>,
}

/// The most memory that the root takes for the reductions, and for the graph that they leave.
pub(crate) fn peak_bytes(graph: &Graph, scored: Scored) -> u64 {
    let arc_bytes = if graph.is_weighted() { 32 } else { 16 };
    let score_bytes = if scored.has_arcs() { 48 } else { 0 };
    graph.arc_count() * (arc_bytes + score_bytes) + graph.vertex_count() * 200
}

/// `whole` is all of `graph` on the root, and empty on the other ranks.
pub(crate) fn reduce(
    comm: &Comm,
    graph: &Graph,
    whole: Cow<Adjacency>,
    request: &Request,
) -> Reduction {
    let Request { sources, target_weights, scored, set, .. } = *request;
    let mass = |vertex| Mass { sources: 0.0, targets: *target_weights.get(vertex).unwrap_or(&1.0) };
    let mut masses: Vec<Mass> = (0..whole.row_count()).map(mass).collect();
    for source in sources.iter().filter(|_| comm.is_root()) {
        masses[source.vertex as usize].sources = source.weight;
    }

    let (merged, split, originals_and_known) = if comm.any(graph.directed && !is_symmetric(&whole))
    {
        (sources::of_directed(&whole, &masses, request), None, None)
    } else {
        let blocks = blocks::split(&whole, &masses, scored);
        drop(whole);
        let merged = sources::of_symmetric(&blocks.arcs, &blocks.masses, scored, set);
        let target_weights: Vec<f64> = blocks.masses.iter().map(|mass| mass.targets).collect();
        let labels = Labels::Counted { first: 0 };
        let split = Split {
            graph: Graph::from_share(comm, labels, blocks.arcs, scored == Scored::Arcs),
            target_weights: comm.concatenate(&target_weights),
        };
        (merged, Some(split), Some((blocks.originals, blocks.known)))
    };
    let Merged { sources, additions, shares } = merged;
    let restoration = Restoration { additions, shares, originals_and_known };
    Reduction { sources: comm.concatenate(&sources), split, restoration }
}

impl Restoration {
    /// Turns this rank's `scores` of the smaller problem into its `count` scores of the original.
    pub(crate) fn restore(self, comm: &Comm, scores: Vec<f64>, count: usize) -> Vec<f64> {
        if self.originals_and_known.is_none() && !comm.any(!self.shares.is_empty()) {
            return scores;
        }
        let all = comm.sum(scores.len() as u64);
        let mut scores = comm.reslice(&scores, if comm.is_root() { 0..all } else { 0..0 });
        for (place, missed) in self.additions {
            scores[place] += missed;
        }
        share_out(&self.shares, &mut scores);
        if let Some((originals, mut totals)) = self.originals_and_known {
            for (original, score) in originals.into_iter().zip(scores) {
                totals[original] += score;
            }
            scores = totals;
        }
        comm.scatter(&scores, count)
    }
}

fn share_out(shares: &[Share], scores: &mut [f64]) {
    // The total score and the total weight.
    let mut pools = vec![[0.0; 2]; if shares.is_empty() { 0 } else { scores.len() }];
    for &Share { place, pool, weight } in shares {
        pools[pool][0] += scores[place];
        pools[pool][1] += weight;
    }
    for &Share { place, pool, weight } in shares {
        scores[place] = pools[pool][0] / pools[pool][1] * weight;
    }
}

/// Whether every arc has a reverse of the same weight.
fn is_symmetric(arcs: &Adjacency) -> bool {
    // Rows are sorted, so as the tails ascend each reverse must be the next arc of its row.
    let mut next = arcs.offsets.clone();
    (0..arcs.row_count()).all(|tail| {
        arcs.span(tail).all(|arc| {
            let head = arcs.heads[arc] as usize;
            let reverse = next[head];
            next[head] += 1;
            reverse < arcs.offsets[head + 1]
                && arcs.heads[reverse] == tail as u64
                && arcs.weight(reverse) == arcs.weight(arc)
        })
    })
}
