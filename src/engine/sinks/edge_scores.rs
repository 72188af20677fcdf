//! The sink for the scores of arcs.

use super::ScoreSink;
use crate::engine::precision::Stored;
use crate::engine::state::view;
use crate::engine::successors::Successors;
use crate::lanes::Counts;

/// Gives each of `arcs` σ(tail) × (β + δ(head)) / σ(head), times the source's weight. The tails'
/// counts are `staged`, and the heads' `quotients` have been settled.
#[inline(always)]
pub(in crate::engine) fn add<C: Counts, const SINGLE: bool>(
    arcs: Successors<C::Mask>,
    staged: &[f32],
    quotients: &[C],
    sink: &ScoreSink,
) {
    let (scores, squares) = sink.columns();
    let source_weights = view::<C>(sink.source_weights.bytes());
    let square_scale = sink.scoring.square_scale;
    for (index, theirs) in arcs.by_parent() {
        let counts = Stored::<C, SINGLE>::load(Stored::<C, SINGLE>::row(staged, index));
        for ((cell, lanes, _), &position) in theirs.iter().zip(&arcs.positions[theirs.start..]) {
            let shares = C::zeroed().replace(lanes, counts.mul(quotients[cell]));
            let weighted = shares.mul(source_weights[sink.group_of(cell)]);
            scores[position].add(weighted.total());
            if let Some(square) = squares.get(position) {
                square.add(weighted.mul(shares).total() * square_scale);
            }
        }
    }
}
