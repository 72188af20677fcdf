//! Everything between reading the graph and the first round, as a short pipeline:
//!
//! | step | from | to |
//! | --- | --- | --- |
//! | [`sources`] | the options | the vertices and weights of the sources and targets |
//! | [`reduce`] | a graph and its sources | a smaller graph and fewer sources |
//! | [`choice`] | the graph and the goal | the algorithm |
//! | [`contracted`] | a road-like graph | a hierarchy on every rank, and then no more steps |
//! | [`placement`] | the graph and the memory | replicas, each with a partition |
//! | [`batching`] | the partition and the sources | an order in which neighbours share entries |
//! | [`shapes`] | that order | the ways to form batches, fastest first |
//! | [`memory`] | those | the first that fits |
//!
//! A run takes the first two itself, as it must undo them on its results. [`Plan::make`] is the
//! rest.

mod batching;
mod bisection;
mod caches;
mod choice;
mod contracted;
mod memory;
mod monitor;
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
use crate::graph::{Graph, TieMargin};
use crate::lanes::Kernel;
use crate::partition::Partition;
use crate::technique::Techniques;
use crate::world::{World, peak_resident_bytes};

pub(crate) use contracted::Contracted;
pub use monitor::Monitor;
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
    /// That of the user's graph, if it is known or `graph` is another.
    pub(crate) margin: Option<TieMargin>,
    /// Set, on any rank, to give up the run.
    pub(crate) cancelled: &'a AtomicBool,
}

pub(crate) struct Plan {
    /// The ranks that hold this rank's copy of the graph. They are consecutive in the world.
    pub(crate) group: Comm,
    pub(crate) goal: Goal,
    pub(crate) summary: Summary,
    pub(crate) method: Method,
}

/// What the algorithm works on.
pub(crate) enum Method {
    Rounds(Box<Rounds>),
    Hierarchy(Box<Contracted>),
}

pub(crate) struct Rounds {
    pub(crate) partition: Partition,
    slices: Slices,
    levels: Vec<u32>,
    batcher: Batcher,
    limits: Limits,
    lightest: f64,
    tries_small_counts: bool,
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
        let (comm, &Request { graph, targets, options, nearest, .. }) = (&world.comm, &request);
        let kernel = comm.agree(Kernel::select(options.simd))?.shared_by(comm);
        placement::check_replicas(options.replicas, comm.size(), nearest)?;

        let choice = choice::choose(comm, graph, &request.goal, options.schedule, nearest)?;
        let algorithm = choice.algorithm;
        if let Some((contracted, sweeping)) = contracted::attempt(world, &request, algorithm)? {
            return Ok(Self::of_hierarchy(world, request, kernel, contracted, &sweeping));
        }

        let Request { sources, mut goal, .. } = request;
        let footprint = Footprint::new(world, graph, &goal, algorithm, sources.len(), options);
        let (group, partition) = placement::place(world, graph, &footprint)?;
        let levels = choice.levels_by_row(comm, graph, &partition);
        let (share, replicas) = (Share::of(comm, &partition), comm.size() / group.size());

        let batcher = Batcher::new(comm, graph, &footprint, kernel);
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
        let slices = if summary.threads_share { summary.threads } else { 1 };
        let rounds = Rounds {
            slices: Slices::new(&partition, slices),
            partition,
            levels,
            batcher,
            limits: fit.limits,
            lightest: choice.lightest,
            tries_small_counts: shapes::tries_small_counts(fit.shape, &summary),
            techniques: options.techniques,
        };
        let plan = Self { group, goal, summary, method: Method::Rounds(Box::new(rounds)) };
        Ok((plan, arrangement.into_batches(summary.width)))
    }

    /// Every rank is a replica, whatever was asked for.
    fn of_hierarchy(
        world: &World,
        Request { mut sources, goal, options, .. }: Request,
        kernel: Kernel,
        contracted: Contracted,
        sweeping: &contracted::Sweeping,
    ) -> (Self, Vec<Source>) {
        if world.ranks() > 1 {
            log::info!(
                "every rank holds a copy of the hierarchy, and takes a share of the sources"
            );
        }
        if !goal.keeps_order() {
            sources.sort_by_cached_key(|source| contracted.hierarchy.place_of(source.vertex));
        }
        let summary = Summary {
            replicas: world.ranks(),
            threads: world.threads(),
            schedule: options.schedule,
            kernel,
            algorithm: Algorithm::Hierarchy,
            width: sweeping.width,
            in_flight: sweeping.in_flight,
            threads_share: false,
            searches: sources.len(),
            predicted_peak_bytes: world.comm.max(peak_resident_bytes()).max(sweeping.peak_bytes),
        };
        let method = Method::Hierarchy(Box::new(contracted));
        (Self { group: Comm::solo(), goal, summary, method }, sources)
    }

    /// For a goal that no hierarchy serves, or a plan that is known to have none.
    pub(crate) fn rounds(&self) -> &Rounds {
        match &self.method {
            Method::Rounds(rounds) => rounds,
            Method::Hierarchy(_) => unreachable!("a hierarchy has no rounds"),
        }
    }

    /// More `sources` to run on the same rounds, in the order to run them.
    pub(crate) fn arrange(&self, sources: Vec<Source>) -> Vec<Source> {
        let Rounds { batcher, partition, .. } = self.rounds();
        batcher.arrange(&self.group, partition, sources).into_batches(self.summary.width)
    }

    pub(crate) fn task<'a>(&'a self, cancelled: &'a AtomicBool) -> Task<'a> {
        let rounds = self.rounds();
        Task {
            partition: &rounds.partition,
            slices: &rounds.slices,
            algorithm: self.summary.algorithm,
            levels: &rounds.levels,
            goal: &self.goal,
            kernel: self.summary.kernel,
            techniques: rounds.techniques,
            limits: rounds.limits,
            lightest: rounds.lightest,
            tries_small_counts: rounds.tries_small_counts,
            cancelled,
        }
    }

    /// Which of the replicas this rank belongs to.
    pub(crate) fn replica(&self, world: &World) -> usize {
        world.rank() / self.group.size()
    }
}
