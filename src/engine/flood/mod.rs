//! A breadth-first search that keeps only one bit per source and vertex.
//!
//! Where no path is counted, a vertex need only know which sources have reached it, so one cache
//! line serves 512 of them. A thin round *pushes* the frontier's lanes along its arcs. In a thick
//! one every vertex *pulls* from its neighbours instead, which writes memory in order, can be shared
//! among threads, and ends for a vertex as soon as it has every lane that is still moving.
//!
//! Closeness ([`tally`]), tables of hops ([`planes`]) and the planner's survey all listen to it.
//!
//! Then and others, "The more the merrier", VLDB 2014, give the lanes, and Beamer, Asanović and
//! Patterson, "Direction-optimizing breadth-first search", SC 2012, the two kinds of round.

mod course;
mod planes;
mod runner;
mod tally;

use std::mem;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use rayon::prelude::*;

use super::{Counters, Traffic};
use crate::comm::{Comm, Mailbox, take};
use crate::lanes::{Bits, Pages, prefetch, vectorised};

pub(crate) use course::Course;
use course::{Neighbours, STRIDE};
pub(crate) use runner::{flood_bytes, new_flood_runner};

/// The rows that a thread pulls at a time.
const TASK_ROWS: usize = 1024;
/// A pull of fewer rows and arcs than this is not worth sharing among threads.
const SHARED_WORK: usize = 1 << 15;
/// A push along an arc takes about as long as this many steps of a pull.
const PUSH_COST: usize = 2;
/// How many rows ahead of their use the frontier's sets are fetched.
const LOOKAHEAD: usize = 8;

// The flags of an exchange.
const HAS_FRONTIER: u8 = 1;
const CANCELLED: u8 = 2;

/// Hears what a flood finds on this rank.
pub(crate) trait Listener<B> {
    /// An own `row` is at `hops` from the sources of `lanes`.
    fn reach(&mut self, hops: u32, row: u32, lanes: B);

    /// Every row at `hops` has been told.
    #[inline(always)]
    fn end_round(&mut self, _hops: u32) {}
}

/// The state for one batch at a time: two sets of lanes and 13 bytes per row, ghosts included.
pub(crate) struct Flood<'a, B> {
    course: &'a Course<'a>,
    /// How many threads may share a pull.
    pub(crate) threads: usize,
    /// For each row, the lanes that have arrived, and those of them that it has passed on.
    offered: Pages<B>,
    taken: Pages<B>,
    /// The rows in which the two differ.
    changed: RowList,
    is_changed: Vec<bool>,
    /// The rows that pass lanes on in this round, and all of those lanes.
    frontier: RowList,
    moving: B,
    /// The rows that have any lane, so that a short search is cleared in a short time.
    reached: RowList,
    /// The rows and arcs that the next pull is expected to visit.
    pull_cost: usize,
    mailbox: Mailbox,
    pub(crate) counters: Counters,
    pub(crate) traffic: Traffic,
}

impl<'a, B: Bits> Flood<'a, B> {
    pub(crate) fn new(course: &'a Course<'a>, threads: usize) -> Self {
        let rows = course.partition.vertices.len();
        Self {
            course,
            threads,
            offered: Pages::zeroed(rows),
            taken: Pages::zeroed(rows),
            changed: RowList::with_room(rows),
            is_changed: vec![false; rows],
            frontier: RowList::with_room(rows),
            moving: B::zeroed(),
            reached: RowList::with_room(rows),
            pull_cost: 0,
            mailbox: Mailbox::new(course.partition.ranks),
            counters: Counters::default(),
            traffic: Traffic::default(),
        }
    }

    /// Searches from `starts`, one per lane, for at most `most_hops`, or until any rank is
    /// `cancelled`. Returns the number of rounds in which any rank reached a row.
    pub(crate) fn run(
        &mut self,
        comm: &Comm,
        starts: impl Iterator<Item = u64>,
        most_hops: u32,
        cancelled: &AtomicBool,
        listener: &mut impl Listener<B>,
    ) -> u32 {
        self.clear();
        for (lane, vertex) in starts.enumerate() {
            if let Some(row) = self.course.partition.own_row(vertex) {
                self.offer(row, B::of_lane(lane));
            }
        }
        self.counters.batches += 1;
        let mut hops = 0;
        loop {
            let is_last = hops == most_hops;
            vectorised!(B, self.take_frontier(hops, is_last, listener));
            if is_last {
                return hops + 1;
            }
            if !self.advance(comm, cancelled.load(Ordering::Relaxed)) {
                return hops;
            }
            hops += 1;
            self.counters.forward_rounds += 1;
        }
    }

    fn clear(&mut self) {
        if self.reached.length > self.taken.len() / 2 {
            self.offered.fill(B::zeroed());
            self.taken.fill(B::zeroed());
        } else {
            for &row in self.reached.rows() {
                self.offered[row as usize] = B::zeroed();
                self.taken[row as usize] = B::zeroed();
            }
        }
        self.reached.length = 0;
        self.pull_cost = self.course.pulling_rows() + self.course.partition.heads.len();
    }

    fn offer(&mut self, row: u32, lanes: B) {
        let offered = &mut self.offered[row as usize];
        offer(lanes, row, offered, &mut self.is_changed[row as usize], &mut self.changed);
    }

    /// Marks a changed row's new lanes as passed on, and returns them.
    #[inline(always)]
    fn take_row(&mut self, row: u32) -> B {
        let offered = self.offered[row as usize];
        let before = mem::replace(&mut self.taken[row as usize], offered);
        self.is_changed[row as usize] = false;
        self.reached.push_if(before.is_empty(), row);
        offered.xor(before)
    }

