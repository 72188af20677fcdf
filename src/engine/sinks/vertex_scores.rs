//! The sink for the scores of vertices.

use super::ScoreSink;
use crate::engine::state::view;
use crate::lanes::{Counts, prefetch};
use crate::numbers::SharedSum;

/// A sink borrowed for a hot loop. In each lane a vertex scores its dependency δ, and with endpoints
/// its own weight β as a target, times the source's weight.
pub(in crate::engine) struct Scores<'a, C> {
    sink: &'a ScoreSink<'a>,
    sums: &'a [SharedSum],
    squares: &'a [SharedSum],
    source_weights: &'a [C],
    own_shares: &'a [C],
    group_bits: u32,
}

impl<'a, C: Counts> Scores<'a, C> {
    #[inline(always)]
    pub(in crate::engine) fn of(sink: &'a ScoreSink<'a>) -> Self {
        let (sums, squares) = sink.columns();
        let source_weights = view(sink.source_weights.bytes());
        Self {
            sink,
            sums,
            squares,
            source_weights,
            own_shares: view(sink.own_shares.bytes()),
            group_bits: sink.group_bits,
        }
    }

    #[inline(always)]
    pub(in crate::engine) fn prefetch(&self, cell: u32) {
        prefetch(self.sums.as_ptr().wrapping_add((cell >> self.group_bits) as usize));
    }

    #[inline(always)]
    pub(in crate::engine) fn add_dependencies(&self, cell: u32, dependencies: C) {
        let sink = self.sink;
        let (row, group) =
            ((cell >> self.group_bits) as usize, cell as usize % (1 << self.group_bits));
        let mut weighted = dependencies.mul(self.source_weights[group]);
        let source_lanes = sink.source_lanes(cell);
        if source_lanes != 0 {
            weighted = weighted.replace(source_lanes, dependencies.mul(self.own_shares[group]));
        }
        self.sums[row].add(weighted.total());
        if let Some(square) = self.squares.get(row) {
            // Of (δ + β)² = δ (δ + 2β) + β², the last is added with the target.
            let as_target = if sink.scoring.endpoints { sink.target_weight(cell) } else { 0.0 };
            let factor = dependencies.add_in(!source_lanes, C::splat(2.0 * as_target));
            square.add(weighted.mul(factor).total() * sink.scoring.square_scale);
        }
    }

    /// Scores the paths that end at some `lanes` of a cell.
    #[inline(always)]
    pub(in crate::engine) fn add_as_target(&self, cell: u32, lanes: u64) {
        let sink = self.sink;
        let (row, group) =
            ((cell >> self.group_bits) as usize, cell as usize % (1 << self.group_bits));
        let lanes = lanes & !sink.source_lanes(cell);
        let sources = C::zeroed().replace(lanes, self.source_weights[group]).total();
        let as_target = sink.target_weight(cell);
        self.sums[row].add(sources * as_target);
        if let Some(square) = self.squares.get(row) {
            square.add(sources * as_target * as_target * sink.scoring.square_scale);
        }
    }
}
