//! The timetable of Directed-APSP: an entry leaves in round d + its position in the list L_v.
//!
//! L_v is sorted by (distance, source), and by the paper's Lemmas 1 to 3 the entries that have left
//! are always its first ones. So the next to leave is the least of those that wait, its position is
//! one more than the number sent, and the list itself need not be stored.

use super::Needs;
use super::relax::{self, Timetable};
use crate::engine::round_log::Entry;
use crate::lanes::{Mask, lanes_in};

pub(in crate::engine) fn needs(sources: f64) -> Needs {
    let needs = relax::needs(sources, 1.0);
    Needs { per_row: needs.per_row + 16.0 * (sources / 64.0).ceil() + 20.0, ..needs }
}

/// (distance, source) as one number with the same order.
pub(super) type Key = u64;
pub(super) const NO_KEY: Key = Key::MAX;

pub(super) fn key(distance: u32, source: usize) -> Key {
    Key::from(distance) << 32 | source as Key
}

pub(super) fn split(key: Key) -> (u32, u32) {
    ((key >> 32) as u32, key as u32)
}

/// The waiting entries of one vertex for 64 sources.
#[derive(Clone, Copy)]
struct Shelf {
    waiting: u64,
    least: Key,
}

#[derive(Clone, Copy)]
struct List {
    least_waiting: Key,
    sent: u32,
}

pub(in crate::engine) struct Positions {
    group_bits: u32,
    shelves_per_row: usize,
    shelves: Vec<Shelf>,
    lists: Vec<List>,
    /// The rows that have a waiting entry.
    active: Vec<u32>,
}

impl Positions {
    pub(in crate::engine) fn new(rows: usize, group_bits: u32) -> Self {
        let shelves_per_row = (1usize << group_bits).div_ceil(64);
        Self {
            group_bits,
            shelves_per_row,
            shelves: vec![Shelf { waiting: 0, least: NO_KEY }; rows * shelves_per_row],
            lists: vec![List { least_waiting: NO_KEY, sent: 0 }; rows],
            active: Vec::new(),
        }
    }
}

impl<M: Mask> Timetable<M> for Positions {
    #[inline(always)]
    fn offer(&mut self, cell: usize, _: u64, distance: f64) {
        let (row, source) = (cell >> self.group_bits, cell & ((1 << self.group_bits) - 1));
        let key = key(distance as u32, source);
        let shelf = &mut self.shelves[row * self.shelves_per_row + source / 64];
        shelf.waiting |= 1 << (source % 64);
        shelf.least = shelf.least.min(key);
        let list = &mut self.lists[row];
        if list.least_waiting == NO_KEY {
            self.active.push(row as u32);
        }
        list.least_waiting = list.least_waiting.min(key);
    }

    fn depart(&mut self, round: u32, distances: &[f64], entries: &mut Vec<Entry<M>>) -> bool {
        self.active.retain(|&row| {
            let list = &mut self.lists[row as usize];
            let (distance, source) = split(list.least_waiting);
            let position = list.sent + 1;
            if distance + position != round {
                return true;
            }
            entries.push(Entry { cell: row << self.group_bits | source, lanes: M::from_bits(1) });
            list.sent += 1;

            let shelves =
                &mut self.shelves[row as usize * self.shelves_per_row..][..self.shelves_per_row];
            let (shelf, first) = (&mut shelves[source as usize / 64], source as usize / 64 * 64);
            let distances = &distances[(row as usize) << self.group_bits..];
            shelf.waiting &= !(1 << (source % 64));
            let keys =
                lanes_in(shelf.waiting).map(|at| key(distances[first + at] as u32, first + at));
            shelf.least = keys.fold(NO_KEY, Key::min);
            list.least_waiting = shelves.iter().map(|shelf| shelf.least).fold(NO_KEY, Key::min);
            list.least_waiting != NO_KEY
        });
        !self.active.is_empty()
    }

    fn forget(&mut self, cell: usize) {
        self.lists[cell >> self.group_bits].sent = 0;
    }
}
