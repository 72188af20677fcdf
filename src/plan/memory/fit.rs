//! Fits a run into its budget, or refuses it with advice that works.

use bytesize::ByteSize;

use super::{Footprint, MIB, Shape, Share};
use crate::engine::Limits;
use crate::error::{Error, Result};
use crate::lanes::WIDEST;

/// The share of the budget that a choice may plan to use, since the model is an estimate.
const HEADROOM: f64 = 0.88;

/// What MPI itself takes in a job of a few ranks.
const MPI_BYTES: f64 = 10.0 * MIB;

/// Cells are numbered in 31 bits.
const MOST_CELLS: f64 = (1u64 << 31) as f64;

#[derive(Clone, Copy)]
pub(crate) struct Fit {
    pub(crate) shape: Shape,
    pub(crate) limits: Limits,
    pub(crate) peak_bytes: f64,
}

impl Footprint<'_> {
    /// Whether a copy of the graph over `group_ranks` ranks would fit, with a batch for each
    /// thread.
    pub(in crate::plan) fn fits(&self, group_ranks: usize, usual_width: usize) -> bool {
        let (share, shape) = (self.expected_share(group_ranks), self.assumed_shape(usual_width));
        let in_flight = self.threads.min(self.sources.div_ceil(shape.width));
        self.fit(self.ranks, share, Shape { in_flight, ..shape }, false).peak_bytes
            <= HEADROOM * self.budget
    }

    /// Refuses, before anything is built, a run that would not fit even if it had no ghosts.
    pub(in crate::plan) fn refuse_if_hopeless(&self, group_ranks: usize) -> Result<()> {
        let share = Share { ghosts: 0.0, ..self.expected_share(group_ranks) };
        let least = Shape { entries_per_vertex: 1.0, most_rounds: 1.0, ..self.assumed_shape(1) };
        if self.fit(self.ranks, share, least, true).peak_bytes <= self.budget {
            return Ok(());
        }
        Err(self.refusal(
            self.fit(self.ranks, self.expected_share(group_ranks), self.assumed_shape(1), true),
            group_ranks,
        ))
    }

    /// The first of `shapes` that fits. Its log may take whatever memory is left.
    pub(in crate::plan) fn first_that_fits(&self, share: Share, shapes: &[Shape]) -> Result<Fit> {
        let cells =
            |shape: &Shape| (share.own + share.ghosts) * self.algorithm.groups(shape.width) as f64;
        let shapes = shapes.iter().filter(|&shape| cells(shape) < MOST_CELLS);
        let fits = shapes.flat_map(|&shape| {
            [false, true].map(|frugal| self.fit(self.ranks, share, shape, frugal))
        });
        let Some(least) = fits.clone().min_by(|a, b| a.peak_bytes.total_cmp(&b.peak_bytes)) else {
            return Err(Error::resources(
                "a rank would hold 2^31 pairs of a vertex and a source; lower `batch`, or add ranks",
            ));
        };
        let roomy = fits.into_iter().find(|fit| fit.peak_bytes <= HEADROOM * self.budget);
        let fit = roomy.or((least.peak_bytes <= self.budget).then_some(least));
        let mut fit = fit.ok_or_else(|| self.refusal(least, share.ranks))?;
        // The successors may turn out longer too, so the log gets only half.
        let spare = (HEADROOM * self.budget - fit.peak_bytes).max(0.0) / 2.0;
        fit.limits.log_bytes += (spare / fit.shape.in_flight as f64) as usize;
        Ok(fit)
    }

    fn fit(&self, job_ranks: usize, share: Share, shape: Shape, frugal: bool) -> Fit {
        let limits = self.limits(share, shape, frugal);
        Fit { shape, limits, peak_bytes: self.peak(job_ranks, share, shape, limits) }
    }

    /// One batch of the width that the options ask for, or else of the `usual` one.
    fn assumed_shape(&self, usual: usize) -> Shape {
        let widest = if self.algorithm.is_packed() { WIDEST } else { usize::MAX };
        let width = self.options.batch.map_or(usual, usize::from).min(widest);
        self.guess_shape(width.min(self.sources.max(1)))
    }

    /// The most that the narrowest batches could need, in a job of so many ranks.
    fn generous_peak(&self, job_ranks: usize, group_ranks: usize) -> f64 {
        let shape = self.assumed_shape(1);
        let shape =
            Shape { entries_per_vertex: shape.width as f64, most_rounds: self.vertices, ..shape };
        let mpi = if self.ranks == 1 && job_ranks > 1 { MPI_BYTES } else { 0.0 };
        self.fit(job_ranks, self.generous_share(group_ranks), shape, true).peak_bytes + mpi
    }

    /// The refusal of a run that needs the `least` fit, with replicas of `group_ranks` ranks.
    fn refusal(&self, least: Fit, group_ranks: usize) -> Error {
        let enough = least.peak_bytes.max(self.generous_peak(self.ranks, group_ranks)) / HEADROOM;
        let mut cures = vec![format!("raise the budget with `memory={}M`", (enough / MIB).ceil())];
        let fits = |ranks: usize| self.generous_peak(ranks, ranks) <= self.budget;
        let mut larger_jobs = std::iter::successors(Some(self.ranks + 1), |&ranks| {
            (ranks < 1 << 20).then_some(ranks + 1 + ranks / 16)
        });
        let one_copy = if group_ranks < self.ranks { " and `replicas=1`" } else { "" };
        if group_ranks < self.ranks && fits(self.ranks) {
            cures.push("keep one copy with `replicas=1`".to_owned());
        } else if let Some(ranks) = larger_jobs.find(|&ranks| fits(ranks)) {
            cures.push(format!("it would fit on {ranks} ranks with that much each{one_copy}"));
        }
        if least.shape.width > 1 && self.options.batch.is_some() {
            cures.push("a lower `batch` needs less".to_owned());
        }
        Error::resources(format!(
            "this run needs {} per rank, and the budget is {}; {}",
            ByteSize(least.peak_bytes.max(self.budget + 1.0) as u64),
            ByteSize(self.budget as u64),
            cures.join(", or "),
        ))
    }
}
