//! Chooses the batch width from the lane fill that the survey predicts.
//!
//! The choice rests on counts, never on a clock, so the same command always gives the same scores.
//! The constants are fitted to social, web, mesh and random graphs. The optimum is flat: one width
//! too many or too few costs about a tenth.

use std::iter::successors;

use super::batching::Arrangement;
use super::memory::{BatchShape, Share, State};
use crate::comm::Comm;
use crate::engine::{Goal, Kernel, WIDEST, WIDTHS};
use crate::technique::Technique;

/// A lane of an entry, beside what the entry costs with none.
const LANE_COST: f64 = 1.0 / 22.0;
/// Rows of this size have left the cache, which doubles a lane's cost.
const CACHE_BYTES: f64 = (16 << 20) as f64;
/// Packing an entry for other ranks, and handling it there.
const MESSAGE_COST: f64 = 2.0;
/// An entry of the scalar kernel.
const SOLITARY_COST: f64 = 0.7;

/// A weighted search keeps two or three rows a vertex, so its cache fills sooner.
const WEIGHTED_WIDTH: usize = 16;

/// Fewer batches than this do not repay the memory that they touch, and share out unevenly.
const BATCHES_A_WORKER: usize = 4;

/// What is known when the width is chosen.
pub(super) struct Choice<'a> {
    pub(super) state: State,
    pub(super) goal: &'a Goal,
    pub(super) kernel: Kernel,
    pub(super) group: &'a Comm,
    pub(super) sources: usize,
    /// Threads in all replicas.
    pub(super) workers: usize,
}

impl Choice<'_> {
    /// The widths to choose among, widest first.
    pub(super) fn candidates(&self, requested: Option<usize>) -> Vec<usize> {
        let sources = self.sources.max(1);
        let halvings = |widest: usize| {
            successors(Some(widest), |&width| (width > 1).then_some(width / 2)).collect()
        };
        match (self.state, requested) {
            (State::Nearest(_), _) => vec![sources],
            (State::Pipelined, Some(width)) => vec![width.min(sources)],
            (_, Some(width)) => {
                if width.min(sources) > WIDEST {
                    log::warn!("a packed batch holds at most {WIDEST} sources, not {width}");
                }
                vec![width.min(sources).min(WIDEST)]
            }
            // Long lists spread an exchange's latency, and short ones stay in cache.
            (State::Pipelined, None) if self.group.size() == 1 => halvings(sources.min(4)),
            (State::Pipelined, None) => halvings(sources.min(WIDEST)),
            (State::Dag | State::Weighted, None) => vec![WEIGHTED_WIDTH.min(sources), 1],
            (State::Wavefront, None) => {
                let widest = if self.goal.needs_counts() {
                    self.kernel.widest_in_registers()
                } else {
                    WIDEST
                };
                let enough = sources
                    .div_ceil(BATCHES_A_WORKER * self.workers)
                    .next_power_of_two()
                    .max(WIDTHS[1]);
                WIDTHS.into_iter().rev().filter(|&width| width <= widest.min(enough)).collect()
            }
        }
    }

    /// Puts the cheapest first. A DAG's entries are full at any width, so there the widest stays.
    pub(super) fn rank(&self, shapes: &mut [BatchShape], arrangement: &Arrangement, share: Share) {
        shapes
            .iter_mut()
            .for_each(|shape| shape.entries_a_vertex = arrangement.entries_at(shape.width));
        if self.state != State::Dag {
            shapes.sort_by(|&a, &b| {
                self.cost_a_source(a, share).total_cmp(&self.cost_a_source(b, share))
            });
        }
    }

    fn cost_a_source(&self, batch: BatchShape, share: Share) -> f64 {
        let (lanes, is_alone) = (batch.width as f64, self.group.size() == 1);
        let entry = if batch.width == 1
            && is_alone
            && Technique::ScalarKernel.is_on()
            && self.state == State::Wavefront
            && self.goal.scores_vertices()
        {
            SOLITARY_COST
        } else {
            let spill = (8.0 * lanes * share.heads / CACHE_BYTES).min(1.5);
            let lanes_cost =
                if self.goal.needs_counts() { lanes * LANE_COST * (1.0 + spill) } else { 0.0 };
            1.0 + lanes_cost + if is_alone { 0.0 } else { MESSAGE_COST }
        };
        batch.entries_a_vertex * entry / lanes
    }
}
