//! The paper's message (d, s, σ) and what a vertex does with it: a shorter distance replaces the
//! count, and an equal one adds to it. These are steps 11 to 17 of Directed-APSP, and 6 to 10 of
//! Weighted dag-APSP. A [`Timetable`] says when an entry is final and leaves.

use bytemuck::{Pod, Zeroable};

use crate::comm::Buffer;
use crate::engine::program::{Block, Entry, Program, Received, ShortestPaths};
use crate::engine::successors::{SuccessorLog, Successors};
use crate::engine::{Source, Task};
use crate::lanes::Pages;
use crate::lanes::{Counts, Lengths, Mask, prefetch, vectorised};
use crate::partition::Partition;

/// Some lanes of one group of sources.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub(crate) struct GroupLanes<M> {
    pub(super) group: u32,
    pub(super) mask: M,
}

pub(crate) trait Timetable<M>: Send {
    /// Notes that some lanes of a cell have a new distance. If it has one lane, that is `distance`.
    fn offer(&mut self, row: u32, group: usize, mask: u64, distance: f64);

    /// As [`Program::depart`]. `distances` are those of every lane of every cell.
    fn depart(
        &mut self,
        round: u32,
        distances: &[f64],
        entries: &mut Vec<Entry<GroupLanes<M>>>,
    ) -> bool;

    fn forget(&mut self, _row: u32) {}
}

pub(crate) struct Relax<'a, C: Counts, T> {
    partition: &'a Partition,
    timetable: T,
    groups: usize,
    /// d and σ of each cell.
    distances: Pages<C::Lengths>,
    counts: Pages<C>,
    /// The cells that have sent.
    reached: Vec<usize>,
    successors: SuccessorLog<C::Mask>,
    /// An entry of a greater distance has come as far as paths may.
    longest_pushed: f64,
    farthest: C::Lengths,
    needs_counts: bool,
}

impl<'a, C: Counts, T: Timetable<C::Mask>> Relax<'a, C, T> {
    pub(crate) fn new(task: &Task<'a>, groups: usize, timetable: T) -> Self {
        let (partition, cells) = (task.partition, task.partition.own_count * groups);
        Self {
            partition,
            timetable,
            groups,
            distances: Pages::filled(cells, Counts::splat(f64::INFINITY)),
            counts: Pages::zeroed(cells),
            reached: Vec::new(),
            successors: SuccessorLog::new(0, partition.heads.len()),
            longest_pushed: task
                .goal
                .max_hops()
                .map_or(f64::INFINITY, |hops| f64::from(hops) - 1.0),
            farthest: Zeroable::zeroed(),
            needs_counts: task.goal.needs_counts(),
        }
    }

    #[inline(always)]
    fn cell(groups: usize, Entry { row, lanes }: Entry<GroupLanes<C::Mask>>) -> usize {
        row as usize * groups + lanes.group as usize
    }

    /// Asks for what the entries after the one at `index` will touch, each a step before it is
    /// needed.
    #[inline(always)]
    fn prefetch_after(&self, block: Block<GroupLanes<C::Mask>>, index: usize) {
        let (heads, distances, counts) =
            (&self.partition.heads, self.distances.as_ptr(), self.counts.as_ptr());
        let prefetch_cell = |entry| {
            prefetch(distances.wrapping_add(Self::cell(self.groups, entry)));
            prefetch(counts.wrapping_add(Self::cell(self.groups, entry)));
        };
        if let Some(&entry) = block.entries.get(index + 6) {
            prefetch(heads.as_ptr().wrapping_add(self.partition.span(entry.row).start));
            prefetch_cell(entry);
        }
        if let Some(&Entry { row, lanes }) = block.entries.get(index + 2) {
            let first_heads = heads[self.partition.span(row)].iter().take(12);
            first_heads.for_each(|&head| prefetch_cell(Entry { row: head, lanes }));
        }
    }

    /// An entry's group, the lanes that go on, and its d and σ.
    #[inline(always)]
    fn message(
        &self,
        entry: Entry<GroupLanes<C::Mask>>,
        received: &mut Received,
    ) -> (usize, u64, C::Lengths, C) {
        let (group, mask) = Self::unpack(entry.lanes);
        let (distances, counts) = match received {
            Some(bytes) => (C::Lengths::read(mask, bytes), C::read(mask, bytes)),
            None => (
                self.distances[Self::cell(self.groups, entry)],
                self.counts[Self::cell(self.groups, entry)],
            ),
        };
        (group, mask & distances.at_most(Counts::splat(self.longest_pushed)), distances, counts)
    }
}

