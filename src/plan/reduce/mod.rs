//! Exact reductions: less work, and the same scores.
//!
//! They need the whole graph, so they run on the root and only where it fits. What they leave is
//! partitioned like any other graph. The ideas are those of BADIOS (Sariyüce, Kaya, Saule and
//! Çatalyürek), in a form that serves any set of sources: a vertex may stand for several sources
//! and several targets.

mod blocks;
mod sources;

use std::borrow::Cow;

use crate::comm::Comm;
use crate::engine::Source;
use crate::graph::{Adjacency, Graph, Labels};

/// A smaller problem whose scores give those of the original.
pub(crate) struct Reduction {
    pub(crate) sources: Vec<Source>,
    /// Present if the graph was cut into biconnected blocks.
    pub(crate) split: Option<Split>,
}

pub(crate) struct Split {
    /// The blocks side by side, all on the root.
    pub(crate) graph: Graph,
    /// How many targets each vertex of `graph` stands for, on every rank.
    pub(crate) target_weights: Vec<f64>,
    /// On the root, the original of each vertex of `graph`.
    originals: Vec<u32>,
    /// On the root, what each original vertex scores from pairs that it separates.
    separated_pairs: Vec<f64>,
}

/// The most memory that the root takes for the reductions, and for the graph that they leave.
pub(crate) fn peak_bytes(graph: &Graph) -> u64 {
    let arc_bytes = if graph.is_weighted() { 32 } else { 16 };
    graph.arc_count() * arc_bytes + graph.vertex_count() * 160
}

pub(crate) fn reduce(comm: &Comm, graph: &Graph, vertices: &[u64]) -> Reduction {
    let whole =
        if comm.size() == 1 { Cow::Borrowed(&graph.arcs) } else { Cow::Owned(graph.gather(comm)) };
    let mut source_weights = vec![0.0; whole.row_count()];
    if comm.is_root() {
        vertices.iter().for_each(|&vertex| source_weights[vertex as usize] = 1.0);
    }
    if comm.any(graph.directed && !is_symmetric(&whole)) {
        let sources = sources::of_directed(&whole, source_weights);
        return Reduction { sources: comm.concatenate(&sources), split: None };
    }

    let blocks = blocks::split(&whole, &source_weights);
    drop(whole);
    let sources =
        sources::of_symmetric(&blocks.arcs, blocks.source_weights, &blocks.target_weights);
    let split = Split {
        graph: Graph::from_share(comm, Labels::Counted { first: 0 }, blocks.arcs, false),
        target_weights: comm.concatenate(&blocks.target_weights),
        originals: blocks.originals,
        separated_pairs: blocks.separated_pairs,
    };
    Reduction { sources: comm.concatenate(&sources), split: Some(split) }
}

impl Split {
    /// Turns this rank's scores of the blocks into its scores of the `original` graph.
    pub(crate) fn restore(self, comm: &Comm, original: &Graph, scores: &[f64]) -> Vec<f64> {
        let mut totals = self.separated_pairs;
        self.originals
            .iter()
            .zip(scores)
            .for_each(|(&vertex, score)| totals[vertex as usize] += score);
        comm.reslice(&totals, original.vertices.clone())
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
