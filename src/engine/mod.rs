//! The rounds: shortest paths from batches of sources, and their accumulation in reverse.
//!
//! A [`schedule`](schedules) is a [`Program`](program::Program) that says when a vertex sends.
//! [`forward`] runs any of them over the partition and logs the rounds, [`accumulate`] replays any
//! log, and a [`Crew`] takes batches through both.

mod accumulate;
mod batch;
mod crew;
mod forward;
mod program;
mod round_log;
mod rounds;
mod schedules;
mod solitary;
mod successors;
mod tally;
mod tile;

use std::ops::AddAssign;

use bytemuck::{Pod, Zeroable};

use crate::comm::Comm;
use crate::partition::Partition;

pub use crate::lanes::Simd;
pub(crate) use crate::lanes::{Kernel, WIDEST, WIDTHS, lanes_in};
pub(crate) use batch::lanes_for;
pub(crate) use crew::Crew;
pub(crate) use rounds::Traffic;

use forward::Forward;
use program::Program;
use schedules::detection::Detection;
use schedules::levels::LongestLengthTree;

/// When vertices send their entries. The scores are the same for both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Schedule {
    /// A vertex sends all of its entries of one distance together. This is much the faster.
    #[default]
    Packed,
    /// The paper's schedule: one entry a vertex and round, on the graph as given.
    Pipelined,
}

impl Schedule {
    /// The name that `--schedule` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Packed => "packed",
            Self::Pipelined => "pipelined",
        }
    }
}

/// What the graph's weights call for.
pub(crate) enum Method {
    Hops,
    /// With the level of each own row in the longest length tree.
    Dag {
        levels: Vec<u32>,
    },
    Weighted,
}

impl Method {
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Hops => "unweighted search",
            Self::Dag { .. } => "weighted DAG search by levels",
            Self::Weighted => "weighted search with cycles",
        }
    }
}

/// What a run is for.
pub(crate) enum Goal {
    Scores(Scoring),
    Tables(Tables),
}

#[derive(Default)]
pub(crate) struct Scoring {
    pub(crate) edges: bool,
    /// Counts a path for its target too. For its source, see [`Source::own_share`].
    pub(crate) endpoints: bool,
    /// How many targets each own row stands for. Empty if each stands for itself.
    pub(crate) target_weights: Vec<f64>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Tables {
    pub(crate) counts: bool,
    pub(crate) predecessors: bool,
    pub(crate) max_hops: Option<u32>,
}

impl Scoring {
    #[inline(always)]
    fn targets_of(&self, row: u32) -> f64 {
        self.target_weights.get(row as usize).copied().unwrap_or(1.0)
    }
}

impl Goal {
    pub(crate) fn scores_vertices(&self) -> bool {
        matches!(self, Self::Scores(Scoring { edges: false, .. }))
    }

    pub(crate) fn needs_counts(&self) -> bool {
        !matches!(self, Self::Tables(Tables { counts: false, .. }))
    }

    pub(crate) fn needs_distances_only(&self) -> bool {
        matches!(self, Self::Tables(Tables { counts: false, predecessors: false, .. }))
    }

    pub(crate) fn max_hops(&self) -> Option<u32> {
        match self {
            Self::Tables(tables) => tables.max_hops,
            Self::Scores(_) => None,
        }
    }
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Source {
    pub(crate) vertex: u64,
    /// How many of the user's sources it stands for.
    pub(crate) weight: f64,
    /// How many times the paths that start here count for this vertex itself.
    pub(crate) own_share: f64,
    /// Its place in the run's list of sources.
    pub(crate) index: u32,
    /// The rounds by which a packed breadth-first search starts late, to keep step with its batch.
    pub(crate) delay: u32,
}

impl Source {
    pub(crate) fn new(vertex: u64) -> Self {
        Self { vertex, weight: 1.0, own_share: 0.0, index: 0, delay: 0 }
    }
}

/// Bounds on the memory of one batch.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    /// Shortest-path arcs kept from the forward pass for the backward one.
    pub(crate) logged_arcs: usize,
    /// What one exchange may carry. A larger round goes in several.
    pub(crate) piece_bytes: usize,
}

/// Everything that stays the same from batch to batch.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub(crate) partition: &'a Partition,
    pub(crate) method: &'a Method,
    pub(crate) goal: &'a Goal,
    pub(crate) schedule: Schedule,
    pub(crate) kernel: Kernel,
    pub(crate) limits: Limits,
    /// The least weight in the graph.
    pub(crate) lightest: f64,
}

/// Work done. Batches and rounds are those of the rank's whole group; the rest is its own.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counters {
    pub(crate) batches: u64,
    pub(crate) forward_rounds: u64,
    pub(crate) backward_rounds: u64,
    pub(crate) entries_sent: u64,
    /// Entries and returned sums that went to other ranks.
    pub(crate) messages: u64,
    pub(crate) arc_visits: u64,
}

impl AddAssign for Counters {
    fn add_assign(&mut self, other: Self) {
        self.batches += other.batches;
        self.forward_rounds += other.forward_rounds;
        self.backward_rounds += other.backward_rounds;
        self.entries_sent += other.entries_sent;
        self.messages += other.messages;
        self.arc_visits += other.arc_visits;
    }
}

/// The level of each own row in the longest length tree, or `None` if the graph has a cycle.
pub(crate) fn dag_levels(comm: &Comm, partition: &Partition, limits: Limits) -> Option<Vec<u32>> {
    let tree = LongestLengthTree::new(partition);
    let levels = run_alone(comm, partition, limits, tree, &mut Traffic::default()).0.into_levels();
    if comm.any(levels.is_none()) { None } else { levels }
}

/// (S, h, r)-detection: for each own row, `count` places in `sources` and their distances.
pub(crate) fn nearest_sources(
    comm: &Comm,
    task: &Task,
    sources: &[u64],
    count: usize,
    traffic: &mut Traffic,
) -> ((Vec<i64>, Vec<i32>), Counters) {
    let max_hops = task.goal.max_hops().unwrap_or(u32::MAX);
    let detection = Detection::new(task.partition, task.schedule, sources, max_hops, count);
    let (detection, counters) = run_alone(comm, task.partition, task.limits, detection, traffic);
    (detection.into_lists(), counters)
}

fn run_alone<P: Program>(
    comm: &Comm,
    partition: &Partition,
    limits: Limits,
    program: P,
    traffic: &mut Traffic,
) -> (P, Counters) {
    let mut forward = Forward::new(program, partition, limits, false);
    rounds::run(comm, rounds::Pass::Forward, &mut [&mut forward], traffic);
    (forward.program, Counters { batches: 1, ..forward.counters })
}
