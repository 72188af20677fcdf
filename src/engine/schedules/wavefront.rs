//! The packed kernel: counts shortest paths from up to 64 sources at once, one a lane.
//!
//! A vertex sends one entry for all of the lanes that became final in the last round. For each of
//! its arcs a [`Gate`] gives the lanes in which the arc is on a shortest path, and a masked vector
//! add passes the counts on. With the gate [`Unseen`](super::gates::Unseen) this is breadth-first
//! search, τ = d + 1.

use std::cmp::Reverse;

use bytemuck::Zeroable;

use super::frontier::Frontier;
use super::gates::Gate;
use crate::comm::Buffer;
use crate::engine::program::{Block, Entry, Program, Received, ShortestPaths};
use crate::engine::successors::{SuccessorLog, Successors};
use crate::engine::{Source, Task, WIDEST};
use crate::lanes::Pages;
use crate::lanes::{Counts, Mask, prefetch, vectorised};
use crate::partition::Partition;

pub(crate) struct Wavefront<'a, C: Counts, G> {
    partition: &'a Partition,
    pub(super) gate: G,
    /// σ for each own row. Empty if only distances are wanted.
    counts: Pages<C>,
    counting: bool,
    /// The rows that this batch has touched.
    pub(super) reached: Vec<usize>,
    frontier: Frontier<C::Mask>,
    successors: SuccessorLog<C::Mask>,
    /// The entries of later rounds have come as far as paths may.
    last_pushing_round: u32,
    /// The round in which each lane's source starts.
    first_rounds: [u32; WIDEST],
    /// The own sources that have yet to start, as (round, row, lane), the next one last.
    starts: Vec<(u32, u32, usize)>,
}

impl<'a, C: Counts, G: Gate<C::Mask>> Wavefront<'a, C, G> {
    pub(crate) fn new(task: &Task<'a>, gate: G) -> Self {
        let (partition, counting) = (task.partition, task.goal.needs_counts());
        Self {
            partition,
            gate,
            counts: if counting {
                Pages::with_used_front(partition.own_count, partition.head_count)
            } else {
                Pages::zeroed(0)
            },
            counting,
            reached: Vec::new(),
            frontier: Frontier::new(partition.own_count),
            successors: SuccessorLog::new(task.limits.logged_arcs, partition.heads.len()),
            last_pushing_round: task.goal.max_hops().unwrap_or(u32::MAX),
            first_rounds: [0; WIDEST],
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
    log.of_block(block.number, |lister| {
        let (open_lanes, heads) = (gate.open_lanes(), &partition.heads[..]);
        let entries = if block.round <= last_pushing_round { block.entries } else { &[] };
        for (index, &Entry { row, lanes }) in entries.iter().enumerate() {
            if let Some(later) = entries.get(index + 6) {
                prefetch(heads.as_ptr().wrapping_add(partition.offsets[later.row as usize]));
            }
            let (arcs, lanes) = (partition.span(row), lanes.bits());
            let first = arcs.start;
            lister.list(index, &heads[arcs], |at, head| lanes & open_lanes(first + at, head));
        }
    })
}

/// Takes a block's counts from the front of `bytes`, and notes where each entry's start.
#[inline(always)]
fn split_off<'a, C: Counts>(
    block: Block<C::Mask>,
    bytes: &mut &'a [u8],
    starts: &mut Vec<usize>,
) -> &'a [u8] {
    let (numbers, mut length) = (*bytes, 0);
    starts.resize(block.entries.len(), 0);
    for (start, &Entry { lanes, .. }) in starts.iter_mut().zip(block.entries) {
        *start = length;
        length += lanes.bits().count_ones() as usize * C::LANE_BYTES;
    }
    *bytes = &numbers[length..];
    numbers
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
        self.gate.depart(entries, &mut self.reached);
        !self.starts.is_empty()
    }

    #[inline(always)]
    fn prefetch(&self, entry: Entry<C::Mask>) {
        prefetch(self.counts.as_ptr().wrapping_add(entry.row as usize));
    }

    #[inline(always)]
    fn write(&self, Entry { row, lanes }: Entry<C::Mask>, buffer: &mut Buffer) {
        if self.counting {
            self.counts[row as usize].write(lanes.bits(), buffer);
        }
    }

    fn push(&mut self, block: Block<C::Mask>, received: Received) {
        let Self { successors, partition, gate, last_pushing_round, .. } = self;
        let mut successors =
            find_successors(successors, block, partition, gate, *last_pushing_round);
        vectorised!(C, {
            let (mut frontier, mut arrive) = (self.frontier.marker(), gate.arrivals());
            for (head, mask) in successors.flattened().iter() {
                frontier.mark(head, arrive(head, mask));
            }
            if !self.counting {
                return;
            }
            let counts = &mut self.counts[..];
            let mut starts = Vec::new();
            let received = received.map(
                #[inline(always)]
                |bytes| split_off::<C>(block, bytes, &mut starts),
            );
            while let Some((index, arcs)) = successors.next() {
                let Entry { row, lanes } = block.entries[index];
                let sent = match received {
                    Some(numbers) => C::read(lanes.bits(), &mut &numbers[starts[index]..]),
                    None => {
                        if let Some(later) = successors.peek(4) {
                            prefetch(
                                counts.as_ptr().wrapping_add(block.entries[later].row as usize),
                            );
                        }
                        counts[row as usize]
                    }
                };
                for (head, mask) in arcs.prefetching(counts.as_ptr(), 1) {
                    let cell = &mut counts[head as usize];
                    *cell = cell.add_in(mask, sent);
                }
            }
        });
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

    fn restart(&mut self, sources: &[Source]) {
        self.gate.forget(&self.reached);
        if self.counting {
            let (counts, heads) = (&mut self.counts[..], self.partition.head_count);
            if self.reached.len() > counts.len() / 2 {
                bytemuck::fill_zeroes(&mut counts[..heads]);
                self.reached.retain(|&row| row >= heads);
            }
            self.reached.iter().for_each(|&row| counts[row] = Zeroable::zeroed());
        }
        self.reached.clear();
        self.successors.clear();

        self.first_rounds
            .iter_mut()
            .zip(sources)
            .for_each(|(round, source)| *round = source.delay + 1);
        self.starts.extend(sources.iter().enumerate().filter_map(|(lane, source)| {
            Some((source.delay + 1, self.partition.own_row(source.vertex)?, lane))
        }));
        self.starts.sort_unstable_by_key(|start| Reverse(start.0));
    }

    #[inline(always)]
    fn counts(&mut self) -> (&mut [C], &[usize]) {
        (&mut self.counts, &self.reached)
    }

    #[inline(always)]
    fn hops(&self) -> impl Fn(u32, usize, usize) -> i32 {
        let first_rounds = self.first_rounds;
        move |timestamp, _, lane| (timestamp - first_rounds[lane]) as i32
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
        if !self.successors.has_every_block() {
            self.gate.rewind(own);
        }
    }
}
