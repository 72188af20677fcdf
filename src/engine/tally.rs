//! The arithmetic of accumulation, and the scores that it adds up.
//!
//! Each cell's σ is first replaced by β / σ, where β is the number of targets that the vertex
//! stands for. Adding the sum S over its successors makes that (β + δ) / σ, which is the paper's
//! message m, and its dependency is δ = σ S. An entry with no successor is then finished at no
//! cost.

use bytemuck::Zeroable;

use super::program::ShortestPaths;
use super::successors::Arcs;
use super::{Scoring, Source};
use crate::lanes::Pages;
use crate::lanes::{Counts, prefetch, vectorised};
use crate::numbers::ExactSum;
use crate::partition::Partition;

/// The scores that one thread has added up, over all of its batches.
pub(super) struct Tally<'a, C> {
    pub(super) scoring: &'a Scoring,
    /// For each own row, or for each arc.
    pub(super) sums: Pages<ExactSum>,
    /// [`Source::weight`] by group and lane.
    source_weights: Vec<C>,
}

/// A [`Tally`] borrowed for a hot loop.
pub(super) struct Settler<'a, C> {
    /// Empty if arcs are scored instead.
    vertex_sums: &'a mut [ExactSum],
    source_weights: &'a [C],
    scoring: &'a Scoring,
}

impl<'a, C: Counts> Tally<'a, C> {
    pub(super) fn new(scoring: &'a Scoring, partition: &Partition) -> Self {
        let sums = match scoring.edges {
            true => Pages::zeroed(partition.heads.len()),
            false => Pages::with_used_front(partition.own_count, partition.head_count),
        };
        Self { scoring, sums, source_weights: Vec::new() }
    }

    /// Turns the counts of a finished forward pass from `sources` into quotients.
    pub(super) fn begin(
        &mut self,
        program: &mut impl ShortestPaths<Counts = C>,
        partition: &Partition,
        sources: &[Source],
    ) {
        let groups = program.groups();
        let (cells, reached) = program.counts();
        vectorised!(C, {
            for (place, &cell) in reached.iter().enumerate() {
                if let Some(&later) = reached.get(place + 8) {
                    prefetch(cells.as_ptr().wrapping_add(later));
                }
                // Target weights come only with the packed schedule, whose cells are rows.
                cells[cell] = C::splat(self.scoring.targets_of(cell as u32)).div(cells[cell]);
            }
        });

        self.source_weights.resize(groups, Zeroable::zeroed());
        for (index, source) in sources.iter().enumerate() {
            let (group, bit) = (index / C::LANES, 1 << (index % C::LANES));
            self.source_weights[group] =
                self.source_weights[group].replace(bit, C::splat(source.weight));
            let Some(row) = partition.own_row(source.vertex).filter(|_| !self.scoring.edges) else {
                continue;
            };
            // The sum at a source is the number of targets that it reaches, and nothing reads its
            // quotient. So that quotient can set how much of the sum it scores: usually none.
            let cell = &mut cells[row as usize * groups + group];
            *cell = cell.replace(bit, cell.mul(C::splat(source.weight / source.own_share)));
            if self.scoring.endpoints {
                self.sums[row as usize].merge(ExactSum::MINUS_ONE);
            }
        }
    }

    #[inline(always)]
    pub(super) fn settler(&mut self) -> Settler<'_, C> {
        Settler {
            vertex_sums: if self.scoring.edges { &mut [] } else { &mut self.sums },
            source_weights: &self.source_weights,
            scoring: self.scoring,
        }
    }

    /// Gives each of the `arcs` out of `tail` σ(tail) × (1 + δ(head)) / σ(head).
    #[inline(always)]
    pub(super) fn credit_arcs(
        &mut self,
        partition: &Partition,
        tail: u32,
        counts: C,
        arcs: Arcs<C::Mask>,
        cells: &[C],
    ) {
        let (mut arc, stride) = (partition.span(tail).start, self.source_weights.len());
        for (head, mask) in arcs.iter() {
            while partition.heads[arc] != head {
                arc += 1;
            }
            let shares = counts.mul(cells[head as usize * stride]);
            self.sums[arc].add(C::zeroed().replace(mask, shares).total());
        }
    }
}

impl<C: Counts> Settler<'_, C> {
    /// Scores an entry from the `sum` over its successors, which is 0 in the other lanes of its
    /// `cell`.
    #[inline(always)]
    pub(super) fn settle(&mut self, row: u32, group: usize, cell: &mut C, sum: C) {
        let quotients = *cell;
        *cell = quotients.add(sum);
        if let Some(score) = self.vertex_sums.get_mut(row as usize) {
            let targets = self.scoring.targets_of(row);
            score.add(targets * sum.div(quotients).mul(self.source_weights[group]).total());
        }
    }
}

/// The sum of the quotients of some successors, whose cells are `stride` apart, and its lanes.
#[inline(always)]
pub(super) fn sum_over<C: Counts>(arcs: Arcs<C::Mask>, cells: &[C], stride: usize) -> (C, u64) {
    let (mut sum, mut lanes) = (C::zeroed(), 0);
    for (head, mask) in arcs.prefetching(cells.as_ptr(), stride) {
        sum = sum.add_in(mask, cells[head as usize * stride]);
        lanes |= mask;
    }
    (sum, lanes)
}
