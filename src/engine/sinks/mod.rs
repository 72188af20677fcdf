//! Where the engine's findings go: sums of vertex scores, sums of edge scores, or tiles of a table.
//!
//! The caller says which with a [`Goal`](super::Goal), and fetches the findings from its
//! [`Runner`](super::Runner). No sink knows anything of files.

pub(super) mod edge_scores;
pub(super) mod tables;
pub(super) mod vertex_scores;

use std::sync::Arc;

use super::arithmetic::Arithmetic;
use super::state::Scratch;
use super::{Scoring, Source};
use crate::lanes::Counts;
use crate::numbers::{ExactSum, SharedSum};
use crate::partition::Partition;

const FILTER_LENGTH: usize = 4096;

/// The scores that some batches have added up, one after another: [`Scoring::columns`] lists, each
/// with a sum for every own row or every arc.
pub(super) type Sums = Arc<Vec<SharedSum>>;

pub(super) fn zeroed_sums(scoring: &Scoring, partition: &Partition) -> Sums {
    let (length, used) = if scoring.edges {
        (partition.heads.len(), partition.heads.len())
    } else {
        (partition.own_count, partition.head_count)
    };
    let sums: Vec<SharedSum> = bytemuck::zeroed_vec(length * scoring.columns());
    // A fresh page that is read before it is written faults twice, and may lose its huge page.
    for column in sums.chunks(length.max(1)) {
        for sum in column[..used].iter().step_by(256) {
            sum.set(ExactSum::default());
        }
    }
    Arc::new(sums)
}

/// What turns the dependencies of one batch into scores.
pub(super) struct ScoreSink<'a> {
    pub(super) scoring: &'a Scoring,
    partition: &'a Partition,
    sums: Sums,
    /// Which of the radii is being scored.
    pub(super) radius: usize,
    group_bits: u32,
    /// [`Source::weight`] and [`Source::own_share`], by group and lane.
    source_weights: Scratch,
    own_shares: Scratch,
    /// The cell and the lane of each source that this rank owns.
    own_sources: Vec<(u32, u64)>,
    /// Which remainders those cells have, so that most entries need no search.
    source_filter: [bool; FILTER_LENGTH],
}

impl<'a> ScoreSink<'a> {
    pub(super) fn new(
        scoring: &'a Scoring,
        partition: &'a Partition,
        sums: Sums,
        group_bits: u32,
    ) -> Self {
        Self {
            scoring,
            partition,
            sums,
            radius: 0,
            group_bits,
            source_weights: Scratch::default(),
            own_shares: Scratch::default(),
            own_sources: Vec::new(),
            source_filter: [false; FILTER_LENGTH],
        }
    }

    pub(super) fn take_up<M>(&mut self, sources: &[Source], rows: &dyn Arithmetic<M>) {
        let bytes = rows.row_bytes() << self.group_bits;
        let weights = self.source_weights.rows::<u8>(bytes);
        let own_shares = self.own_shares.rows::<u8>(bytes);
        self.own_sources.clear();
        self.source_filter.fill(false);
        for (index, source) in sources.iter().enumerate() {
            let (group, lane) = (index / rows.lanes(), 1 << (index % rows.lanes()));
            rows.set_lanes(weights, group, lane, source.weight);
            rows.set_lanes(own_shares, group, lane, source.own_share);
            if let Some(row) = self.partition.own_row(source.vertex) {
                let cell = (row << self.group_bits) + group as u32;
                self.own_sources.push((cell, lane));
                self.source_filter[cell as usize % FILTER_LENGTH] = true;
            }
        }
    }

    #[inline(always)]
    pub(super) fn target_weight(&self, cell: u32) -> f64 {
        self.scoring.target_weight(cell >> self.group_bits)
    }

    /// The row and the group of a cell. Only rows of one lane come in several groups.
    #[inline(always)]
    fn row_and_group<C: Counts>(&self, cell: usize) -> (usize, usize) {
        let bits = if C::LANES == 1 { self.group_bits } else { 0 };
        (cell >> bits, cell % (1 << bits))
    }

    #[inline(always)]
    fn may_be_source(&self, cell: u32) -> bool {
        self.source_filter[cell as usize % FILTER_LENGTH]
    }

    /// The lanes in which `cell` is the source's own.
    #[inline(always)]
    fn source_lanes(&self, cell: u32) -> u64 {
        if !self.may_be_source(cell) {
            return 0;
        }
        let here = self.own_sources.iter().filter(|source| source.0 == cell);
        here.fold(0, |lanes, source| lanes | source.1)
    }

    /// The sums of the present radius, and those of its squares, which are empty unless wanted.
    #[inline(always)]
    fn columns(&self) -> (&[SharedSum], &[SharedSum]) {
        let length = self.sums.len() / self.scoring.columns();
        let column = |number: usize| self.sums.get(number * length..(number + 1) * length);
        let squares = column(self.scoring.radii.len() + self.radius).unwrap_or_default();
        (column(self.radius).unwrap_or_default(), squares)
    }
}
