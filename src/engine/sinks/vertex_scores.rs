//! The sink for the scores of vertices.

use super::ScoreSink;
use crate::engine::state::view;
use crate::lanes::{Counts, Lengths, prefetch};
use crate::numbers::SharedSum;

/// A sink borrowed for a hot loop. In each lane a vertex scores its dependency δ, and with
/// endpoints its own weight β as a target, times the source's weight.
pub(in crate::engine) struct Scores<'a, C> {
    sink: &'a ScoreSink<'a>,
    sums: &'a [SharedSum],
    squares: &'a [SharedSum],
    source_weights: &'a [C],
    own_shares: &'a [C],
}

impl<'a, C: Counts> Scores<'a, C> {
    #[inline(always)]
    pub(in crate::engine) fn of(sink: &'a ScoreSink<'a>) -> Self {
        let (sums, squares) = sink.columns();
        let source_weights = view(sink.source_weights.bytes());
        Self { sink, sums, squares, source_weights, own_shares: view(sink.own_shares.bytes()) }
    }

    #[inline(always)]
    pub(in crate::engine) fn prefetch(&self, cell: u32) {
        prefetch(self.sums.as_ptr().wrapping_add(self.sink.row_and_group::<C>(cell as usize).0));
    }

    #[inline(always)]
    pub(in crate::engine) fn add_dependencies(&self, cell: u32, dependencies: C) {
        let sink = self.sink;
        let (row, group) = sink.row_and_group::<C>(cell as usize);
        let mut weighted = dependencies.mul(self.source_weights[group]);
        if !sink.may_be_source(cell) && self.squares.is_empty() {
            return self.sums[row].add(weighted.total());
        }
        let source_lanes = sink.source_lanes(cell);
        weighted = weighted.replace(source_lanes, dependencies.mul(self.own_shares[group]));
        // The sum of a source with no incoming arc is on a page that may never need touching.
        if weighted.total() == 0.0 {
            return;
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
        let (row, group) = sink.row_and_group::<C>(cell as usize);
        let lanes = lanes & !sink.source_lanes(cell);
        let sources = C::zeroed().replace(lanes, self.source_weights[group]).total();
        let as_target = sink.target_weight(cell);
        self.sums[row].add(sources * as_target);
        if let Some(square) = self.squares.get(row) {
            square.add(sources * as_target * as_target * sink.scoring.square_scale);
        }
    }
}

impl<L: Lengths> Scores<'_, L> {
    /// Whether the `dependencies` of some `lanes` of a row might count for less than if each were
    /// `least`.
    #[inline(always)]
    pub(in crate::engine) fn are_small(
        &self,
        row: u32,
        dependencies: L,
        lanes: u64,
        least: f64,
    ) -> bool {
        if lanes & !L::splat(least).at_most(dependencies) == 0 {
            return false;
        }
        let margins = dependencies.add_in(lanes, L::splat(-least));
        self.sink.may_be_source(row) || margins.mul(self.source_weights[0]).total() < 0.0
    }
}
