//! A breadth-first search that keeps only one bit per source and vertex.
//!
//! Where no path is counted, a vertex need only know which sources have reached it, so one cache
//! line serves 512 of them. Each round [`spread`]s the new lanes of a frontier by one arc.
//!
//! Closeness ([`tally`]), tables of hops ([`planes`]) and the planner's survey all listen to it.
//!
//! The lanes are those of Then and others, "The more the merrier", VLDB 2014.

mod course;
mod planes;
mod runner;
mod spread;
mod tally;

use std::mem;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::{Counters, Traffic};
use crate::comm::{Comm, Mailbox, take};
use crate::lanes::{Bits, Pages, prefetch, vectorised};

pub(crate) use course::Course;
pub(crate) use runner::{flood_bytes, new_flood_runner};
use spread::offer;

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
    /// The length of the frontier that spread last.
    last_frontier: usize,
    /// The rows that have any lane, so that a short search is cleared in a short time.
    reached: RowList,
    /// The steps that the next pull is expected to take.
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
            last_frontier: 0,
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
        (self.reached.length, self.last_frontier) = (0, 0);
        self.pull_cost = self.pull_cost_of(self.course.partition.heads.len());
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
