//! Blocks made of stripes: ranges of ids that are dealt round the ranks.
//!
//! Every rank can find any vertex's owner from a small table. Stripes keep what locality the ids
//! have, and a small-world graph seldom has any other.

use super::dealing::{VERTEX_COST, deal};
use super::hubs::Hubs;
use super::owners::Place;
use super::sample::Sample;
use crate::comm::Comm;
use crate::graph::Graph;

/// Stripes are made of granules, which are a power of two long so that a lookup is one shift.
const GRANULES_PER_RANK: usize = 512;
/// The most stripes per rank when neighbours have similar ids.
const MOST_STRIPES_PER_RANK: u64 = 64;
/// In a small world one round can fall mostly on a few dense clusters, which must be shared out.
const LEAST_IN_SMALL_WORLD: u64 = 16;

pub(super) struct Stripes {
    granule_bits: u32,
    /// The place of each granule's first vertex.
    granules: Vec<Place>,
    block_lengths: Vec<u64>,
    vertex_count: u64,
}

impl Stripes {
    pub(super) fn balanced(
        comm: &Comm,
        graph: &Graph,
        sample: &Sample,
        hubs: &Hubs,
        stripes_per_rank: usize,
    ) -> Self {
        let vertex_count = graph.vertex_count();
        let granule_bits = (vertex_count / (comm.size() * GRANULES_PER_RANK) as u64).max(1).ilog2();
        let mut arcs_held = vec![0; vertex_count.div_ceil(1 << granule_bits) as usize];
        for &(tail, head) in &sample.arcs {
            let holder = if hubs.index_of(head).is_some() { tail } else { head };
            arcs_held[(holder >> granule_bits) as usize] += sample.stride;
        }
        let mut costs = comm.sum_each(&arcs_held);
        for cost in &mut costs {
            *cost += VERTEX_COST << granule_bits;
        }

        let mut block_lengths = vec![0; comm.size()];
        let mut granules = Vec::with_capacity(costs.len());
        for (index, rank) in (0..).zip(deal(&costs, comm.size(), stripes_per_rank)) {
            let length = &mut block_lengths[rank as usize];
            granules.push(Place { rank, position: *length as u32 });
            *length += (vertex_count - (index << granule_bits)).min(1 << granule_bits);
        }
        Self { granule_bits, granules, block_lengths, vertex_count }
    }

    #[inline(always)]
    pub(super) fn place(&self, vertex: u64) -> Place {
        let first = self.granules[(vertex >> self.granule_bits) as usize];
        let offset = vertex & ((1 << self.granule_bits) - 1);
        Place { position: first.position + offset as u32, ..first }
    }

    pub(super) fn block_length(&self, rank: usize) -> usize {
        self.block_lengths[rank] as usize
    }

    /// A rank's vertices, in ascending order.
    pub(super) fn block(&self, rank: usize) -> Vec<u64> {
        let mut block = Vec::with_capacity(self.block_length(rank));
        for (index, granule) in (0u64..).zip(&self.granules) {
            if granule.rank as usize == rank {
                let end = self.vertex_count.min((index + 1) << self.granule_bits);
                block.extend(index << self.granule_bits..end);
            }
        }
        block
    }
}

/// As many as can be had without cutting up the locality of a mesh or a web crawl.
pub(super) fn count_per_rank(
    comm: &Comm,
    graph: &Graph,
    sample: &Sample,
    is_small_world: bool,
) -> usize {
    // The arcs, counted by the number of bits in the gap between their ends.
    let mut by_gap = [0; u64::BITS as usize + 1];
    for &(tail, head) in &sample.arcs {
        by_gap[(u64::BITS - head.abs_diff(tail).leading_zeros()) as usize] += 1;
    }
    let by_gap = comm.sum_each(&by_gap);
    let covers_most =
        |bits: &usize| 4 * by_gap[..=*bits].iter().sum::<u64>() >= 3 * by_gap.iter().sum::<u64>();
    let usual_gap = 1 << (0..u64::BITS as usize).find(covers_most).unwrap_or(0);
    if usual_gap > graph.vertex_count() / 32 {
        // The ids have no locality to keep, so nearly every granule is a stripe of its own.
        return 4 * GRANULES_PER_RANK;
    }
    let block_length = graph.vertex_count() / comm.size() as u64;
    let least = if is_small_world { LEAST_IN_SMALL_WORLD } else { 1 };
    (block_length / (8 * usual_gap)).clamp(least, MOST_STRIPES_PER_RANK) as usize
}
