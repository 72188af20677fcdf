//! Betweenness centrality, from options to scores.

use std::time::Instant;

use super::checkpoint::{Checkpoint, Checkpointing};
use super::collect::collect_sums;
use super::epochs::Epochs;
use super::problem::{Problem, should_reduce};
use super::{Observer, Report};
use crate::error::Result;
use crate::formats::checkpoint::Progress;
use crate::graph::Graph;
use crate::numbers::ExactSum;
use crate::plan::{Options, Selection, Summary};
use crate::world::World;

/// The betweenness of this rank's vertices, in the order of [`Graph::labels`].
///
/// A score is the sum, over pairs of other vertices, of the share of their shortest paths that pass
/// through the vertex. An undirected pair counts once. Weights, if the graph has them, are lengths.
///
/// Without weights each thread holds up to about 700 bytes for each vertex of its rank, and narrows
/// its batches to stay within [`Resources::memory_bytes`](crate::Resources::memory_bytes).
///
/// # Errors
/// If a listed source is not a vertex, the run cannot fit in memory, or the weights are so far
/// apart that rounding hides the lightest.
pub fn betweenness(world: &World, graph: &Graph, options: &Options) -> Result<Vec<f64>> {
    world.install(|world| Ok(score(world, graph, options, None, &())?.0))
}

/// The scores of this rank's vertices or edges, and what it took to find them.
pub(crate) fn score(
    world: &World,
    graph: &Graph,
    options: &Options,
    checkpointing: Option<&Checkpointing>,
    observer: &dyn Observer,
) -> Result<(Vec<f64>, Report)> {
    let (comm, started) = (&world.comm, Instant::now());
    let selection = options.sources.select(world, graph)?;
    let open = |settings| Checkpoint::open(comm, settings, graph, options, &selection);
    let mut checkpoint = checkpointing.map(open).transpose()?;
    let reduces = checkpoint.as_ref().and_then(Checkpoint::was_reduced);
    let reduces = reduces
        .unwrap_or_else(|| should_reduce(world, graph, options, &selection, checkpoint.is_some()));
    let problem = Problem::new(comm, graph, options, &selection, reduces);
    let mut progress = problem.no_progress();
    if let Some(checkpoint) = &mut checkpoint {
        checkpoint.resume(comm, &problem, &mut progress)?;
    }
    let (plan, goal) = problem.plan(world, &progress)?;
    observer.planned(&plan.summary);
    let mut report = Report::new(comm, &plan, selection.vertices.len(), started);

    let started = Instant::now();
    let mut epochs = Epochs::new(world, &plan, &goal);
    let brought_up_to_date = |epochs: &Epochs, mut progress: Progress| {
        collect_sums(
            comm,
            problem.graph(),
            &plan.partition,
            &epochs.crews,
            options.edges,
            &mut progress.sums,
        );
        progress.done.fill(true);
        epochs.waiting().for_each(|source| progress.done[source.index as usize] = false);
        progress
    };
    while !epochs.are_over() {
        epochs.run_one(observer, || checkpoint.as_ref().is_some_and(Checkpoint::wants_pause))?;
        if let Some(checkpoint) = &mut checkpoint {
            checkpoint.save_if_due(comm, epochs.are_over(), || {
                brought_up_to_date(&epochs, progress.clone())
            })?;
        }
    }
    let sums = brought_up_to_date(&epochs, progress).sums;
    for crew in epochs.crews {
        report.add_work(&plan.group, crew.counters, crew.traffic);
    }

    let mut scores = problem.restore(comm, sums.into_iter().map(ExactSum::value).collect());
    let scale = scale(graph, options, &selection);
    scores.iter_mut().for_each(|score| *score *= scale);
    report.compute_seconds = started.elapsed().as_secs_f64();
    report.checkpoint_seconds = checkpoint.map_or(0.0, |checkpoint| checkpoint.seconds_spent());
    Ok((scores, report))
}

/// The plan that [`score`] would follow.
pub(crate) fn predict(world: &World, graph: &Graph, options: &Options) -> Result<Summary> {
    let selection = options.sources.select(world, graph)?;
    let reduces = should_reduce(world, graph, options, &selection, false);
    let problem = Problem::new(&world.comm, graph, options, &selection, reduces);
    Ok(problem.plan(world, &problem.no_progress())?.0.summary)
}

/// What turns a sum over ordered pairs into a score.
pub(super) fn scale(graph: &Graph, options: &Options, selection: &Selection) -> f64 {
    let n = graph.vertex_count() as f64;
    let pairs =
        if options.edges || options.endpoints { n * (n - 1.0) } else { (n - 1.0) * (n - 2.0) };
    let divisor = match (options.normalized && pairs > 0.0, graph.directed) {
        (true, _) => pairs,
        (false, true) => 1.0,
        (false, false) => 2.0,
    };
    selection.scale / divisor
}
