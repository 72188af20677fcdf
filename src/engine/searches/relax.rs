//! The paper's message (d, s, σ) and what a vertex does with it: a shorter distance replaces the
//! count, and an equal one adds to it. These are steps 11 to 17 of Directed-APSP, and 6 to 10 of
//! Weighted dag-APSP. A [`Timetable`] says when an entry is final and leaves.

use bytemuck::Zeroable;

use super::{Needs, Phase, Search, Sent, Start};
use crate::engine::Task;
use crate::engine::lister::Lister;
use crate::engine::round_log::Entry;
use crate::engine::state::{Cells, State, view};
use crate::engine::successors::{Successor, Successors};
use crate::lanes::{Counts, Lengths, Mask, vectorised};
use crate::partition::Partition;

/// What so many `cells` per row need, each of so many `lanes`, beside their timetable.
pub(in crate::engine) fn needs(cells: f64, lanes: f64) -> Needs {
    Needs {
        per_row: cells * 16.0 * lanes,
        per_head: cells * 4.0,
        relists_from_distances: true,
        ..Needs::default()
    }
}

/// Cells and rows are counted from the slice's first.
pub(in crate::engine) trait Timetable<M>: Send {
    /// Notes that some lanes of a cell have a new distance. If it has one lane, that is `distance`.
    fn offer(&mut self, cell: usize, lanes: u64, distance: f64);

    /// As [`Search::depart`]. `distances` are those of every lane of every cell.
    fn depart(&mut self, round: u32, distances: &[f64], entries: &mut Vec<Entry<M>>) -> bool;

    fn forget(&mut self, _cell: usize) {}
}

pub(in crate::engine) struct Relax<'a, C: Counts, T> {
    partition: &'a Partition,
    timetable: T,
    group_bits: u32,
    /// The cells that have sent.
    reached: Vec<u32>,
    reach: f64,
    farthest: C::Lengths,
}

impl<'a, C: Counts, T> Relax<'a, C, T> {
    pub(in crate::engine) fn new(task: &Task<'a>, group_bits: u32, timetable: T) -> Self {
        Self {
            partition: task.partition,
            timetable,
            group_bits,
            reached: Vec::new(),
            reach: task.goal.reach().min(f64::MAX),
            farthest: Zeroable::zeroed(),
        }
    }
}

impl<C: Counts, T: Timetable<C::Mask>> Search<C::Mask> for Relax<'_, C, T> {
    fn phase(&self) -> Phase {
        Phase {
            carries_distances: true,
            carries_counts: true,
            is_last: true,
            needs_positions: self.partition.weights.is_some(),
        }
    }

    fn prepare(&mut self, distances: &mut Cells) {
        distances.view::<f64>().1.fill(f64::INFINITY);
    }

    fn restart(&mut self, starts: &[Start], distances: &mut Cells) {
        let (first, distances) = distances.view::<C::Lengths>();
        vectorised!(C, {
            for cell in self.reached.drain(..) {
                distances[cell as usize - first] = Counts::splat(f64::INFINITY);
                self.timetable.forget(cell as usize - first);
            }
            for start in starts {
                let cell = start.cell as usize - first;
                distances[cell] = distances[cell].replace(1 << start.lane, Zeroable::zeroed());
                self.timetable.offer(cell, 1 << start.lane, 0.0);
            }
        });
    }

    fn reached(&self) -> &[u32] {
        &self.reached
    }

    fn depart(&mut self, round: u32, known: &mut Cells, entries: &mut Vec<Entry<C::Mask>>) -> bool {
        let before = entries.len();
        let waiting = self.timetable.depart(round, known.view().1, entries);
        let (first, distances) = known.view::<C::Lengths>();
        vectorised!(C, {
            for entry in &mut entries[before..] {
                let distances = distances[entry.cell as usize];
                let farther = { entry.lanes }.bits() & self.farthest.at_most(distances);
                self.farthest = self.farthest.replace(farther, distances);
                entry.cell += first as u32;
                self.reached.push(entry.cell);
            }
        });
        waiting
    }

    fn list(&self, sent: Sent<C::Mask>, distances: &[u8], lister: &mut Lister<C::Mask>) {
        vectorised!(C, {
            let Self { partition, group_bits, .. } = *self;
            let (known, reach) = (view::<C::Lengths>(distances), Counts::splat(self.reach));
            let sent_distances = view::<C::Lengths>(sent.distances);
            lister.list(
                partition,
                sent.entries,
                group_bits,
                #[inline(always)]
                |index, Entry { cell, lanes }| {
                    (cell % (1 << group_bits), lanes.bits(), sent_distances[index])
                },
                #[inline(always)]
                |(group, lanes, distances): (u32, u64, C::Lengths), arc, head| {
                    let cell = head << group_bits | group;
                    let offered = distances.add(Counts::splat(partition.weight(arc)));
                    let longest = known[cell as usize].longest_tie().min(reach);
                    (cell, lanes & offered.at_most(longest))
                },
            );
        });
    }

    fn deliver(&mut self, sent: Sent<C::Mask>, arcs: Successors<C::Mask>, state: &mut State) {
        vectorised!(C, {
            let (first, distances) = state.known.view::<C::Lengths>();
            let counts = state.counts.view::<C>().1;
            let sent_distances = view::<C::Lengths>(sent.distances);
            let sent_counts = view::<C>(sent.counts);
            let mut positions = arcs.positions.iter();
            for Successor { tail, head, lanes } in arcs.forward(counts.as_ptr().wrapping_sub(first))
            {
                let weight = positions.next().map_or(1.0, |&arc| self.partition.weight(arc));
                let offered = sent_distances[tail].add(Counts::splat(weight));
                let cell = head - first;
                let known = distances[cell];
                let no_longer = lanes & offered.at_most(known.longest_tie());
                let shorter = no_longer & !known.at_most(offered.longest_tie());
                distances[cell] = known.replace(no_longer, offered.min(known));
                let kept = counts[cell].replace(shorter, C::zeroed());
                counts[cell] = kept.add_in(no_longer, sent_counts[tail]);
                if shorter != 0 {
                    self.timetable.offer(cell, shorter, offered.values()[0]);
                }
            }
        });
    }

    fn farthest(&self) -> f64 {
        self.farthest.values().iter().copied().fold(0.0, f64::max)
    }
}
