//! Deals a sequence of small pieces of the graph to the ranks, in stripes of equal work.
//!
//! With one stripe per rank the totals would balance but not the rounds, because a search is in
//! only some parts of the graph at a time, and a round lasts as long as its slowest rank.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The work of a vertex, in arcs.
pub(super) const VERTEX_COST: u64 = 8;

/// The owner of each piece, given its cost. With one stripe per rank, the owners ascend.
pub(super) fn deal(costs: &[u64], ranks: usize, stripes_per_rank: usize) -> Vec<u32> {
    let total = costs.iter().sum::<u64>().max(1);
    let stripe_count = (ranks * stripes_per_rank) as u64;
    let mut cost_before = 0;
    let stripe_of = costs.iter().map(|&cost| {
        let middle = cost_before + cost / 2;
        cost_before += cost;
        (u128::from(middle) * u128::from(stripe_count) / u128::from(total)) as u32
    });
    let mut owners: Vec<u32> = stripe_of.collect();
    if stripes_per_rank == 1 {
        return owners;
    }

    let mut rest = costs;
    let stripes = owners.chunk_by_mut(|a, b| a == b).map(|pieces| {
        let theirs = rest.split_off(..pieces.len()).expect("every piece has a cost");
        (theirs.iter().sum::<u64>(), pieces)
    });
    let mut stripes: Vec<_> = stripes.collect();
    // A piece with a hub makes its stripe too large. Such stripes go first, so that the others can
    // make up for them. The others keep their order, and so neighbours go to different ranks.
    let usual_cost = total.div_ceil(stripe_count);
    stripes.sort_by_key(|&(cost, _)| Reverse((cost / usual_cost).max(1)));

    let mut loads: BinaryHeap<_> = (0..ranks as u32).map(|rank| Reverse((0, rank))).collect();
    for (cost, pieces) in stripes {
        let mut lightest = loads.peek_mut().expect("there is a rank");
        let Reverse((load, rank)) = &mut *lightest;
        *load += cost;
        pieces.fill(*rank);
    }
    owners
}
