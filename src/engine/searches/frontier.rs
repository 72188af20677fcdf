//! The rows of a slice that have something to send in the next round, each with its lanes.

use std::ops::Range;

use crate::engine::round_log::Entry;
use crate::engine::successors::Successor;
use crate::lanes::{Mask, Pages};

pub(super) struct Frontier<M> {
    first_row: usize,
    masks: Pages<M>,
    /// The places in `masks` that were marked until the frontier grew dense, and one spare.
    marked: Pages<u32>,
    length: usize,
    has_unlisted: bool,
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
        Self { first_row: rows.start, masks, marked, length: 0, has_unlisted: false }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.length == 0 && !self.has_unlisted
    }

    /// Whether so many rows are marked that a sweep finds them sooner than the list.
    fn is_dense(&self) -> bool {
        self.has_unlisted || self.length > self.masks.len() / 8
    }

    /// Gives the head of each of so many `arcs` its lanes, and shows the arc to `visit`. The list
    /// is not kept up once it is dense.
    #[inline(always)]
    pub(super) fn mark_heads(
        &mut self,
        count: usize,
        arcs: impl Iterator<Item = Successor>,
        mut visit: impl FnMut(Successor),
    ) {
        if self.is_dense() || count > self.masks.len() / 2 {
            let (first_row, masks) = (self.first_row, &mut self.masks[..]);
            for arc in arcs {
                visit(arc);
                let mask = &mut masks[arc.head - first_row];
                *mask = M::from_bits(mask.bits() | arc.lanes);
            }
            self.has_unlisted = true;
        } else {
            let mut marker = self.marker();
            for arc in arcs {
                visit(arc);
                marker.mark_some(arc.head, arc.lanes);
            }
        }
    }

    #[inline(always)]
    pub(super) fn marker(&mut self) -> Marker<'_, M> {
        let Self { first_row, masks, marked, length, .. } = self;
        Marker { first_row: *first_row, masks, marked, length: *length, home: length }
    }

    /// Empties the frontier into `entries`, and shows each to `visit`. A dense one comes out in row
    /// order, which turns the round's reads of arcs and counts into sweeps.
    #[inline(always)]
    pub(super) fn drain_into(
        &mut self,
        entries: &mut Vec<Entry<M>>,
        mut visit: impl FnMut(Entry<M>),
    ) {
        if self.is_dense() {
            self.list_marked();
        }
        let (first_row, masks) = (self.first_row as u32, &mut self.masks[..]);
        entries.extend(self.marked[..self.length].iter().map(move |&place| {
            let lanes = std::mem::replace(&mut masks[place as usize], M::zeroed());
            let entry = Entry { cell: first_row + place, lanes };
            visit(entry);
            entry
        }));
        self.length = 0;
    }

    fn list_marked(&mut self) {
        let (marked, mut found) = (&mut self.marked[..], 0);
        for (place, mask) in (0..).zip(&*self.masks) {
            marked[found] = place;
            found += usize::from(mask.bits() != 0);
        }
        (self.length, self.has_unlisted) = (found, false);
    }

    /// Moves only some `rows` into `entries`.
    pub(super) fn drain_rows_into(&mut self, rows: &Range<u32>, entries: &mut Vec<Entry<M>>) {
        if self.is_dense() {
            self.list_marked();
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
        let is_new = self.mark_some(row, lanes);
        self.length -= usize::from(is_new & (lanes == 0));
    }

    /// The same for at least one lane. Says whether the row had none before.
    #[inline(always)]
    fn mark_some(&mut self, row: usize, lanes: u64) -> bool {
        let place = row - self.first_row;
        let before = self.masks[place].bits();
        self.masks[place] = M::from_bits(before | lanes);
        self.marked[self.length] = place as u32;
        self.length += usize::from(before == 0);
        before == 0
    }
}

impl<M> Drop for Marker<'_, M> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.home = self.length;
    }
}
