//! The sink for the scores of arcs.

use super::ScoreSink;
use crate::engine::state::view;
use crate::engine::successors::Successors;
use crate::lanes::Counts;

/// Gives each of `arcs` σ(tail) × (β + δ(head)) / σ(head), times the source's weight. The tails'
/// counts are `staged`, and the heads' `cells` have been settled.
#[inline(always)]
pub(in crate::engine) fn add<C: Counts>(
    arcs: Successors<C::Mask>,
    staged: &[C],
    cells: &[C],
    sink: &ScoreSink,
) {
    let (scores, squares) = sink.columns();
    let source_weights = view::<C>(sink.source_weights.bytes());
    for (arc, &position) in arcs.iter().zip(arcs.positions) {
        let shares = C::zeroed().replace(arc.lanes, staged[arc.parent].mul(cells[arc.cell]));
        let weighted = shares.mul(source_weights[sink.group_of(arc.cell)]);
        scores[position].add(weighted.total());
        if let Some(square) = squares.get(position) {
            square.add(weighted.mul(shares).total() * sink.scoring.square_scale);
        }
    }
}
