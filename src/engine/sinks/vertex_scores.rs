//! The sink for the scores of vertices.

use super::ScoreSink;
use crate::engine::round_log::Entry;
use crate::engine::state::{Cells, view};
use crate::engine::successors::Parent;
use crate::lanes::{Counts, Mask};

/// Scores some `entries` that are not yet settled: those of `parents`, or all. In each lane a vertex
/// gets its dependency σ S, and with endpoints its own weight as a target, times the source's weight.
#[inline(always)]
pub(in crate::engine) fn add<C: Counts>(
    entries: &[Entry<C::Mask>],
    parents: Option<&[Parent<C::Mask>]>,
    sums: &[C],
    counts: &mut Cells,
    sink: &ScoreSink,
) {
    let (first, counts) = counts.view::<C>();
    let (scores, squares) = sink.columns();
    let source_weights = view::<C>(sink.source_weights.bytes());
    let own_shares = view::<C>(sink.own_shares.bytes());
    for pick in 0..parents.map_or(entries.len(), <[_]>::len) {
        let index = parents.map_or(pick, |parents| parents[pick].index as usize);
        let Entry { cell, lanes } = entries[index];
        let (row, group) = ((cell >> sink.group_bits) as usize, sink.group_of(cell as usize));
        // The sum is 0 outside the entry's lanes, where the cell may hold anything finite.
        let mut shares = counts[cell as usize - first].mul(sums[index]);
        let mut weights = source_weights[group];
        let source_lanes = sink.source_lanes(cell);
        if source_lanes != 0 {
            weights = weights.replace(source_lanes, own_shares[group]);
        }
        if sink.scoring.endpoints {
            let as_target = C::splat(sink.target_weight(cell));
            shares = shares.add_in(lanes.bits() & !source_lanes, as_target);
        }
        let weighted = shares.mul(weights);
        scores[row].add(weighted.total());
        if let Some(square) = squares.get(row) {
            square.add(weighted.mul(shares).total() * sink.scoring.square_scale);
        }
    }
}