impl<C: Counts, T: Timetable<C::Mask>> Program for Relax<'_, C, T> {
    type Lanes = GroupLanes<C::Mask>;

    #[inline(always)]
    fn with_instructions<R>(work: impl FnOnce() -> R) -> R {
        C::with_instructions(work)
    }

    fn depart(&mut self, round: u32, entries: &mut Vec<Entry<Self::Lanes>>) -> bool {
        let waiting = self.timetable.depart(round, bytemuck::cast_slice(&self.distances), entries);
        self.reached.extend(entries.iter().map(|entry| Self::cell(self.groups, *entry)));
        waiting
    }

    #[inline(always)]
    fn write(&self, entry: Entry<Self::Lanes>, buffer: &mut Buffer) {
        let (cell, mask) = (Self::cell(self.groups, entry), Self::unpack(entry.lanes).1);
        self.distances[cell].write(mask, buffer);
        self.counts[cell].write(mask, buffer);
    }

    fn push(&mut self, block: Block<Self::Lanes>, mut received: Received) {
        vectorised!(C, {
            let (partition, groups) = (self.partition, self.groups);
            for (index, &entry) in block.entries.iter().enumerate() {
                self.prefetch_after(block, index);
                let (group, mask, sent_distances, sent_counts) = self.message(entry, &mut received);
                let farther = mask & self.farthest.at_most(sent_distances);
                self.farthest = self.farthest.replace(farther, sent_distances);
                let (distances, counts) = (&mut self.distances[..], &mut self.counts[..]);
                for arc in partition.span(entry.row) {
                    let head = partition.heads[arc];
                    let cell = head as usize * groups + group;
                    let offered = sent_distances.add(Counts::splat(partition.weight(arc)));
                    let known = distances[cell];
                    let no_longer = mask & offered.at_most(known.longest_tie());
                    if no_longer == 0 {
                        continue;
                    }
                    let shorter = no_longer & !known.at_most(offered.longest_tie());
                    distances[cell] = known.replace(no_longer, offered.min(known));
                    counts[cell] =
                        counts[cell].replace(shorter, C::zeroed()).add_in(no_longer, sent_counts);
                    if shorter != 0 {
                        self.timetable.offer(head, group, shorter, offered.values()[0]);
                    }
                }
            }
        })
    }

    fn is_logged(&self) -> bool {
        true
    }

    fn nears_overflow(&self, entries: &[Entry<Self::Lanes>]) -> bool {
        vectorised!(C, {
            let mut lanes = 0;
            for &entry in entries {
                lanes |= self.counts[Self::cell(self.groups, entry)].near_overflow();
            }
            lanes != 0 && self.needs_counts
        })
    }
}

impl<C: Counts, T: Timetable<C::Mask>> ShortestPaths for Relax<'_, C, T> {
    type Counts = C;
    const REPLAYS_RECEIVED: bool = true;

    #[inline(always)]
    fn groups(&self) -> usize {
        self.groups
    }

    #[inline(always)]
    fn unpack(GroupLanes { group, mask }: Self::Lanes) -> (usize, u64) {
        (group as usize, mask.bits())
    }

    fn restart(&mut self, sources: &[Source]) {
        let (distances, unreached) = (&mut self.distances[..], Counts::splat(f64::INFINITY));
        for cell in self.reached.drain(..) {
            distances[cell] = unreached;
            self.counts[cell] = Zeroable::zeroed();
            self.timetable.forget((cell / self.groups) as u32);
        }
        for (index, source) in sources.iter().enumerate() {
            let Some(row) = self.partition.own_row(source.vertex) else { continue };
            let (group, bit) = (index / C::LANES, 1 << (index % C::LANES));
            let cell = row as usize * self.groups + group;
            self.distances[cell] = self.distances[cell].replace(bit, Zeroable::zeroed());
            self.counts[cell] = self.counts[cell].replace(bit, C::splat(1.0));
            self.timetable.offer(row, group, bit, 0.0);
        }
    }

    #[inline(always)]
    fn counts(&mut self) -> (&mut [C], &[usize]) {
        (&mut self.counts, &self.reached)
    }

    #[inline(always)]
    fn distance(&self, row: usize, source: usize) -> f64 {
        self.distances[row * self.groups + source / C::LANES].values()[source % C::LANES]
    }

    fn farthest(&self) -> f64 {
        self.farthest.values().iter().copied().fold(0.0, f64::max)
    }

    #[inline(always)]
    fn read_counts(lanes: Self::Lanes, received: &mut &[u8]) -> C {
        let mask = Self::unpack(lanes).1;
        C::Lengths::read(mask, received);
        C::read(mask, received)
    }

    fn successors(
        &mut self,
        block: Block<Self::Lanes>,
        mut received: Received,
    ) -> (Successors<'_, C::Mask>, &mut [C]) {
        vectorised!(C, {
            let Self { partition, groups, longest_pushed, .. } = *self;
            let distances = &self.distances[..];
            let successors = self.successors.of_block(
                block.number,
                #[inline(always)]
                |lister| {
                    for (index, &Entry { row, lanes }) in block.entries.iter().enumerate() {
                        let (group, mask) = Self::unpack(lanes);
                        let sent = match &mut received {
                            Some(bytes) => (C::Lengths::read(mask, bytes), C::read(mask, bytes)).0,
                            None => distances[row as usize * groups + group],
                        };
                        let mask = mask & sent.at_most(Counts::splat(longest_pushed));
                        let first = partition.span(row).start;
                        lister.list(
                            index,
                            &partition.heads[partition.span(row)],
                            #[inline(always)]
                            |place, head| {
                                let offered =
                                    sent.add(Counts::splat(partition.weight(first + place)));
                                mask & offered.at_most(
                                    distances[head as usize * groups + group].longest_tie(),
                                )
                            },
                        );
                    }
                },
            );
            (successors, &mut self.counts[..])
        })
    }
}
