//! The packed kernel: counts shortest paths from up to 64 sources at once, one a lane.
//!
//! A vertex sends one entry for all of the lanes that became final in the last round. For each of
//! its arcs a [`Gate`] gives the lanes in which the arc is on a shortest path, and a masked vector
//! add passes the counts on. With the gate [`Unseen`] this is breadth-first search, τ = d + 1.

use std::cmp::Reverse;

use bytemuck::Zeroable;

use super::frontier::Frontier;
use crate::comm::Buffer;
use crate::engine::lanes::{Counts, Mask, prefetch, vectorised};
use crate::engine::program::{Block, Entry, Program, Received, ShortestPaths};
use crate::engine::successors::{SuccessorLog, Successors};
use crate::engine::table::Table;
use crate::engine::{Source, Task};
use crate::partition::Partition;

/// Knows which arcs are on shortest paths, and when a count is final.
pub(crate) trait Gate<M>: Send {
    /// A function from (arc, head) to the lanes in which a count may cross that arc now.
    fn open_lanes(&self) -> impl Fn(usize, u32) -> u64;

    /// A function from (head, lanes that just got a count) to those that are final next round.
    fn arrivals(&mut self) -> impl FnMut(u32, u64) -> u64;

    fn depart(&mut self, _entries: &[Entry<M>]) {}

    fn rewind(&mut self, _entries: &[Entry<M>]) {}

    fn forget(&mut self, _entries: &[Entry<M>]) {}
}

/// Without weights, an arc is on a shortest path in the lanes that have not yet seen its head.
pub(crate) struct Unseen<M>(Table<M>);

impl<M: Mask> Unseen<M> {
    pub(crate) fn new(partition: &Partition) -> Self {
        Self(Table::filled(partition.own_count, M::from_bits(u64::MAX)))
    }

    #[inline(always)]
    fn update(&mut self, entries: &[Entry<M>], change: impl Fn(u64, u64) -> u64) {
        let unseen = &mut self.0[..];
        for &Entry { row, lanes } in entries {
            unseen[row as usize] = M::from_bits(change(unseen[row as usize].bits(), lanes.bits()));
        }
    }
}

impl<M: Mask> Gate<M> for Unseen<M> {
    #[inline(always)]
    fn open_lanes(&self) -> impl Fn(usize, u32) -> u64 {
        let unseen = &self.0[..];
        move |_, head| unseen[head as usize].bits()
    }

    #[inline(always)]
    fn arrivals(&mut self) -> impl FnMut(u32, u64) -> u64 {
        |_, lanes| lanes
    }

    #[inline(always)]
    fn depart(&mut self, entries: &[Entry<M>]) {
        self.update(entries, |unseen, lanes| unseen & !lanes);
    }

    #[inline(always)]
    fn rewind(&mut self, entries: &[Entry<M>]) {
        self.update(entries, |unseen, lanes| unseen | lanes);
    }

    fn forget(&mut self, entries: &[Entry<M>]) {
        self.rewind(entries);
    }
}

pub(crate) struct Wavefront<'a, C: Counts, G> {
    partition: &'a Partition,
    pub(super) gate: G,
    /// σ for each own row. Empty if only distances are wanted.
    counts: Table<C>,
    counting: bool,
    frontier: Frontier<C::Mask>,
    successors: SuccessorLog<C::Mask>,
    /// The entries of later rounds have come as far as paths may.
    last_pushing_round: u32,
    /// The round in which each lane's source starts.
    first_rounds: Vec<u32>,
    /// The own sources that have yet to start, as (round, row, lane), the next one last.
    starts: Vec<(u32, u32, usize)>,
}

impl<'a, C: Counts, G: Gate<C::Mask>> Wavefront<'a, C, G> {
    pub(crate) fn new(task: &Task<'a>, gate: G) -> Self {
        let (partition, counting) = (task.partition, task.goal.needs_counts());
        Self {
            partition,
            gate,
            counts: Table::zeroed(if counting { partition.own_count } else { 0 }),
            counting,
            frontier: Frontier::new(partition.own_count),
            successors: SuccessorLog::new(task.limits.logged_arcs, partition.heads.len()),
            last_pushing_round: task.goal.max_hops().unwrap_or(u32::MAX),
            first_rounds: Vec::new(),
            starts: Vec::new(),
        }
    }
}

/// The successors of a block, from the log if they are still there.
#[inline(never)]
fn find_successors<'a, M: Mask>(
    log: &'a mut SuccessorLog<M>,
    block: Block<M>,
    partition: &Partition,
    gate: &impl Gate<M>,
    last_pushing_round: u32,
) -> Successors<'a, M> {
    if let Some(mut lister) = log.open(block.first) {
        let open_lanes = gate.open_lanes();
        let live = if block.round <= last_pushing_round { u64::MAX } else { 0 };
        for &Entry { row, lanes } in block.entries {
            let (arcs, lanes) = (partition.span(row), lanes.bits() & live);
            let first = arcs.start;
            lister.list(&partition.heads[arcs], |at, head| lanes & open_lanes(first + at, head));
        }
    }
    log.close(block.first)
}