    /// Makes the changed rows the frontier, and tells the listener. Unless this `is_last` round, it
    /// writes to the rows' subscribers too.
    #[inline(always)]
    fn take_frontier(&mut self, hops: u32, is_last: bool, listener: &mut impl Listener<B>) {
        mem::swap(&mut self.frontier, &mut self.changed);
        self.changed.length = 0;
        let partition = self.course.partition;
        let has_subscribers = partition.ranks > 1 && self.course.is_along_arcs && !is_last;
        let (offered, taken) = (self.offered.as_ptr(), self.taken.as_ptr());
        let mut moving = B::zeroed();
        for index in 0..self.frontier.length {
            let row = self.frontier.room[index];
            if let Some(&later) = self.frontier.room.get(index + LOOKAHEAD) {
                prefetch(offered.wrapping_add(later as usize));
                prefetch(taken.wrapping_add(later as usize));
            }
            let lanes = self.take_row(row);
            moving = moving.or(lanes);
            listener.reach(hops, row, lanes);
            if has_subscribers {
                for subscriber in partition.subscribers(row) {
                    self.post(subscriber.rank as usize, subscriber.row, lanes);
                }
            }
        }
        self.moving = moving;
        self.counters.entries_sent += self.frontier.length as u64;
        listener.end_round(hops);
    }

    /// Moves the frontier's lanes one arc on, and says whether the search goes on.
    ///
    /// A rank holds the arcs into its own rows. So lanes that move along the arcs travel before
    /// they spread, from owners to ghosts, and those that move against them travel afterwards.
    fn advance(&mut self, comm: &Comm, is_cancelled: bool) -> bool {
        let has_frontier = if self.frontier.length > 0 { HAS_FRONTIER } else { 0 };
        self.mailbox.flags = has_frontier | if is_cancelled { CANCELLED } else { 0 };
        if comm.size() == 1 {
            self.spread();
        } else if self.course.is_along_arcs {
            self.exchange(comm, |flood, ghost, lanes| {
                let taken = &mut flood.taken[ghost as usize];
                flood.reached.push_if(taken.is_empty(), ghost);
                *taken = taken.or(lanes);
                flood.frontier.push_if(true, ghost);
                flood.moving = flood.moving.or(lanes);
            });
            self.spread();
        } else {
            self.spread();
            self.post_changed_ghosts();
            self.exchange(comm, Self::offer);
        }
        self.mailbox.flags == HAS_FRONTIER
    }

    #[inline(always)]
    fn post(&mut self, rank: usize, row: u32, lanes: B) {
        self.mailbox.outgoing[rank].push(row);
        self.mailbox.outgoing[rank].push(lanes);
        self.counters.messages += 1;
    }

    fn post_changed_ghosts(&mut self) {
        let partition = self.course.partition;
        for index in 0..mem::take(&mut self.changed.length) {
            let row = self.changed.room[index];
            if (row as usize) < partition.own_count {
                self.changed.push_if(true, row);
            } else {
                let (owner, home) = partition.ghost_home(row);
                let lanes = self.take_row(row);
                self.post(owner, home, lanes);
            }
        }
    }

    fn exchange(&mut self, comm: &Comm, receive: impl Fn(&mut Self, u32, B)) {
        self.traffic.peers.resize(comm.size(), false);
        self.traffic.count(&self.mailbox);
        let started = Instant::now();
        comm.exchange(&mut self.mailbox);
        self.traffic.seconds += started.elapsed().as_secs_f64();
        let messages = mem::take(&mut self.mailbox.incoming);
        vectorised!(B, {
            for message in &messages {
                let mut bytes = message.bytes();
                while !bytes.is_empty() {
                    receive(self, take(&mut bytes), take(&mut bytes));
                }
            }
        });
        self.mailbox.incoming = messages;
    }

    /// Pushes or pulls, whichever is cheaper.
    fn spread(&mut self) {
        if self.frontier.length == 0 {
            return;
        }
        let threads = if self.pull_cost < SHARED_WORK { 1 } else { self.threads };
        let frontier_arcs = self.course.onward_arcs(self.frontier.rows());
        let pull_cost = self.pull_cost / threads;
        let onward = (PUSH_COST * frontier_arcs < pull_cost).then(|| self.course.onward(pull_cost));
        let visits = match onward.flatten() {
            Some(onward) => {
                vectorised!(B, self.push(onward));
                frontier_arcs
            }
            None => self.pull(threads > 1),
        };
        self.counters.arc_visits += visits as u64;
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
                to[count..][..STRIDE].copy_from_slice(&onward.stride_from(arcs.start));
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
        self.pull_cost = rows + visits;
        visits
    }
}

/// Adds `lanes` to what `row` has been `offered`, with no branch that could be mispredicted.
#[inline(always)]
fn offer<B: Bits>(lanes: B, row: u32, offered: &mut B, is_changed: &mut bool, list: &mut RowList) {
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

/// Different rows, with room for all of them and one more.
#[derive(Default)]
struct RowList {
    room: Vec<u32>,
    length: usize,
}

impl RowList {
    fn with_room(rows: usize) -> Self {
        Self { room: vec![0; rows + 1], length: 0 }
    }

    #[inline(always)]
    fn rows(&self) -> &[u32] {
        &self.room[..self.length]
    }

    #[inline(always)]
    fn push_if(&mut self, condition: bool, row: u32) {
        self.room[self.length] = row;
        self.length += usize::from(condition);
    }
}
