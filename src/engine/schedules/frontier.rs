//! The vertices that have something to send in the next round, each with its lanes.

use crate::engine::program::Entry;
use crate::lanes::Mask;
use crate::lanes::Pages;

pub(super) struct Frontier<M> {
    masks: Pages<M>,
    /// The rows whose mask is not empty, and one spare place.
    rows: Pages<u32>,
    length: usize,
}

/// A [`Frontier`] borrowed for a hot loop.
pub(super) struct Marker<'a, M> {
    masks: &'a mut [M],
    rows: &'a mut [u32],
    /// A copy that can stay in a register. Dropping the marker writes it back.
    length: usize,
    home: &'a mut usize,
}

impl<M: Mask> Frontier<M> {
    pub(super) fn new(own_count: usize) -> Self {
        Self { masks: Pages::zeroed(own_count), rows: Pages::growing(own_count + 1), length: 0 }
    }

    #[inline(always)]
    pub(super) fn marker(&mut self) -> Marker<'_, M> {
        let Self { masks, rows, length } = self;
        Marker { masks, rows, length: *length, home: length }
    }

    /// Empties the frontier into `entries`. A dense one comes out in row order, which turns the
    /// round's reads of arcs and counts into sweeps.
    pub(super) fn drain_into(&mut self, entries: &mut Vec<Entry<M>>) {
        let (masks, rows) = (&mut self.masks[..], &mut self.rows[..]);
        if self.length > masks.len() / 8 {
            let mut found = 0;
            for (row, mask) in (0..).zip(&*masks) {
                rows[found] = row;
                found += usize::from(mask.bits() != 0);
            }
        }
        entries.extend(rows[..self.length].iter().map(|&row| Entry {
            row,
            lanes: std::mem::replace(&mut masks[row as usize], M::zeroed()),
        }));
        self.length = 0;
    }
}

impl<M: Mask> Marker<'_, M> {
    /// Adds `lanes`, which may be none, to a row's next entry.
    #[inline(always)]
    pub(super) fn mark(&mut self, row: u32, lanes: u64) {
        let before = self.masks[row as usize].bits();
        self.masks[row as usize] = M::from_bits(before | lanes);
        self.rows[self.length] = row;
        self.length += usize::from((before == 0) & (lanes != 0));
    }
}

impl<M> Drop for Marker<'_, M> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.home = self.length;
    }
}
