//! Fits a run into its budget, or refuses it.

use bytesize::ByteSize;

use super::{BatchShape, Footprint, MIB, Share};
use crate::engine::{Limits, WIDEST};
use crate::error::{Error, Result};
use crate::plan::{Options, Replicas};
use crate::technique::Technique;

/// The share of the budget that a choice may plan to use, since the model is an estimate.
const HEADROOM: f64 = 0.88;

impl Footprint<'_> {
    /// Limits that cost no speed, or with `frugal` the least that will do.
    pub(crate) fn limits(&self, share: Share, frugal: bool) -> Limits {
        let piece_bytes = if frugal { 64 << 10 } else { (16 << 10) * share.ranks.max(32) };
        let keeps_arcs = !frugal && !self.goal.needs_distances_only() && Technique::ArcLog.is_on();
        let logged_arcs = if keeps_arcs { share.arcs.max(4.0 * MIB) as usize } else { 0 };
        Limits { logged_arcs, piece_bytes }
    }

    /// The batch that `options` ask for, or else one of the `usual` width.
    pub(crate) fn assumed_batch(&self, options: &Options, usual: usize) -> BatchShape {
        let widest = if self.state.has_lanes() { WIDEST } else { usize::MAX };
        let width = options.batch.map_or(usual, usize::from).min(widest);
        BatchShape::assumed(width.min(self.sources.max(1.0) as usize))
    }

    /// Refuses, before anything is built, a run that would not fit even if it had no ghosts.
    pub(crate) fn refuse_if_hopeless(&self, group_ranks: usize, options: &Options) -> Result<()> {
        let narrowest = self.assumed_batch(options, 1);
        let share = Share { ghosts: 0.0, ..self.expected_share(group_ranks) };
        self.first_that_fits(share, &[narrowest], options).map(drop)
    }

    /// Whether a copy of the graph over `group_ranks` ranks would fit.
    pub(crate) fn fits(&self, group_ranks: usize, batch: BatchShape) -> bool {
        let share = self.expected_share(group_ranks);
        self.peak(self.ranks, share, batch, self.limits(share, false)) <= HEADROOM * self.budget
    }

    /// The first of `batches` that fits, with its limits and its peak.
    pub(crate) fn first_that_fits(
        &self,
        share: Share,
        batches: &[BatchShape],
        options: &Options,
    ) -> Result<(BatchShape, Limits, f64)> {
        let choices = batches.iter().flat_map(|&batch| {
            [false, true].map(|frugal| {
                let limits = self.limits(share, frugal);
                (batch, limits, self.peak(self.ranks, share, batch, limits))
            })
        });
        let least = choices.clone().min_by(|a, b| a.2.total_cmp(&b.2)).expect("there is a width");
        let roomy = choices.into_iter().find(|choice| choice.2 <= HEADROOM * self.budget);
        roomy
            .or((least.2 <= self.budget).then_some(least))
            .ok_or_else(|| self.refusal(least.2, least.0, options))
    }

    /// The refusal of a run that needs `needed` bytes a rank with its narrowest `batch`.
    fn refusal(&self, needed: f64, batch: BatchShape, options: &Options) -> Error {
        let fits = |&ranks: &usize| {
            let share = self.expected_share(ranks);
            self.peak(ranks, share, batch, self.limits(share, true)) <= HEADROOM * self.budget
        };
        let larger_jobs =
            std::iter::successors(Some(self.ranks + 1), |ranks| Some(ranks + 1 + ranks / 16));
        let advice = match larger_jobs.take_while(|&ranks| ranks <= 1 << 20).find(fits) {
            Some(ranks) => format!("it would fit on {ranks} ranks with that much each"),
            None => "no number of ranks would fit in so little".to_owned(),
        };
        let cure = match options.replicas {
            Replicas::Count(count) if count.get() > 1 => ", or lower --replicas",
            _ if options.batch.is_some() => ", or lower --batch",
            _ if self.threads > 1.0 => ", or lower --threads",
            _ => "",
        };
        Error::resources(format!(
            "this run needs {} a rank, and the budget is {}; {advice}. Or raise --memory{cure}",
            ByteSize(needed as u64),
            ByteSize(self.budget as u64),
        ))
    }
}
