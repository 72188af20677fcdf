//! Betweenness centrality, from options to scores.

use std::time::Instant;

use super::checkpoint::{Checkpoint, Checkpointing};
use super::problem::Problem;
use super::reducing::should_reduce;
use super::summing::Summing;
use super::{Observer, Report, bounded};
use crate::error::Result;
use crate::formats::checkpoint::Progress;
use crate::graph::Graph;
use crate::plan::reduce::Set;
use crate::plan::{Options, Selection, Summary};
use crate::world::World;

pub(crate) struct Scores {
    /// For each cutoff, or else once, the scores of this rank's vertices or edges.
    pub(crate) columns: Vec<Vec<f64>>,
    /// The pairs that they are sums over.
    pub(crate) selection: Selection,
    /// How far a normalised score may be from the exact one. `None` for a sample of a fixed size.
    pub(crate) error_bound: Option<f64>,
}

/// The scores, and what it took to find them.
pub(crate) fn score(
    world: &World,
    graph: &Graph,
    options: &Options,
    checkpointing: Option<&Checkpointing>,
    observer: &dyn Observer,
) -> Result<(Scores, Report)> {
    let (comm, started) = (&world.comm, Instant::now());
    options.check()?;
    let draws = bounded::Draws::new(graph, options);
    let selection = match &draws {
        Some(draws) => draws.selection(world, graph, options)?,
        None => Selection::new(world, graph, options)?,
    };
    let open = |settings| Checkpoint::open(comm, settings, graph, options, &selection);
    let mut checkpoint = checkpointing.map(open).transpose()?;
    let mut run = Run { world, graph, options, checkpoint: checkpoint.as_mut(), observer, started };
    let Some(draws) = draws else { return run.exactly(selection) };
    match draws.sample(&mut run, selection)? {
        Some(sampled) => Ok(sampled),
        None => run.exactly(Selection::new(world, graph, options)?),
    }
}

/// What every way of scoring is given.
pub(super) struct Run<'a, 'b> {
    pub(super) world: &'a World,
    pub(super) graph: &'a Graph,
    pub(super) options: &'a Options,
    pub(super) checkpoint: Option<&'a mut Checkpoint<'b>>,
    pub(super) observer: &'a dyn Observer,
    pub(super) started: Instant,
}

impl Run<'_, '_> {
    /// The sum over every pair of `selection`.
    fn exactly(&mut self, selection: Selection) -> Result<(Scores, Report)> {
        let Self { world, graph, options, .. } = *self;
        let is_saved = self.checkpoint.is_some();
        let mut reductions = match &self.checkpoint {
            Some(checkpoint) if checkpoint.is_resuming() => {
                checkpoint.saved_reductions(world, graph, options)?
            }
            _ => should_reduce(world, graph, options, &selection, is_saved).then_some(Set::LATEST),
        };
        let (problem, (sums, mut report)) = loop {
            let problem = Problem::new(&world.comm, graph, options, &selection, reductions.take());
            if let Some(found) = self.add_up(&problem, selection.vertices.len())? {
                break (problem, found);
            }
            log::info!(
                "starting again with no reductions: two routes differ by more than rounding, and \
                 yet could tie on a longer path"
            );
        };

        let started = Instant::now();
        let columns = scaled(problem.restore(&world.comm, sums), scale(graph, options, &selection));
        report.compute_seconds += started.elapsed().as_secs_f64();
        let error_bound = (!options.sources.is_part_of(graph)).then_some(0.0);
        Ok((Scores { columns, selection, error_bound }, report))
    }

    /// The sums of `problem`, which stands for so many `sources`, unless it turns out to be void.
    fn add_up(
        &mut self,
        problem: &Problem,
        sources: usize,
    ) -> Result<Option<(Vec<Vec<f64>>, Report)>> {
        let progress = self.resume(problem)?;
        let waiting = progress.waiting(&problem.sources);
        let (plan, batches) = problem.plan(self.world, waiting, self.observer.cancelled())?;
        let mut summing = Summing::start(self, problem, &plan, progress);
        summing.run(self, batches, true)?;
        if problem.is_void(&self.world.comm) {
            return Ok(None);
        }
        summing.finish(self, sources).map(Some)
    }

    /// What the checkpoint, if there is one, has of `problem`.
    pub(super) fn resume(&mut self, problem: &Problem) -> Result<Progress> {
        let mut progress = problem.no_progress();
        if let Some(checkpoint) = &mut self.checkpoint {
            problem.make_room(&mut progress);
            checkpoint.resume(&self.world.comm, problem, &mut progress)?;
        }
        Ok(progress)
    }
}

/// The plan that [`score`] would follow first.
pub(crate) fn predict(world: &World, graph: &Graph, options: &Options) -> Result<Summary> {
    options.check()?;
    if let Some(draws) = bounded::Draws::new(graph, options).filter(bounded::Draws::may_pay) {
        return draws.predict(world, graph, options);
    }
    let selection = Selection::new(world, graph, options)?;
    let reductions = should_reduce(world, graph, options, &selection, false).then_some(Set::LATEST);
    let problem = Problem::new(&world.comm, graph, options, &selection, reductions);
    Ok(problem.plan(world, problem.sources.clone(), &false.into())?.0.summary)
}

/// The ordered pairs that a normalised score is divided by.
pub(super) fn pairs(graph: &Graph, options: &Options) -> f64 {
    let n = graph.vertex_count() as f64;
    if options.edges || options.endpoints { n * (n - 1.0) } else { (n - 1.0) * (n - 2.0) }
}

/// What turns a sum over ordered pairs into a score.
pub(super) fn scale(graph: &Graph, options: &Options, selection: &Selection) -> f64 {
    let pairs = pairs(graph, options);
    let unnormalised = if graph.directed { 1.0 } else { 2.0 };
    selection.scale / if options.normalized && pairs > 0.0 { pairs } else { unnormalised }
}

pub(super) fn scaled(mut columns: Vec<Vec<f64>>, scale: f64) -> Vec<Vec<f64>> {
    for score in columns.iter_mut().flatten() {
        *score *= scale;
    }
    columns
}
