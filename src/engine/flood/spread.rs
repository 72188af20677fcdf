//! Moves the lanes of a flood's frontier one arc on, within a rank.
//!
//! A thin round *pushes* them along the frontier's arcs. In a thick one every vertex *pulls* from
//! its neighbours instead, which writes memory in order, can be shared among threads, and ends for
//! a vertex as soon as it has every lane that is still moving. The two kinds of round are those of
//! Beamer, Asanović and Patterson, "Direction-optimizing breadth-first search", SC 2012.

use std::mem;

use rayon::prelude::*;

use super::course::{Neighbours, STRIDE};
use super::{Flood, RowList};
use crate::lanes::{Bits, vectorised};
use crate::partition::copy_stride;

/// The rows that a thread pulls at a time.
const TASK_ROWS: usize = 1024;
/// A pull of fewer steps than this is not worth sharing among threads.
const SHARED_WORK: usize = 1 << 16;
/// A push along an arc takes about as long as this many steps of a pull.
const PUSH_COST: usize = 2;
/// A row takes this many, as the CPU cannot foresee where its arcs end.
const ROW_COST: usize = 4;
/// A frontier that grows or shrinks by more than this factor in a round is that of a shallow graph.
const FAST_CHANGE: usize = 4;

impl<B: Bits> Flood<'_, B> {
    /// Pushes or pulls, whichever is cheaper.
    pub(super) fn spread(&mut self) {
        if self.frontier.length == 0 {
            return;
        }
        let threads = if self.pull_cost < SHARED_WORK { 1 } else { self.threads };
        let frontier_arcs = self.course.onward_arcs(self.frontier.rows());
        let pull_cost = self.pull_cost / threads;
        // A frontier that changes fast will soon be thick or empty, and need no arcs to push over.
        let now = self.frontier.length;
        let earlier = mem::replace(&mut self.last_frontier, now);
        let is_steady = now.max(earlier) <= FAST_CHANGE * now.min(earlier);
        let waste = if is_steady { self.pull_cost } else { 0 };
        let onward = (PUSH_COST * frontier_arcs < pull_cost).then(|| self.course.onward(waste));
        let visits = match onward.flatten() {
            Some(onward) if frontier_arcs > self.offered.len() => {
                vectorised!(B, self.push_and_sweep(onward));
                frontier_arcs
            }
            Some(onward) => {
                vectorised!(B, self.push(onward));
                frontier_arcs
            }
            None => self.pull(threads > 1),
        };
        self.counters.arc_visits += visits as u64;
    }

    /// The steps of a pull that makes so many `visits`.
    pub(super) fn pull_cost_of(&self, visits: usize) -> usize {
        ROW_COST * self.course.pulling_rows() + visits
    }

    /// The end of a row's arcs is a branch that no CPU predicts. So the arcs are listed first, in
    /// strides of a fixed length, and the loop that waits for memory has no such branch.
    #[inline(always)]
    fn push(&mut self, onward: Neighbours) {
        const LISTED: usize = 512;
        let (offered, taken) = (&mut self.offered[..], &self.taken[..]);
        let (is_changed, mut changed) = (&mut self.is_changed[..], mem::take(&mut self.changed));
        let (mut from, mut to) = ([0; LISTED + STRIDE], [0; LISTED + STRIDE]);
        let mut rows = self.frontier.rows().iter();
        let (mut row, mut arcs) = (0, 0..0);
        let mut count = LISTED;
        while count >= LISTED {
            count = 0;
            while count < LISTED {
                if arcs.is_empty() {
                    let Some(&next) = rows.next() else { break };
                    (row, arcs) = (next, onward.span(next as usize));
                }
                from[count..][..STRIDE].fill(row);
                copy_stride(onward.rows, arcs.start, &mut to[count..][..STRIDE]);
                count += arcs.len().min(STRIDE);
                arcs.start += STRIDE;
            }
            for (&from, &to) in from[..count].iter().zip(&to) {
                let (lanes, place) = (taken[from as usize], to as usize);
                offer(lanes, to, &mut offered[place], &mut is_changed[place], &mut changed);
            }
        }
        self.changed = changed;
    }

    /// With more arcs than there are rows, it is sooner to find the changed rows afterwards.
    #[inline(always)]
    fn push_and_sweep(&mut self, onward: Neighbours) {
        let (offered, taken) = (&mut self.offered[..], &self.taken[..]);
        for &row in self.frontier.rows() {
            let lanes = taken[row as usize];
            for &to in onward.of(row as usize) {
                offered[to as usize] = offered[to as usize].or(lanes);
            }
        }
        let rows = offered.iter().zip(taken).zip(&mut self.is_changed);
        for (row, ((&offered, &taken), is_changed)) in (0..).zip(rows) {
            *is_changed = !offered.without(taken).is_empty();
            self.changed.push_if(*is_changed, row);
        }
    }

    /// Returns the arcs that it visited.
    fn pull(&mut self, in_parallel: bool) -> usize {
        let rows = self.course.pulling_rows();
        let pull = Pull { from: self.course.backward(), taken: &self.taken, moving: self.moving };
        let offered = self.offered[..rows].chunks_mut(TASK_ROWS);
        let tasks = offered.zip(self.changed.room.chunks_mut(TASK_ROWS)).enumerate();
        let run = |(task, (offered, changed)): (usize, (&mut [B], &mut [u32]))| {
            vectorised!(B, pull.rows(task * TASK_ROWS, offered, changed))
        };
        let outcomes: Vec<(usize, usize)> = if in_parallel {
            tasks.collect::<Vec<_>>().into_par_iter().with_max_len(4).map(run).collect()
        } else {
            tasks.map(run).collect()
        };

        let mut visits = 0;
        for (first, (changed, arcs)) in (0..).step_by(TASK_ROWS).zip(outcomes) {
            self.changed.room.copy_within(first..first + changed, self.changed.length);
            self.changed.length += changed;
            visits += arcs;
        }
        // Only other ranks can offer more before the changed rows are taken.
        if self.course.partition.ranks > 1 {
            for &row in self.changed.rows() {
                self.is_changed[row as usize] = true;
            }
        }
        self.pull_cost = self.pull_cost_of(visits);
        visits
    }
}

