//! Any graph with positive weights, which the paper leaves open. A batch has three phases.
//!
//! 1. *Search.* Distances by label correction, in all lanes at once. Each round only the nearest
//!    of the improved vertices send, which keeps close to Dijkstra's order with no global queue
//!    and no bucket width to tune.
//! 2. *Mark.* Each vertex sends its final distances once. That shows each arc the lanes in which it
//!    is tight, and each vertex how many predecessors it has.
//! 3. *Count.* The tight arcs of a lane form a DAG, and the paper's delayed BFS orders it: a vertex
//!    sends its count once it has heard from every predecessor. These are the timestamps replayed.

use bytemuck::Zeroable;

use super::frontier::Frontier;
use super::gates::Delay;
use super::wavefront::Wavefront;
use crate::comm::Buffer;
use crate::engine::program::{Block, Entry, Program, Received, ShortestPaths};
use crate::engine::successors::Successors;
use crate::engine::{Source, Task};
use crate::lanes::Pages;
use crate::lanes::{Counts, Lengths, Mask, vectorised};
use crate::partition::Partition;

/// One in this many of the improved vertices sends in a round of the search.
const NEAREST_SHARE: usize = 4;

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Search,
    Mark,
    Count,
}

pub(crate) struct Weighted<'a, C: Counts> {
    partition: &'a Partition,
    phase: Phase,
    last_phase: Phase,
    distances: Pages<C::Lengths>,
    /// For each own row, the lanes that have improved since it sent, and how near one of them is.
    improved: Vec<(C::Mask, f64)>,
    /// The rows that have such lanes, each with room for its nearness.
    pending: Vec<(f64, u32)>,
    /// Every lane that has a distance.
    reached: Frontier<C::Mask>,
    farthest: C::Lengths,
    counting: Wavefront<'a, C, Delay<C>>,
}

impl<'a, C: Counts> Weighted<'a, C> {
    pub(crate) fn new(task: &Task<'a>) -> Self {
        let (partition, rows) = (task.partition, task.partition.own_count);
        let gate =
            Delay { tight: Pages::zeroed(partition.heads.len()), unheard: Pages::zeroed(rows) };
        Self {
            partition,
            phase: Phase::Search,
            last_phase: if task.goal.needs_distances_only() { Phase::Mark } else { Phase::Count },
            distances: Pages::filled(rows, Counts::splat(f64::INFINITY)),
            improved: vec![(Zeroable::zeroed(), f64::INFINITY); rows],
            pending: Vec::new(),
            reached: Frontier::new(rows),
            farthest: Zeroable::zeroed(),
            counting: Wavefront::new(task, gate),
        }
    }

    #[inline(always)]
    fn improve(&mut self, row: u32, lanes: u64, distances: C::Lengths) {
        self.distances[row as usize] = distances;
        let distance = self.distances[row as usize].values()[lanes.trailing_zeros() as usize];
        let (waiting, nearness) = &mut self.improved[row as usize];
        if waiting.bits() == 0 {
            self.pending.push((distance, row));
        }
        *waiting = Mask::from_bits(waiting.bits() | lanes);
        *nearness = distance.min(*nearness);
    }

    fn depart_nearest(&mut self, entries: &mut Vec<Entry<C::Mask>>) {
        for (nearness, row) in &mut self.pending {
            *nearness = self.improved[*row as usize].1;
        }
        let staying = self.pending.len() - self.pending.len().div_ceil(NEAREST_SHARE);
        if staying > 0 {
            self.pending.select_nth_unstable_by_key(staying, |(nearness, _)| !nearness.to_bits());
        }
        let mut reached = self.reached.marker();
        for (_, row) in self.pending.drain(staying..).rev() {
            let unimproved = (Zeroable::zeroed(), f64::INFINITY);
            let (lanes, _) = std::mem::replace(&mut self.improved[row as usize], unimproved);
            reached.mark(row, lanes.bits());
            entries.push(Entry { row, lanes });
        }
    }

    #[inline(always)]
    fn relax(&mut self, row: u32, mask: u64, sent: C::Lengths) {
        for arc in self.partition.span(row) {
            let head = self.partition.heads[arc];
            let offered = sent.add(Counts::splat(self.partition.weight(arc)));
            let known = self.distances[head as usize];
            let shorter = mask & !known.at_most(offered);
            if shorter != 0 {
                self.improve(head, shorter, known.replace(shorter, offered));
            }
        }
    }

