//! Everything between reading the graph and the first round, as a short pipeline:
//!
//! | step | from | to |
//! | --- | --- | --- |
//! | [`sources`] | the options | the vertices and weights of the sources and targets |
//! | [`reduce`] | a graph and its sources | a smaller graph and fewer sources |
//! | [`choice`] | the graph and the goal | the algorithm |
//! | [`placement`] | the graph and the memory | replicas, each with a partition |
//! | [`batching`] | the partition and the sources | an order in which neighbours share entries |
//! | [`shapes`] | that order | the ways to form batches, fastest first |
//! | [`memory`] | those | the first that fits |
//!
//! A run takes the first two itself, as it must undo them on its results. [`Plan::make`] is the rest.

mod batching;
mod caches;
mod choice;
mod memory;
mod options;
mod placement;
pub(crate) mod reduce;
mod shapes;
mod sources;
mod survey;

use std::sync::atomic::AtomicBool;

use bytesize::ByteSize;

use crate::comm::Comm;
use crate::engine::{Algorithm, Goal, Limits, Schedule, Slices, Source, Task};
use crate::error::Result;
use crate::graph::Graph;
use crate::lanes::Kernel;
use crate::partition::Partition;
use crate::technique::Techniques;
use crate::world::{World, peak_resident_bytes};

pub use options::{Options, Replicas};
pub use sources::Sources;
pub(crate) use sources::{Selection, draws};

use batching::Batcher;
use memory::{Footprint, Share};

/// What to plan for.
pub(crate) struct Request<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) sources: Vec<Source>,
    /// The plan fills in its target weights.
    pub(crate) goal: Goal,
    /// The weights of the vertices that are targets. `None` if all are, with weight 1.
    pub(crate) targets: Option<&'a [(u64, f64)]>,
    pub(crate) options: &'a Options,
    /// Source detection, with this many sources per vertex.
    pub(crate) nearest: Option<usize>,
}

pub(crate) struct Plan {
    /// The ranks that hold this rank's copy of the graph. They are consecutive in the world.
    pub(crate) group: Comm,
    pub(crate) partition: Partition,
    pub(crate) goal: Goal,
    pub(crate) summary: Summary,
    slices: Slices,
    levels: Vec<u32>,
    batcher: Batcher,
    limits: Limits,
    lightest: f64,
    techniques: Techniques,
}

/// The choices that a plan made.
#[derive(Clone, Copy)]
pub(crate) struct Summary {
    pub(crate) replicas: usize,
    pub(crate) threads: usize,
    pub(crate) schedule: Schedule,
    pub(crate) kernel: Kernel,
    pub(crate) algorithm: Algorithm,
    /// The sources in a batch.
    pub(crate) width: usize,
    /// The batches that a rank runs at a time.
    pub(crate) in_flight: usize,
    /// Whether the threads work on one batch together.
    pub(crate) threads_share: bool,
    /// After reductions and any checkpoint.
    pub(crate) searches: usize,
    pub(crate) predicted_peak_bytes: u64,
}

impl Plan {
    /// The plan, and the request's sources in the order to run them: each `width` are a batch.
    pub(crate) fn make(world: &World, request: Request) -> Result<(Self, Vec<Source>)> {
        let Request { graph, sources, mut goal, targets, options, nearest } = request;
        let comm = &world.comm;
        let kernel = comm.agree(Kernel::select(options.simd))?.shared_by(comm);

        let choice = choice::choose(comm, graph, &goal, options.schedule, nearest)?;
        let algorithm = choice.algorithm;

        let footprint = Footprint::new(world, graph, &goal, algorithm, sources.len(), options);
        let (group, partition) = placement::place(world, graph, &footprint)?;
        let levels = choice.levels_by_row(comm, graph, &partition);
        let (share, replicas) = (Share::of(comm, &partition), comm.size() / group.size());

        let batcher = Batcher::new(comm, graph, &footprint);
        let arrangement = batcher.arrange(&group, &partition, sources);
        let shapes = shapes::fastest_first(comm, &footprint, share, kernel, &arrangement);
        let fit = footprint.first_that_fits(share, &shapes)?;

        let summary = Summary {
            replicas,
            threads: world.threads(),
            schedule: options.schedule,
            kernel,
            algorithm,
            width: fit.shape.width,
            in_flight: fit.shape.in_flight,
            threads_share: fit.shape.threads_share,
            searches: arrangement.len(),
            // Reading or the reductions may already have taken more than the rounds will.
            predicted_peak_bytes: comm.max(peak_resident_bytes()).max(fit.peak_bytes as u64),
        };
        log::debug!("expecting a peak of {} per rank", ByteSize(summary.predicted_peak_bytes));
        if let Goal::Scores(scoring) = &mut goal {
            scoring.target_weights = placement::target_weights(&partition, targets);
        }
        let plan = Self {
            slices: Slices::new(
                &partition,
                if summary.threads_share { summary.threads } else { 1 },
            ),
            group,
            partition,
            goal,
            summary,
            levels,
            batcher,
            limits: fit.limits,
            lightest: choice.lightest,
            techniques: options.techniques,
        };
        Ok((plan, arrangement.into_batches(summary.width)))
    }

    /// More `sources` to run on the same plan, in the order to run them.
    pub(crate) fn arrange(&self, sources: Vec<Source>) -> Vec<Source> {
        self.batcher.arrange(&self.group, &self.partition, sources).into_batches(self.summary.width)
    }

    pub(crate) fn task<'a>(&'a self, cancelled: &'a AtomicBool) -> Task<'a> {
        Task {
            partition: &self.partition,
            slices: &self.slices,
            algorithm: self.summary.algorithm,
            levels: &self.levels,
            goal: &self.goal,
            kernel: self.summary.kernel,
            techniques: self.techniques,
            limits: self.limits,
            lightest: self.lightest,
            cancelled,
        }
    }

    /// Which of the replicas this rank belongs to.
    pub(crate) fn replica(&self, world: &World) -> usize {
        world.rank() / self.group.size()
    }
}
