//! Shortest-path tables, from options to a file. Memory holds one wave of batches at a time.

use std::path::Path;
use std::time::Instant;

use serde_json::Value;

use super::{Observer, Report};
use crate::engine::{self, Goal, Runner, Tables, Traffic};
use crate::error::Result;
use crate::formats::results::{PathsFile, PathsLayout};
use crate::graph::Graph;
use crate::plan::{Options, Plan, Request, Selection, Summary};
use crate::world::World;

pub(crate) struct PathsRequest<'a> {
    pub(crate) output: &'a Path,
    pub(crate) tables: Tables,
    /// Source detection, with this many sources per vertex.
    pub(crate) nearest: Option<usize>,
    /// For the file's attributes.
    pub(crate) recorded_options: Value,
}

pub(crate) fn shortest_paths(
    world: &World,
    graph: &Graph,
    options: &Options,
    request: &PathsRequest,
    observer: &dyn Observer,
) -> Result<Report> {
    let (comm, started) = (&world.comm, Instant::now());
    let PathsRequest { output, tables, nearest, ref recorded_options } = *request;
    let selection = Selection::new(world, graph, options)?;
    let vertices = &selection.vertices;
    let layout = PathsLayout { counts: tables.counts, predecessors: tables.predecessors, nearest };
    let (mut computing, mut writing) = (Stopwatch::default(), Stopwatch::default());
    let mut file = writing
        .time(|| PathsFile::create(comm, output, graph, vertices, layout, recorded_options))?;

    let (sources, goal) = (selection.sources(false).collect(), Goal::Tables(tables));
    let request = Request { graph, sources, goal, targets: None, options, nearest };
    let (plan, sources) = Plan::make(world, request)?;
    observer.planned(&plan.summary);
    let mut report = Report::new(comm, &plan, started);
    report.sources = sources.len();
    report.prepare_seconds -= writing.seconds;

    let task = plan.task(observer.cancelled());
    if nearest.is_some() {
        let mut traffic = Traffic::default();
        let detect = || engine::nearest_sources(comm, &task, &sources, &mut traffic);
        let ((rows, hops), counters) = computing.time(detect);
        report.add_work(comm, counters, traffic);
        let first_vertex = comm.sum_before(plan.partition.own_count as u64);
        writing.time(|| file.write_nearest(first_vertex, &rows, &hops))?;
    } else {
        let Summary { in_flight, width, replicas, .. } = plan.summary;
        let mut runner = Runner::new(task, width, in_flight);
        let mut done = 0;
        for wave in sources.chunks(width * in_flight * replicas) {
            let ours: Vec<_> =
                wave.chunks(width).skip(plan.replica(world)).step_by(replicas).collect();
            computing.time(|| comm.agree(runner.run(&plan.group, &ours)))?;
            writing.time(|| file.write(runner.tiles()))?;
            done += wave.len();
            observer.progress(done, sources.len());
        }
        report.add_work(&plan.group, runner.counters, runner.traffic);
    }
    writing.time(|| file.commit())?;
    (report.compute_seconds, report.write_seconds) = (computing.seconds, writing.seconds);
    Ok(report)
}

#[derive(Default)]
struct Stopwatch {
    seconds: f64,
}

impl Stopwatch {
    fn time<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let result = work();
        self.seconds += started.elapsed().as_secs_f64();
        result
    }
}
