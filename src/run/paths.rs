//! Shortest-path tables, from options to a file. Memory holds one wave of batches at a time.

use std::path::Path;
use std::time::Instant;

use serde_json::Value;

use super::{Observer, Report};
use crate::engine::{self, Crew, Goal, Source, Tables, Traffic};
use crate::error::Result;
use crate::formats::results::{PathsFile, PathsLayout};
use crate::graph::Graph;
use crate::plan::{Options, Plan, Request, Summary};
use crate::world::World;

pub(crate) struct PathsRequest<'a> {
    pub(crate) output: &'a Path,
    pub(crate) tables: Tables,
    /// Source detection, with this many sources a vertex.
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
    let vertices = options.sources.select(world, graph)?.vertices;
    let layout = PathsLayout { counts: tables.counts, predecessors: tables.predecessors, nearest };
    let (mut computing, mut writing) = (Stopwatch::default(), Stopwatch::default());
    let mut file = writing
        .time(|| PathsFile::create(comm, output, graph, &vertices, layout, recorded_options))?;

    let sources =
        (0..).zip(&vertices).map(|(index, &vertex)| Source { index, ..Source::new(vertex) });
    let goal = Goal::Tables(tables);
    let plan = Plan::make(
        world,
        Request { graph, sources: sources.collect(), goal: &goal, options, nearest },
    )?;
    observer.planned(&plan.summary);
    let mut report = Report::new(comm, &plan, vertices.len(), started);
    report.prepare_seconds -= writing.seconds;

    if let Some(count) = nearest {
        let mut traffic = Traffic::default();
        let detect =
            || engine::nearest_sources(comm, &plan.task(&goal), &vertices, count, &mut traffic);
        let ((rows, hops), counters) = computing.time(detect);
        report.add_work(comm, counters, traffic);
        let first_vertex = comm.sum_before(plan.partition.own_count as u64);
        writing.time(|| file.write_nearest(first_vertex, &rows, &hops))?;
    } else {
        let Summary { threads, width, replicas, .. } = plan.summary;
        let (mut crew, mut done) = (Crew::new(plan.task(&goal), width, threads), 0);
        for wave in plan.sources.chunks(width * threads * replicas) {
            let ours: Vec<_> =
                wave.chunks(width).skip(plan.replica(world)).step_by(replicas).collect();
            computing.time(|| comm.agree(crew.run(&plan.group, &ours)))?;
            writing.time(|| file.write(crew.tiles()))?;
            done += wave.len();
            observer.progress(done);
        }
        report.add_work(&plan.group, crew.counters, crew.traffic);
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
