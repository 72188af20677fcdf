//! The sink for the scores of arcs.

use super::ScoreSink;
use crate::engine::state::view;
use crate::lanes::Counts;
use crate::numbers::SharedSum;

/// A sink borrowed for a hot loop. In each lane an arc scores its share σ(tail) × (β + δ(head)) /
/// σ(head), times the source's weight.
pub(in crate::engine) struct Scores<'a, C> {
    sums: &'a [SharedSum],
    squares: &'a [SharedSum],
    source_weights: &'a [C],
    sink: &'a ScoreSink<'a>,
}

impl<'a, C: Counts> Scores<'a, C> {
    #[inline(always)]
    pub(in crate::engine) fn of(sink: &'a ScoreSink<'a>) -> Self {
        let (sums, squares) = sink.columns();
        Self { sums, squares, source_weights: view(sink.source_weights.bytes()), sink }
    }

    /// Scores the arc at `position`, which ends at the cell `head`.
    #[inline(always)]
    pub(in crate::engine) fn add(&self, position: usize, head: usize, shares: C) {
        let weighted = shares.mul(self.source_weights[self.sink.row_and_group::<C>(head).1]);
        self.sums[position].add(weighted.total());
        if let Some(square) = self.squares.get(position) {
            square.add(weighted.mul(shares).total() * self.sink.scoring.square_scale);
        }
    }
}
