//! Whole runs: from a graph and options, through a plan and the engine, to results.

mod betweenness;
mod bounded;
mod checkpoint;
mod closeness;
mod collect;
mod epochs;
mod matrix;
mod observer;
mod paths;
mod problem;
mod reducing;
mod summing;
#[cfg(test)]
mod tests;
mod verify;
mod worker;

use std::time::Instant;

use crate::comm::Comm;
use crate::engine::{Algorithm, Counters, Traffic};
use crate::plan::{Plan, Summary};

pub(crate) use betweenness::{predict, score};
pub(crate) use checkpoint::Checkpointing;
pub use closeness::Closeness;
pub(crate) use closeness::{closeness, verify_closeness};
pub use matrix::DistanceMatrix;
pub(crate) use matrix::distances;
pub(crate) use observer::Observer;
pub(crate) use paths::{PathsRequest, nearest_sources, shortest_paths};
pub(crate) use verify::verify;

/// What a run did, on this rank.
pub(crate) struct Report {
    /// The user's, before any reduction.
    pub(crate) sources: usize,
    pub(crate) plan: Summary,
    /// Batches and rounds are counted by the first rank of each replica alone.
    pub(crate) counters: Counters,
    pub(crate) traffic: Traffic,
    pub(crate) prepare_seconds: f64,
    pub(crate) compute_seconds: f64,
    pub(crate) write_seconds: f64,
    pub(crate) checkpoint_seconds: f64,
}

impl Report {
    /// Ends the preparation, which began at `started`.
    fn new(world: &Comm, plan: &Plan, started: Instant) -> Self {
        Self {
            sources: 0,
            plan: plan.summary,
            counters: Counters::default(),
            traffic: Traffic::default(),
            // Every rank then starts the next phase at once, so the phases' slowest times add up.
            prepare_seconds: world.max_length(started.elapsed().as_secs_f64()),
            compute_seconds: 0.0,
            write_seconds: 0.0,
            checkpoint_seconds: 0.0,
        }
    }

    /// Adds the work of all of this rank's `workers`.
    fn add_workers(&mut self, world: &Comm, group: &Comm, workers: Vec<worker::Worker>) {
        for (counters, traffic) in workers.into_iter().map(worker::Worker::into_work) {
            self.add_work(group, counters, traffic);
        }
        if self.plan.algorithm == Algorithm::Hierarchy {
            let declined = world.sum(self.counters.declined);
            if declined > 0 {
                log::info!(
                    "the hierarchy left {declined} sources to a plain search, for a tie in doubt \
                     or a huge path count"
                );
            }
        }
    }

    /// Adds the work of a runner. A rank that has traffic has only one.
    fn add_work(&mut self, group: &Comm, counters: Counters, traffic: Traffic) {
        let ours = Counters { batches: 0, forward_rounds: 0, backward_rounds: 0, ..counters };
        self.counters += if group.is_root() { counters } else { ours };
        if traffic.exchanges > 0 {
            self.traffic = traffic;
        }
    }
}