    #[inline(always)]
    fn mark_tight_arcs(&mut self, row: u32, mask: u64, sent: C::Lengths) {
        self.farthest = self.farthest.replace(mask & self.farthest.at_most(sent), sent);
        let Delay { tight, unheard } = &mut self.counting.gate;
        let (tight, unheard, distances) = (&mut tight[..], &mut unheard[..], &self.distances[..]);
        for arc in self.partition.span(row) {
            let head = self.partition.heads[arc] as usize;
            let offered = sent.add(Counts::splat(self.partition.weight(arc)));
            let lanes = mask & offered.at_most(distances[head].longest_tie());
            tight[arc] = Mask::from_bits(lanes);
            unheard[head] = unheard[head].add_in(lanes, Counts::splat(1.0));
        }
    }
}

impl<C: Counts> Program for Weighted<'_, C> {
    type Lanes = C::Mask;

    #[inline(always)]
    fn with_instructions<R>(work: impl FnOnce() -> R) -> R {
        C::with_instructions(work)
    }

    fn depart(&mut self, round: u32, entries: &mut Vec<Entry<C::Mask>>) -> bool {
        match self.phase {
            Phase::Search => self.depart_nearest(entries),
            Phase::Mark => {
                self.reached.drain_into(entries);
                self.counting.reached.extend(entries.iter().map(|entry| entry.row as usize));
            }
            Phase::Count => return self.counting.depart(round, entries),
        }
        !self.pending.is_empty()
    }

    #[inline(always)]
    fn write(&self, entry: Entry<C::Mask>, buffer: &mut Buffer) {
        match self.phase {
            Phase::Count => self.counting.write(entry, buffer),
            _ => self.distances[entry.row as usize].write({ entry.lanes }.bits(), buffer),
        }
    }

    fn push(&mut self, block: Block<C::Mask>, mut received: Received) {
        vectorised!(C, {
            if self.phase == Phase::Count {
                return self.counting.push(block, received);
            }
            for &Entry { row, lanes } in block.entries {
                let sent = match &mut received {
                    Some(bytes) => C::Lengths::read(lanes.bits(), bytes),
                    None => self.distances[row as usize],
                };
                match self.phase {
                    Phase::Search => self.relax(row, lanes.bits(), sent),
                    _ => self.mark_tight_arcs(row, lanes.bits(), sent),
                }
            }
        })
    }

    fn next_phase(&mut self) -> bool {
        let goes_on = self.phase != self.last_phase;
        if goes_on {
            self.phase = if self.phase == Phase::Search { Phase::Mark } else { Phase::Count };
        }
        goes_on
    }

    fn is_logged(&self) -> bool {
        self.phase == self.last_phase
    }

    #[inline(always)]
    fn nears_overflow(&self, entries: &[Entry<C::Mask>]) -> bool {
        self.phase == Phase::Count && self.counting.nears_overflow(entries)
    }
}

impl<C: Counts> ShortestPaths for Weighted<'_, C> {
    type Counts = C;

    #[inline(always)]
    fn groups(&self) -> usize {
        1
    }

    #[inline(always)]
    fn unpack(lanes: C::Mask) -> (usize, u64) {
        (0, lanes.bits())
    }

    fn restart(&mut self, sources: &[Source]) {
        let unreached = Counts::splat(f64::INFINITY);
        self.counting.reached.iter().for_each(|&row| self.distances[row] = unreached);
        self.counting.restart(if self.last_phase == Phase::Count { sources } else { &[] });
        self.phase = Phase::Search;
        for (lane, source) in sources.iter().enumerate() {
            if let Some(row) = self.partition.own_row(source.vertex) {
                let distances = self.distances[row as usize].replace(1 << lane, Zeroable::zeroed());
                self.improve(row, 1 << lane, distances);
            }
        }
    }

    #[inline(always)]
    fn counts(&mut self) -> (&mut [C], &[usize]) {
        self.counting.counts()
    }

    #[inline(always)]
    fn distance(&self, row: usize, source: usize) -> f64 {
        self.distances[row].values()[source]
    }

    fn farthest(&self) -> f64 {
        self.farthest.values().iter().copied().fold(0.0, f64::max)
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
        self.counting.successors(block, None)
    }
}
