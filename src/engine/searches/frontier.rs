//! The rows of a slice that have something to send in the next round, each with its lanes.

use std::ops::Range;

use crate::engine::round_log::Entry;
use crate::lanes::{Mask, Pages};

pub(super) struct Frontier<M> {
    first_row: usize,
    masks: Pages<M>,
    /// The places in `masks` that were marked until the frontier grew dense, and one spare.
    marked: Pages<u32>,
    length: usize,
}

/// A [`Frontier`] borrowed for a hot loop.
pub(super) struct Marker<'a, M> {
    first_row: usize,
    masks: &'a mut [M],
    marked: &'a mut [u32],
    /// A copy that can stay in a register. Dropping the marker writes it back.
    length: usize,
    home: &'a mut usize,
}

impl<M: Mask> Frontier<M> {
    pub(super) fn new(rows: Range<usize>) -> Self {
        let (masks, marked) = (Pages::zeroed(rows.len()), Pages::growing(rows.len() + 1));
        Self { first_row: rows.start, masks, marked, length: 0 }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.length == 0
    }

    /// Whether so many rows are marked that a sweep finds them sooner than the list.
    fn is_dense(&self) -> bool {
        self.length > self.masks.len() / 8
    }

    /// Adds each (row, lanes) to that row's next entry. The list is not kept up once it is dense.
    pub(super) fn mark_all(&mut self, marks: impl Iterator<Item = (usize, u64)>) {
        if self.is_dense() {
            let (first_row, masks) = (self.first_row, &mut self.masks[..]);
            for (row, lanes) in marks {
                masks[row - first_row] = M::from_bits(masks[row - first_row].bits() | lanes);
            }
        } else {
            let mut marker = self.marker();
            for (row, lanes) in marks {
                marker.mark(row, lanes);
            }
        }
    }

    #[inline(always)]
    pub(super) fn marker(&mut self) -> Marker<'_, M> {
        let Self { first_row, masks, marked, length } = self;
        Marker { first_row: *first_row, masks, marked, length: *length, home: length }
    }

    /// Empties the frontier into `entries`. A dense one comes out in row order, which turns the
    /// round's reads of arcs and counts into sweeps.
    pub(super) fn drain_into(&mut self, entries: &mut Vec<Entry<M>>) {
        let is_dense = self.is_dense();
        let (masks, marked) = (&mut self.masks[..], &mut self.marked[..]);
        if is_dense {
            let mut found = 0;
            for (place, mask) in (0..).zip(&*masks) {
                marked[found] = place;
                found += usize::from(mask.bits() != 0);
            }
            self.length = found;
        }
        let first_row = self.first_row as u32;
        entries.extend(marked[..self.length].iter().map(|&place| Entry {
            cell: first_row + place,
            lanes: std::mem::replace(&mut masks[place as usize], M::zeroed()),
        }));
        self.length = 0;
    }

    /// Moves only some `rows` into `entries`.
    pub(super) fn drain_rows_into(&mut self, rows: &Range<u32>, entries: &mut Vec<Entry<M>>) {
        if self.is_dense() {
            let ours = self.first_row as u32..(self.first_row + self.masks.len()) as u32;
            for cell in rows.start.max(ours.start)..rows.end.min(ours.end) {
                let lanes =
                    std::mem::replace(&mut self.masks[(cell - ours.start) as usize], M::zeroed());
                entries.extend((lanes.bits() != 0).then_some(Entry { cell, lanes }));
            }
            return;
        }
        let mut staying = 0;
        for at in 0..self.length {
            let place = self.marked[at];
            let cell = self.first_row as u32 + place;
            if rows.contains(&cell) {
                let lanes = std::mem::replace(&mut self.masks[place as usize], M::zeroed());
                entries.push(Entry { cell, lanes });
            } else {
                self.marked[staying] = place;
                staying += 1;
            }
        }
        self.length = staying;
    }
}

impl<M: Mask> Marker<'_, M> {
    /// Adds `lanes`, which may be none, to a row's next entry.
    #[inline(always)]
    pub(super) fn mark(&mut self, row: usize, lanes: u64) {
        let place = row - self.first_row;
        let before = self.masks[place].bits();
        self.masks[place] = M::from_bits(before | lanes);
        self.marked[self.length] = place as u32;
        self.length += usize::from((before == 0) & (lanes != 0));
    }
}

impl<M> Drop for Marker<'_, M> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.home = self.length;
    }
}
