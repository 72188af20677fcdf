//! A sample of the arcs, from which the blocks are chosen without a pass over the graph.

use xxhash_rust::xxh3::xxh3_64;

use crate::comm::Comm;
use crate::graph::Graph;

/// This many arcs, or up to twice as many, give a rank's load to within about 1%.
const ARCS_PER_RANK: u64 = 1 << 13;

/// Some of the arcs that this rank has read. A small graph is taken whole.
pub(super) struct Sample {
    /// The tail and the head of each.
    pub(super) arcs: Vec<(u64, u64)>,
    /// How many arcs of the graph each stands for. It is the same on every rank.
    pub(super) stride: u64,
}

impl Sample {
    /// Takes one arc from every run of `stride`, at a hashed offset so that a regular graph's
    /// period cannot bias it.
    pub(super) fn take(comm: &Comm, graph: &Graph) -> Self {
        let stride = 1 << (graph.arc_count() / (comm.size() as u64 * ARCS_PER_RANK)).max(1).ilog2();
        let mut arcs = Vec::new();
        let mut row = 0;
        for first in (0..graph.arcs.heads.len() as u64).step_by(stride as usize) {
            let arc = (first + (hash(first) & (stride - 1))) as usize;
            let Some(&head) = graph.arcs.heads.get(arc) else { break };
            while graph.arcs.offsets[row + 1] <= arc {
                row += 1;
            }
            arcs.push((graph.vertices.start + row as u64, head));
        }
        Self { arcs, stride }
    }

    /// Estimates how many arcs of the whole graph meet a `condition` on their tail and head.
    pub(super) fn count(&self, comm: &Comm, condition: impl Fn(u64, u64) -> bool) -> u64 {
        let ours = self.arcs.iter().filter(|&&(tail, head)| condition(tail, head)).count();
        comm.sum(ours as u64) * self.stride
    }
}

/// Stands in for a random draw, and is the same in every run.
pub(super) fn hash(value: u64) -> u64 {
    xxh3_64(&value.to_le_bytes())
}
