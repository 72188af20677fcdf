//! The arcs of a block of entries that lie on shortest paths, each with the lanes in which it does.
//!
//! Listing them first, with no branch, gives the arithmetic that follows a dense run of work that
//! it can prefetch. The lists of the forward pass are kept for the backward pass while there is
//! room, and made again after that: a road network could log lanes × arcs of them.

use std::ops::Range;

use super::lanes::{Mask, prefetch};
use super::program::Entry;
use super::table::Table;

/// How many arcs ahead a kernel asks for its rows.
const PREFETCH_DISTANCE: usize = 8;

/// The successors of each entry of a block.
#[derive(Clone, Copy)]
pub(super) struct Successors<'a, M> {
    /// Where each entry's arcs start, and then where the last one's end.
    offsets: &'a [usize],
    /// Heads and masks, followed by some arbitrary ones.
    arcs: &'a [Entry<M>],
}

impl<'a, M: Mask> Successors<'a, M> {
    /// The places of the arcs of the block's entry at `index`.
    #[inline(always)]
    pub(super) fn span(&self, index: usize) -> Range<usize> {
        self.offsets[index]..self.offsets[index + 1]
    }

    /// The (head, mask) of each arc of an entry, in the order of the partition.
    #[inline(always)]
    pub(super) fn of(&self, index: usize) -> impl Iterator<Item = (u32, u64)> + use<'a, M> {
        self.arcs[self.span(index)].iter().map(|&Entry { row, lanes }| (row, lanes.bits()))
    }

    /// The arcs of all of the block's entries, of which there are `length`.
    #[inline(always)]
    pub(super) fn of_block(&self, length: usize) -> impl Iterator<Item = (u32, u64)> + use<'a, M> {
        let arcs = &self.arcs[self.offsets[0]..self.offsets[length]];
        arcs.iter().map(|&Entry { row, lanes }| (row, lanes.bits()))
    }

    /// Like [`Self::of`], but asks for the `rows` of later heads as it goes.
    #[inline(always)]
    pub(super) fn prefetching<T>(
        &self,
        index: usize,
        rows: *const T,
        stride: usize,
    ) -> impl Iterator<Item = (u32, u64)> + use<'a, M, T> {
        let span = self.span(index);
        let later = &self.arcs[span.start + PREFETCH_DISTANCE..span.end + PREFETCH_DISTANCE];
        self.of(index).zip(later).map(move |(arc, later)| {
            prefetch(rows.wrapping_add(later.row as usize * stride));
            arc
        })
    }
}

pub(super) struct SuccessorLog<M> {
    arcs: Table<Entry<M>>,
    /// As in [`Successors`]: of the kept entries, then of the latest block if that was not kept.
    offsets: Vec<usize>,
    /// The first entries of the round log, whose arcs are still here.
    kept_entries: usize,
    capacity: usize,
    overflowed: bool,
}

/// Lists the entries of a block, one after another.
pub(super) struct Lister<'a, M> {
    arcs: &'a mut [Entry<M>],
    offsets: &'a mut Vec<usize>,
    end: usize,
}

impl<M: Mask> SuccessorLog<M> {
    /// A log that keeps up to `capacity` arcs, for blocks of up to `block_arcs`.
    pub(super) fn new(capacity: usize, block_arcs: usize) -> Self {
        let arcs = Table::zeroed(capacity + block_arcs + PREFETCH_DISTANCE);
        Self { arcs, offsets: vec![0], kept_entries: 0, capacity, overflowed: false }
    }

    pub(super) fn clear(&mut self) {
        (self.kept_entries, self.overflowed) = (0, false);
    }

    pub(super) fn has_every_entry(&self) -> bool {
        !self.overflowed
    }

    /// Starts on the block at `first` in the round log. It needs no lister if it was kept.
    #[inline(always)]
    pub(super) fn open(&mut self, first: usize) -> Option<Lister<'_, M>> {
        self.offsets.truncate(self.kept_entries + 1);
        let end = self.offsets[self.kept_entries];
        let lister = Lister { arcs: &mut self.arcs, offsets: &mut self.offsets, end };
        (first >= self.kept_entries).then_some(lister)
    }

    /// Ends the block that [`Self::open`] started.
    #[inline(always)]
    pub(super) fn close(&mut self, first: usize) -> Successors<'_, M> {
        let offsets = &self.offsets[first.min(self.kept_entries)..];
        self.overflowed |= offsets[offsets.len() - 1] >= self.capacity;
        if !self.overflowed {
            self.kept_entries = self.offsets.len() - 1;
        }
        Successors { offsets, arcs: &self.arcs }
    }
}

impl<M: Mask> Lister<'_, M> {
    /// Lists the next entry. `lanes` gives the mask of an arc from its place in `heads` and its head.
    #[inline(always)]
    pub(super) fn list(&mut self, heads: &[u32], mut lanes: impl FnMut(usize, u32) -> u64) {
        for (place, &head) in heads.iter().enumerate() {
            let lanes = lanes(place, head);
            self.arcs[self.end] = Entry { row: head, lanes: M::from_bits(lanes) };
            self.end += usize::from(lanes != 0);
        }
        self.offsets.push(self.end);
    }
}