/// Adds `lanes` to what `row` has been `offered`, with no branch that could be mispredicted.
#[inline(always)]
pub(super) fn offer<B: Bits>(
    lanes: B,
    row: u32,
    offered: &mut B,
    is_changed: &mut bool,
    list: &mut RowList,
) {
    let is_new = !lanes.without(*offered).is_empty();
    *offered = offered.or(lanes);
    list.push_if(is_new & !*is_changed, row);
    *is_changed |= is_new;
}

/// What every thread reads in a pull.
struct Pull<'a, B> {
    from: Neighbours<'a>,
    taken: &'a [B],
    moving: B,
}

impl<B: Bits> Pull<'_, B> {
    /// Pulls into the rows from `first` on. Returns how many it lists as `changed`, and the arcs.
    #[inline(always)]
    fn rows(&self, first: usize, offered: &mut [B], changed: &mut [u32]) -> (usize, usize) {
        let Self { from, taken, moving } = *self;
        let (mut count, mut visits) = (0, 0);
        for (row, offered) in (first..).zip(offered) {
            let mut lanes = *offered;
            for neighbours in from.of(row).chunks(STRIDE) {
                if moving.without(lanes).is_empty() {
                    break;
                }
                for &neighbour in neighbours {
                    lanes = lanes.or(taken[neighbour as usize]);
                }
                visits += neighbours.len();
            }
            changed[count] = row as u32;
            count += usize::from(!lanes.xor(*offered).is_empty());
            *offered = lanes;
        }
        (count, visits)
    }
}
