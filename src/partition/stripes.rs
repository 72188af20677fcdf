//! Which rank owns a vertex.
//!
//! The vertices are cut into stripes of equal work, which are dealt round the ranks: a
//! block-cyclic partition. With one stripe a rank the totals would balance but not the rounds,
//! because a search moves through the ids as it goes, and a round lasts as long as its slowest
//! rank.

use super::Layout;
use crate::comm::Comm;
use crate::graph::Graph;
use crate::technique::Technique;

/// Stripes are made of granules, which are a power of two long so that a lookup is one shift.
const GRANULES_A_RANK: u64 = 512;
const MOST_STRIPES_A_RANK: u64 = 64;
/// The work of a vertex, in arcs.
const VERTEX_COST: u64 = 8;

pub(super) struct Stripes {
    granule_bits: u32,
    granules: Vec<Granule>,
    vertex_count: u64,
}

struct Granule {
    owner: usize,
    /// Where its first vertex stands in the owner's block.
    position: usize,
}

impl Stripes {
    pub(super) fn balanced(comm: &Comm, graph: &Graph, layout: Layout) -> Self {
        let (vertex_count, ranks) = (graph.vertex_count(), comm.size() as u64);
        let granule_bits = (vertex_count / (ranks * GRANULES_A_RANK)).max(1).ilog2();
        let mut arcs_in = vec![0; vertex_count.div_ceil(1 << granule_bits) as usize];
        if ranks > 1 {
            graph.arcs.heads.iter().for_each(|head| arcs_in[(head >> granule_bits) as usize] += 1);
        }
        let mut costs = comm.sum_each(&arcs_in);
        costs.iter_mut().for_each(|cost| *cost += VERTEX_COST << granule_bits);

        let stripe_count = match layout {
            Layout::Fast | Layout::FastWithProxies if ranks > 1 && Technique::Striping.is_on() => {
                ranks * stripes_a_rank(comm, graph)
            }
            _ => ranks,
        };
        let total = u128::from(costs.iter().sum::<u64>());
        let (mut cost_before, mut block_lengths) = (0, vec![0; comm.size()]);
        let granules = costs.iter().map(|cost| {
            let stripe = u128::from(cost_before + cost / 2) * u128::from(stripe_count) / total;
            let owner = stripe as usize % comm.size();
            let position = block_lengths[owner];
            cost_before += cost;
            block_lengths[owner] += 1 << granule_bits;
            Granule { owner, position }
        });
        Self { granule_bits, granules: granules.collect(), vertex_count }
    }

    /// The owner of `vertex`, and its position in the owner's block.
    #[inline]
    pub(super) fn locate(&self, vertex: u64) -> (usize, usize) {
        let granule = &self.granules[(vertex >> self.granule_bits) as usize];
        (granule.owner, granule.position + (vertex & ((1 << self.granule_bits) - 1)) as usize)
    }

    /// A rank's block, in ascending order.
    pub(super) fn vertices_of(&self, rank: usize) -> impl Iterator<Item = u64> {
        let owned = (0u64..).zip(&self.granules).filter(move |(_, granule)| granule.owner == rank);
        owned.flat_map(|(index, _)| {
            index << self.granule_bits..self.vertex_count.min((index + 1) << self.granule_bits)
        })
    }
}

/// As many as can be had without cutting up the locality of a mesh or a web crawl.
fn stripes_a_rank(comm: &Comm, graph: &Graph) -> u64 {
    // The arcs of some rows, counted by the number of bits in the gap between their ends.
    let mut by_gap = [0; u64::BITS as usize + 1];
    for (row, tail) in graph.vertices.clone().enumerate().step_by(31) {
        for head in graph.arcs.row(row) {
            by_gap[(u64::BITS - head.abs_diff(tail).leading_zeros()) as usize] += 1;
        }
    }
    let by_gap = comm.sum_each(&by_gap);
    let covered =
        |bits: &usize| 4 * by_gap[..=*bits].iter().sum::<u64>() >= 3 * by_gap.iter().sum::<u64>();
    let usual_gap = 1 << (0..u64::BITS as usize).find(covered).unwrap_or(0);
    if usual_gap > graph.vertex_count() / 32 {
        return MOST_STRIPES_A_RANK;
    }
    (graph.vertex_count() / comm.size() as u64 / (8 * usual_gap)).clamp(1, MOST_STRIPES_A_RANK)
}
