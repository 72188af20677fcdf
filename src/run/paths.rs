//! Shortest-path tables, handed to a sink tile by tile. Memory holds one wave of batches at a time.

use std::time::Instant;

use super::worker::Worker;
use super::{Observer, Report};
use crate::engine::{self, Algorithm, Course, Goal, Source, Tables, Traffic};
use crate::error::Result;
use crate::graph::{Graph, TileSink};
use crate::plan::{Options, Plan, Request, Summary};
use crate::world::World;

pub(crate) struct PathsRequest<'a> {
    pub(crate) graph: &'a Graph,
    /// Only the options that say how to run are read, such as the schedule and the batch.
    pub(crate) options: &'a Options,
    /// The vertex of each row of the table.
    pub(crate) sources: &'a [u64],
    pub(crate) tables: Tables,
}

/// For each of this rank's vertices a list of its nearest sources, padded with -1.
pub(crate) struct NearestLists {
    /// Places in [`PathsRequest::sources`].
    pub(crate) sources: Vec<i64>,
    pub(crate) hops: Vec<i32>,
}

/// Gives `sink` every cell of the table once. The rows come in whatever order is fastest.
pub(crate) fn shortest_paths(
    world: &World,
    request: &PathsRequest,
    sink: &mut dyn TileSink,
    observer: &dyn Observer,
) -> Result<Report> {
    let tables = Tables { in_order: sink.needs_rows_in_order(), ..request.tables };
    let request = PathsRequest { tables, ..*request };
    let (plan, sources, mut report) = request.plan(world, None, observer)?;
    if plan.summary.algorithm == Algorithm::Flood {
        flood(world, &plan, request.graph.directed, &sources, sink, observer, &mut report)?;
        return Ok(report);
    }
    let Summary { in_flight, width, replicas, .. } = plan.summary;
    let mut worker = Worker::new(&plan, in_flight, observer.cancelled());
    let mut done = 0;
    for wave in sources.chunks(width * in_flight * replicas) {
        let ours: Vec<_> = wave.chunks(width).skip(plan.replica(world)).step_by(replicas).collect();
        timed(&mut report.compute_seconds, || world.comm.agree(worker.run(&plan.group, &ours)))?;
        timed(&mut report.write_seconds, || sink.take(worker.tiles()))?;
        done += wave.len();
        observer.progress(done, sources.len());
    }
    report.add_workers(&world.comm, &plan.group, vec![worker]);
    Ok(report)
}

/// The same for a flood, whose wide batches become tiles a piece at a time. The replicas take the
/// pieces in turn, so the sink gets its rows in order.
fn flood(
    world: &World,
    plan: &Plan,
    is_directed: bool,
    sources: &[Source],
    sink: &mut dyn TileSink,
    observer: &dyn Observer,
    report: &mut Report,
) -> Result<()> {
    let Summary { in_flight, width, replicas, .. } = plan.summary;
    let task = plan.task(observer.cancelled());
    let course = Course::along(task.partition, is_directed);
    let mut runner = engine::new_flood_runner(task, &course, width);
    let room = world.comm.min((width * in_flight) as u64) as usize;
    let piece = room.min(world.comm.min(runner.sources_per_piece() as u64) as usize);
    let wave_length = if replicas == 1 { room } else { room / piece * piece * replicas };
    let mut done = 0;
    for wave in sources.chunks(wave_length) {
        let pieces = wave.chunks(piece).skip(plan.replica(world)).step_by(replicas);
        let ours: Vec<Source> = pieces.flatten().copied().collect();
        timed(&mut report.compute_seconds, || world.comm.agree(runner.run(&plan.group, &ours)))?;
        for first in (0..wave.len().div_ceil(replicas)).step_by(piece) {
            let tiles = timed(&mut report.compute_seconds, || runner.tiles(first..first + piece));
            timed(&mut report.write_seconds, || sink.take(tiles))?;
        }
        done += wave.len();
        observer.progress(done, sources.len());
    }
    let (counters, traffic) = runner.work();
    report.add_work(&plan.group, counters, traffic);
    Ok(())
}

/// The `count` nearest sources of each vertex, which the paper calls (S, h, r)-detection.
pub(crate) fn nearest_sources(
    world: &World,
    request: &PathsRequest,
    count: usize,
    observer: &dyn Observer,
) -> Result<(NearestLists, Report)> {
    let (plan, sources, mut report) = request.plan(world, Some(count), observer)?;
    let (task, mut traffic) = (plan.task(observer.cancelled()), Traffic::default());
    let detect = || engine::nearest_sources(&world.comm, &task, &sources, &mut traffic);
    let ((sources, hops), counters) = timed(&mut report.compute_seconds, detect);
    report.add_work(&world.comm, counters, traffic);
    Ok((NearestLists { sources, hops }, report))
}

impl PathsRequest<'_> {
    /// The plan, the sources in the order to run them, and the report of the preparation.
    fn plan(
        &self,
        world: &World,
        nearest: Option<usize>,
        observer: &dyn Observer,
    ) -> Result<(Plan, Vec<Source>, Report)> {
        let started = Instant::now();
        let Self { graph, options, sources, tables } = *self;
        let numbered = |(index, &vertex)| Source { index, ..Source::new(vertex) };
        let sources = (0..).zip(sources).map(numbered).collect();
        let goal = Goal::Tables(tables);
        let cancelled = observer.cancelled();
        let request = Request {
            graph,
            sources,
            goal,
            targets: None,
            options,
            nearest,
            margin: None,
            cancelled,
        };
        let (plan, sources) = Plan::make(world, request)?;
        observer.planned(&plan.summary);
        let report = Report { sources: sources.len(), ..Report::new(&world.comm, &plan, started) };
        Ok((plan, sources, report))
    }
}

/// Adds the time that `work` takes to `seconds`.
fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = work();
    *seconds += started.elapsed().as_secs_f64();
    result
}
