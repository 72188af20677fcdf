//! The arcs of a block of entries that lie on shortest paths, each with the lanes in which it does.
//!
//! Listing them first, with no branch, gives the arithmetic that follows a dense run of work that
//! it can prefetch, and lets it pass over the many entries that have no such arc. The lists of the
//! forward pass are kept for the backward pass while there is room, and made again after that: a
//! road network could log lanes × arcs of them.

use bytemuck::{Pod, Zeroable};

use super::program::{BLOCK_LENGTH, Entry};
use crate::lanes::Pages;
use crate::lanes::{Mask, prefetch};
use crate::technique::Technique;

/// How many arcs ahead a kernel asks for its rows.
const PREFETCH_DISTANCE: usize = 20;

/// An entry that has successors.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Parent {
    /// Its place in the block.
    index: u32,
    arc_count: u32,
}

/// Yields (place in the block, arcs) for each entry of a block that has successors.
#[derive(Clone, Copy)]
pub(super) struct Successors<'a, M> {
    parents: &'a [Parent],
    /// Their heads and masks, followed by some arbitrary ones.
    arcs: &'a [Entry<M>],
    lookahead: usize,
}

/// The successors of one entry, in the order of the partition.
#[derive(Clone, Copy)]
pub(super) struct Arcs<'a, M> {
    ours: &'a [Entry<M>],
    later: &'a [Entry<M>],
}

impl<'a, M: Mask> Iterator for Successors<'a, M> {
    type Item = (usize, Arcs<'a, M>);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let Parent { index, arc_count } = *self.parents.split_off_first()?;
        let count = arc_count as usize;
        let later = &self.arcs[self.lookahead..self.lookahead + count];
        let ours;
        (ours, self.arcs) = self.arcs.split_at(count);
        Some((index as usize, Arcs { ours, later }))
    }
}

impl<'a, M: Mask> Successors<'a, M> {
    /// The place in the block of the parent that is `ahead` after the next one.
    #[inline(always)]
    pub(super) fn peek(&self, ahead: usize) -> Option<usize> {
        self.parents.get(ahead).map(|parent| parent.index as usize)
    }

    /// The arcs of all of the parents together.
    #[inline(always)]
    pub(super) fn flattened(self) -> Arcs<'a, M> {
        let ours = &self.arcs[..self.parents.iter().map(|parent| parent.arc_count as usize).sum()];
        Arcs { ours, later: ours }
    }
}

impl<'a, M: Mask> Arcs<'a, M> {
    /// The (head, mask) of each.
    #[inline(always)]
    pub(super) fn iter(self) -> impl Iterator<Item = (u32, u64)> + use<'a, M> {
        self.ours.iter().map(|&Entry { row, lanes }| (row, lanes.bits()))
    }

    /// The same, but asks for the cells of later heads as it goes. They are `stride` apart.
    #[inline(always)]
    pub(super) fn prefetching<T>(
        self,
        cells: *const T,
        stride: usize,
    ) -> impl Iterator<Item = (u32, u64)> + use<'a, M, T> {
        self.iter().zip(self.later).map(move |(arc, later)| {
            prefetch(cells.wrapping_add(later.row as usize * stride));
            arc
        })
    }
}

/// A place in a [`SuccessorLog`].
#[derive(Clone, Copy, Default)]
struct Mark {
    parents: usize,
    arcs: usize,
}

pub(super) struct SuccessorLog<M> {
    parents: Pages<Parent>,
    arcs: Pages<Entry<M>>,
    /// Where each kept block starts, and then where the last one ends.
    kept: Vec<Mark>,
    capacity: usize,
    overflowed: bool,
    lookahead: usize,
}

/// Lists the entries of a block, one after another.
pub(super) struct Lister<'a, M> {
    parents: &'a mut [Parent],
    arcs: &'a mut [Entry<M>],
    end: Mark,
}

impl<M: Mask> SuccessorLog<M> {
    /// A log that keeps up to `capacity` arcs, for blocks of up to `block_arcs`.
    pub(super) fn new(capacity: usize, block_arcs: usize) -> Self {
        Self {
            parents: Pages::growing(capacity + BLOCK_LENGTH),
            arcs: Pages::growing(capacity + block_arcs + PREFETCH_DISTANCE),
            kept: vec![Mark::default()],
            capacity,
            overflowed: false,
            lookahead: if Technique::Prefetching.is_on() { PREFETCH_DISTANCE } else { 0 },
        }
    }

    pub(super) fn clear(&mut self) {
        self.kept.truncate(1);
        self.overflowed = false;
    }

    pub(super) fn has_every_block(&self) -> bool {
        !self.overflowed
    }

    /// The successors of the block of this `number`: those kept, or else those that `list` gives.
    #[inline(always)]
    pub(super) fn of_block(
        &mut self,
        number: usize,
        list: impl FnOnce(&mut Lister<M>),
    ) -> Successors<'_, M> {
        let (start, end) = match self.kept.get(number..number + 2) {
            Some(&[start, end]) => (start, end),
            _ => {
                let start = self.kept[self.kept.len() - 1];
                let mut lister =
                    Lister { parents: &mut self.parents, arcs: &mut self.arcs, end: start };
                list(&mut lister);
                self.overflowed |= lister.end.arcs >= self.capacity;
                self.kept.extend((!self.overflowed).then_some(lister.end));
                (start, lister.end)
            }
        };
        Successors {
            parents: &self.parents[start.parents..end.parents],
            arcs: &self.arcs[start.arcs..],
            lookahead: self.lookahead,
        }
    }
}

impl<M: Mask> Lister<'_, M> {
    /// Lists the entry at `index`. `lanes` gives an arc's mask from its place in `heads` and its
    /// head.
    #[inline(always)]
    pub(super) fn list(
        &mut self,
        index: usize,
        heads: &[u32],
        mut lanes: impl FnMut(usize, u32) -> u64,
    ) {
        let (start, mut end) = (self.end.arcs, self.end.arcs);
        for (place, &head) in heads.iter().enumerate() {
            let lanes = lanes(place, head);
            self.arcs[end] = Entry { row: head, lanes: M::from_bits(lanes) };
            end += usize::from(lanes != 0);
        }
        self.parents[self.end.parents] =
            Parent { index: index as u32, arc_count: (end - start) as u32 };
        self.end = Mark { parents: self.end.parents + usize::from(end > start), arcs: end };
    }
}