impl<C: Counts, G: Gate<C::Mask>> Program for Wavefront<'_, C, G> {
    type Lanes = C::Mask;

    #[inline(always)]
    fn with_instructions<R>(work: impl FnOnce() -> R) -> R {
        C::with_instructions(work)
    }

    fn depart(&mut self, round: u32, entries: &mut Vec<Entry<C::Mask>>) -> bool {
        while let Some((_, row, lane)) = self.starts.pop_if(|start| start.0 == round) {
            self.frontier.marker().mark(row, 1 << lane);
            if let Some(counts) = self.counts.get_mut(row as usize) {
                *counts = counts.replace(1 << lane, C::splat(1.0));
            }
        }
        self.frontier.drain_into(entries);
        self.gate.depart(entries);
        !self.starts.is_empty()
    }

    #[inline(always)]
    fn write(&self, Entry { row, lanes }: Entry<C::Mask>, buffer: &mut Buffer) {
        if self.counting {
            self.counts[row as usize].write(lanes.bits(), buffer);
        }
    }

    fn push(&mut self, block: Block<C::Mask>, mut received: Received) {
        vectorised!(C, {
            let Self { successors, partition, gate, last_pushing_round, .. } = self;
            let successors =
                find_successors(successors, block, partition, gate, *last_pushing_round);
            let (mut frontier, mut arrive) = (self.frontier.marker(), gate.arrivals());
            if !self.counting {
                for (head, mask) in successors.of_block(block.entries.len()) {
                    frontier.mark(head, arrive(head, mask));
                }
                return;
            }
            let counts = &mut self.counts[..];
            for (index, &Entry { row, lanes }) in block.entries.iter().enumerate() {
                let sent = match &mut received {
                    Some(bytes) => C::read(lanes.bits(), bytes),
                    None if successors.span(index).is_empty() => continue,
                    None => {
                        if let Some(later) = block.entries.get(index + 4) {
                            prefetch(counts.as_ptr().wrapping_add(later.row as usize));
                        }
                        counts[row as usize]
                    }
                };
                for (head, mask) in successors.prefetching(index, counts.as_ptr(), 1) {
                    counts[head as usize] = counts[head as usize].add_in(mask, sent);
                    frontier.mark(head, arrive(head, mask));
                }
            }
        })
    }

    fn is_logged(&self) -> bool {
        true
    }

    fn nears_overflow(&self, entries: &[Entry<C::Mask>]) -> bool {
        vectorised!(C, {
            let (counts, mut lanes) = (&self.counts[..], 0);
            for entry in if self.counting { entries } else { &[] } {
                lanes |= counts[entry.row as usize].near_overflow();
            }
            lanes != 0
        })
    }
}

impl<C: Counts, G: Gate<C::Mask>> ShortestPaths for Wavefront<'_, C, G> {
    type Counts = C;

    #[inline(always)]
    fn groups(&self) -> usize {
        1
    }

    #[inline(always)]
    fn unpack(lanes: C::Mask) -> (usize, u64) {
        (0, lanes.bits())
    }

    fn restart<'a>(&mut self, own: impl Iterator<Item = &'a [Entry<C::Mask>]>, sources: &[Source]) {
        // Clearing by entry costs more than one sweep once the entries outnumber the rows.
        let (counts, mut cleared) = (&mut self.counts[..], 0);
        let swept = counts.len().min(self.partition.head_count);
        for entries in own {
            self.gate.forget(entries);
            cleared += entries.len();
            let untouched_by_sweep =
                |entry: &&Entry<_>| cleared <= swept / 4 || entry.row as usize >= swept;
            for entry in entries.iter().filter(untouched_by_sweep).filter(|_| self.counting) {
                counts[entry.row as usize] = Zeroable::zeroed();
            }
        }
        if cleared > swept / 4 {
            bytemuck::fill_zeroes(&mut counts[..swept]);
        }
        self.successors.clear();

        self.first_rounds = sources.iter().map(|source| source.delay + 1).collect();
        self.starts.extend(sources.iter().enumerate().filter_map(|(lane, source)| {
            Some((source.delay + 1, self.partition.own_row(source.vertex)?, lane))
        }));
        self.starts.sort_unstable_by_key(|start| Reverse(start.0));
    }

    #[inline(always)]
    fn counts(&mut self) -> &mut [C] {
        &mut self.counts
    }

    #[inline(always)]
    fn distance(&self, round: u32, _: u32, source: usize) -> f64 {
        (round - self.first_rounds[source]).into()
    }

    #[inline(always)]
    fn read_counts(lanes: C::Mask, received: &mut &[u8]) -> C {
        C::read(lanes.bits(), received)
    }

    #[inline(always)]
    fn successors(
        &mut self,
        block: Block<C::Mask>,
        _: Received,
    ) -> (Successors<'_, C::Mask>, &mut [C]) {
        let Self { successors, partition, gate, last_pushing_round, counts, .. } = self;
        (find_successors(successors, block, partition, gate, *last_pushing_round), counts)
    }

    #[inline(always)]
    fn rewind(&mut self, own: &[Entry<C::Mask>]) {
        if !self.successors.has_every_entry() {
            self.gate.rewind(own);
        }
    }
}
