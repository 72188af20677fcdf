//! The two ways in which a [`Wavefront`](super::wavefront::Wavefront) can know where to go.

use bytemuck::Zeroable;

use crate::engine::program::Entry;
use crate::lanes::Pages;
use crate::lanes::{Counts, Lengths, Mask};
use crate::partition::Partition;

/// Knows which arcs are on shortest paths, and when a count is final.
pub(crate) trait Gate<M>: Send {
    /// A function from (arc, head) to the lanes in which a count may cross that arc now.
    fn open_lanes(&self) -> impl Fn(usize, u32) -> u64;

    /// A function from (head, lanes that just got a count) to those that are final next round.
    fn arrivals(&mut self) -> impl FnMut(u32, u64) -> u64;

    /// Appends to `reached` the rows of the `entries` that are their rows' first.
    fn depart(&mut self, _entries: &[Entry<M>], _reached: &mut Vec<usize>) {}

    fn rewind(&mut self, _entries: &[Entry<M>]) {}

    fn forget(&mut self, reached: &[usize]);
}

/// Without weights, an arc is on a shortest path in the lanes that have not yet seen its head.
pub(crate) struct Unseen<M>(Pages<M>);

impl<M: Mask> Unseen<M> {
    pub(crate) fn new(partition: &Partition) -> Self {
        Self(Pages::filled(partition.own_count, M::from_bits(u64::MAX)))
    }
}

impl<M: Mask> Gate<M> for Unseen<M> {
    #[inline(always)]
    fn open_lanes(&self) -> impl Fn(usize, u32) -> u64 {
        let unseen = &self.0[..];
        move |_, head| unseen[head as usize].bits()
    }

    #[inline(always)]
    fn arrivals(&mut self) -> impl FnMut(u32, u64) -> u64 {
        |_, lanes| lanes
    }

    fn depart(&mut self, entries: &[Entry<M>], reached: &mut Vec<usize>) {
        let (unseen, mut length) = (&mut self.0[..], reached.len());
        reached.resize(length + entries.len(), 0);
        for &Entry { row, lanes } in entries {
            let before = unseen[row as usize].bits();
            unseen[row as usize] = M::from_bits(before & !lanes.bits());
            reached[length] = row as usize;
            length += usize::from(before == M::from_bits(u64::MAX).bits());
        }
        reached.truncate(length);
    }

    fn rewind(&mut self, entries: &[Entry<M>]) {
        let unseen = &mut self.0[..];
        for &Entry { row, lanes } in entries {
            unseen[row as usize] = M::from_bits(unseen[row as usize].bits() | lanes.bits());
        }
    }

    fn forget(&mut self, reached: &[usize]) {
        let unseen = &mut self.0[..];
        reached.iter().for_each(|&row| unseen[row] = M::from_bits(u64::MAX));
    }
}

/// The delayed BFS over arcs whose tightness is known: a count waits for all of its predecessors.
pub(super) struct Delay<C: Counts> {
    /// The lanes in which each arc is on a shortest path.
    pub(super) tight: Pages<C::Mask>,
    /// For each own row and lane, the predecessors that have yet to send.
    pub(super) unheard: Pages<C::Lengths>,
}

impl<C: Counts> Gate<C::Mask> for Delay<C> {
    #[inline(always)]
    fn open_lanes(&self) -> impl Fn(usize, u32) -> u64 {
        let tight = &self.tight[..];
        move |arc, _| tight[arc].bits()
    }

    #[inline(always)]
    fn arrivals(&mut self) -> impl FnMut(u32, u64) -> u64 {
        let unheard = &mut self.unheard[..];
        #[inline(always)]
        move |head, lanes| {
            let left = unheard[head as usize].add_in(lanes, Counts::splat(-1.0));
            unheard[head as usize] = left;
            lanes & left.at_most(Zeroable::zeroed())
        }
    }

    fn forget(&mut self, reached: &[usize]) {
        reached.iter().for_each(|&row| self.unheard[row] = Zeroable::zeroed());
    }
}
