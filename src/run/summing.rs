//! Runs the searches of a plan, saves checkpoints between epochs, and adds up what they find.

use std::time::Instant;

use super::Report;
use super::betweenness::Run;
use super::checkpoint::Checkpoint;
use super::collect::Collector;
use super::epochs::Epochs;
use super::problem::Problem;
use super::worker::Worker;
use crate::comm::Comm;
use crate::engine::Source;
use crate::error::{Error, ErrorKind, Result};
use crate::formats::checkpoint::Progress;
use crate::graph::TieWatch;
use crate::numbers::ExactSum;
use crate::plan::Plan;

pub(super) struct Summing<'a> {
    problem: &'a Problem<'a>,
    plan: &'a Plan,
    epochs: Epochs<'a>,
    /// Every search that is done, and the sums of those that were done before this run.
    progress: Progress,
    report: Report,
    started: Instant,
}

impl<'a> Summing<'a> {
    /// Ends the preparation.
    pub(super) fn start<'r: 'a>(
        run: &mut Run<'r, '_>,
        problem: &'a Problem<'a>,
        plan: &'a Plan,
        progress: Progress,
    ) -> Self {
        run.observer.planned(&plan.summary);
        if let Some(checkpoint) = &mut run.checkpoint {
            checkpoint.name_algorithm(plan.summary.algorithm.name());
        }
        let mut report = Report::new(&run.world.comm, plan, run.started);
        report.plan.searches = 0;
        let epochs = Epochs::new(run.world, plan, run.observer);
        Self { problem, plan, epochs, progress, report, started: Instant::now() }
    }

    /// Runs `sources`, which are in batches. If they are the `last`, a checkpoint follows them.
    /// Stops, and saves no more, as soon as the problem is [void](Problem::is_void).
    pub(super) fn run(&mut self, run: &mut Run, sources: Vec<Source>, last: bool) -> Result<()> {
        self.report.plan.searches += sources.len();
        self.epochs.take_up(sources);
        while !self.epochs.are_over() {
            let wants_pause = || {
                run.checkpoint.as_deref().is_some_and(Checkpoint::wants_pause)
                    || self.plan.goal.tie_watch().is_some_and(TieWatch::has_doubt)
            };
            self.epochs.run_one(wants_pause, &mut self.progress.done)?;
            if self.problem.is_void(&run.world.comm) {
                break;
            }
            if let Some(checkpoint) = &mut run.checkpoint {
                let is_finished = last && self.epochs.are_over();
                let comm = &run.world.comm;
                if is_finished || comm.any(checkpoint.wants_pause()) {
                    checkpoint.save(
                        comm,
                        is_finished,
                        &self.caught_up(comm, self.progress.clone())?,
                    )?;
                }
            }
        }
        Ok(())
    }

    /// Saves a run that has turned out to be finished.
    pub(super) fn save(&self, run: &mut Run) -> Result<()> {
        let (comm, Some(checkpoint)) = (&run.world.comm, &mut run.checkpoint) else {
            return Ok(());
        };
        checkpoint.save(comm, true, &self.caught_up(comm, self.progress.clone())?)
    }

    /// The greatest sum of squares of any score on any rank.
    pub(super) fn greatest_square(&self, run: &Run) -> Result<f64> {
        let comm = &run.world.comm;
        let (sums, columns) =
            (self.caught_up(comm, self.progress.clone())?.sums, self.problem.scoring.columns());
        let squares = sums.chunks(columns).flat_map(|sums| &sums[columns / 2..]);
        Ok(comm.max_length(squares.map(|sum| sum.value()).fold(0.0, f64::max)))
    }

    /// The sums of this rank's vertices or edges for each radius, from so many of the user's
    /// `sources`.
    pub(super) fn finish(mut self, run: &Run, sources: usize) -> Result<(Vec<Vec<f64>>, Report)> {
        self.epochs.workers.iter_mut().for_each(Worker::release);
        let progress = Progress { done: Vec::new(), sums: std::mem::take(&mut self.progress.sums) };
        let sums = self.caught_up(&run.world.comm, progress)?.sums;
        let Self { problem, plan, epochs, mut report, started, .. } = self;
        report.add_workers(&run.world.comm, &plan.group, epochs.workers);
        let column = |radius: usize| {
            let column = sums.iter().skip(radius).step_by(problem.scoring.columns());
            column.copied().map(ExactSum::value).collect()
        };
        let columns = (0..problem.scoring.radii.len()).map(column).collect();
        report.sources = sources;
        report.compute_seconds = started.elapsed().as_secs_f64();
        report.checkpoint_seconds =
            run.checkpoint.as_deref().map_or(0.0, Checkpoint::seconds_spent);
        Ok((columns, report))
    }

    /// `progress`, with the sums of this run added.
    fn caught_up(&self, comm: &Comm, mut progress: Progress) -> Result<Progress> {
        let Problem { scoring, .. } = self.problem;
        self.problem.make_room(&mut progress);
        let (graph, workers) = (self.problem.graph(), &self.epochs.workers);
        Collector { world: comm, graph, workers, scoring }
            .collect(&self.plan.method, &mut progress.sums);
        if comm.any(progress.sums.iter().any(|sum| sum.is_faulty())) {
            let problem = "a score came out as NaN, infinite or above 2^63, so none can be trusted; \
                           please report this";
            return Err(Error::new(ErrorKind::Verification, problem));
        }
        Ok(progress)
    }
}
