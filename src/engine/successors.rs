//! The arcs that some entries cross, each with the lanes in which it is crossed.
//!
//! A [`Lister`] finds them first. That gives the arithmetic one long loop, which it can prefetch
//! for and which has no branch at the end of each row. Where threads share a batch, the list is
//! sorted by the thread that owns each head.

use std::ops::Range;

use bytemuck::Pod;

use super::lister::Lister;
use super::slices::Slices;
use crate::lanes::{ArcColumns, Mask, SIEVE_WIDTH, prefetch};

/// How many rows of `T` ahead a kernel asks for them: those that it works on while memory answers.
pub(super) const fn rows_ahead<T>() -> usize {
    const LINES_AHEAD: usize = 192;
    LINES_AHEAD / size_of::<T>().div_ceil(64)
}

/// An arc that is crossed.
#[derive(Clone, Copy)]
pub(super) struct Successor {
    /// Its tail, as [`Tails`](super::lister::Tails) says.
    pub(super) tail: usize,
    /// The cell of its head.
    pub(super) head: usize,
    pub(super) lanes: u64,
}

/// The successors of the entries of one piece, in the order of those.
#[derive(Clone, Copy)]
pub(super) struct Successors<'a, M> {
    tails: &'a [u32],
    heads: &'a [u32],
    lanes: &'a [M],
    /// Each arc's position in the partition. Empty unless the list records them.
    pub(super) positions: &'a [usize],
    prefetches: bool,
}

impl<'a, M: Mask> Successors<'a, M> {
    /// The `span` of some columns of tails, heads, lanes and positions.
    #[inline(always)]
    pub(super) fn new(
        (tails, heads, lanes, positions): (&'a [u32], &'a [u32], &'a [M], &'a [usize]),
        span: Range<usize>,
        prefetches: bool,
    ) -> Self {
        Self {
            tails: &tails[span.clone()],
            heads: &heads[span.clone()],
            lanes: &lanes[span.clone()],
            positions: positions.get(span).unwrap_or_default(),
            prefetches,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.heads.len()
    }

    #[inline(always)]
    pub(super) fn iter(self) -> impl Iterator<Item = Successor> + use<'a, M> {
        let all = self.tails.iter().zip(self.heads).zip(self.lanes);
        all.map(|((&tail, &head), lanes)| Successor {
            tail: tail as usize,
            head: head as usize,
            lanes: lanes.bits(),
        })
    }

    /// The same, while it asks for the `rows` of later heads.
    #[inline(always)]
    pub(super) fn forward<T>(self, rows: *const T) -> Walk<'a, M, T, 1> {
        self.walk(rows, 0)
    }

    /// The same from last to first.
    #[inline(always)]
    pub(super) fn backward<T>(self, rows: *const T) -> Walk<'a, M, T, -1> {
        self.walk(rows, self.len().wrapping_sub(1))
    }

    #[inline(always)]
    fn walk<T, const STEP: isize>(self, rows: *const T, at: usize) -> Walk<'a, M, T, STEP> {
        let Self { tails, heads, lanes, prefetches, .. } = self;
        let (heads, lanes) = (&heads[..tails.len()], &lanes[..tails.len()]);
        let ahead = rows_ahead::<T>().min(tails.len());
        for steps in 0..if prefetches { ahead as isize } else { 0 } {
            prefetch(rows.wrapping_add(heads[at.wrapping_add_signed(STEP * steps)] as usize));
        }
        let ahead = STEP * if prefetches { ahead } else { tails.len() } as isize;
        Walk { tails, heads, lanes, rows, at, ahead }
    }
}

/// A walk over some successors, arc by arc or tail by tail, in the direction of `STEP`.
pub(super) struct Walk<'a, M, T, const STEP: isize> {
    tails: &'a [u32],
    heads: &'a [u32],
    lanes: &'a [M],
    rows: *const T,
    /// The place of the next arc. Going backward, it wraps round after the first.
    at: usize,
    /// How far from it the arc is whose row to ask for.
    ahead: isize,
}

impl<M: Mask, T, const STEP: isize> Iterator for Walk<'_, M, T, STEP> {
    type Item = Successor;

    #[inline(always)]
    fn next(&mut self) -> Option<Successor> {
        let (at, tail) = (self.at, self.next_tail()?);
        if let Some(&head) = self.heads.get(at.wrapping_add_signed(self.ahead)) {
            prefetch(self.rows.wrapping_add(head as usize));
        }
        self.at = at.wrapping_add_signed(STEP);
        Some(Successor { tail, head: self.heads[at] as usize, lanes: self.lanes[at].bits() })
    }
}

impl<M: Mask, T, const STEP: isize> Walk<'_, M, T, STEP> {
    #[inline(always)]
    pub(super) fn next_tail(&self) -> Option<usize> {
        self.tails.get(self.at).map(|&tail| tail as usize)
    }

    /// A tail that comes soon, if its rows should be asked for.
    #[inline(always)]
    pub(super) fn later_tail(&self) -> Option<usize> {
        self.tails.get(self.at.wrapping_add_signed(self.ahead)).map(|&tail| tail as usize)
    }

    /// The next arc and its place, if it is of `tail`.
    #[inline(always)]
    pub(super) fn next_of(&mut self, tail: usize) -> Option<(usize, Successor)> {
        if self.next_tail()? == tail { Some((self.at, self.next()?)) } else { None }
    }
}

/// Room for the successors of one piece, or of many one after another.
pub(super) struct SuccessorList<M> {
    tails: Vec<u32>,
    heads: Vec<u32>,
    lanes: Vec<M>,
    positions: Vec<usize>,
    prefetches: bool,
}

impl<M: Mask> SuccessorList<M> {
    pub(super) fn new(prefetches: bool) -> Self {
        let (tails, heads, lanes, positions) = Default::default();
        Self { tails, heads, lanes, positions, prefetches }
    }

    /// Starts to list, at `start`, some entries that have so many `arcs` in all.
    pub(super) fn lister(
        &mut self,
        start: usize,
        arcs: usize,
        with_positions: bool,
    ) -> Lister<'_, M> {
        let length = start + arcs + SIEVE_WIDTH;
        let arcs = ArcColumns {
            tails: room(&mut self.tails, length),
            heads: room(&mut self.heads, length),
            lanes: room(&mut self.lanes, length),
            positions: room(&mut self.positions, if with_positions { length } else { 0 }),
        };
        Lister::new(arcs, start, self.prefetches)
    }

    pub(super) fn between(&self, start: usize, end: usize) -> Successors<'_, M> {
        let all = (&self.tails[..], &self.heads[..], &self.lanes[..], &self.positions[..]);
        Successors::new(all, start..end, self.prefetches)
    }
}

/// The first `length` of some `items`, which grow if they must.
pub(super) fn room<T: Pod>(items: &mut Vec<T>, length: usize) -> &mut [T] {
    if items.len() < length {
        items.resize(length, T::zeroed());
    }
    &mut items[..length]
}

/// The successors of one piece, sorted by the slice of their heads.
pub(super) struct BySlice<M> {
    list: SuccessorList<M>,
    /// Where each slice's arcs start, and then where the last one's end.
    starts: Vec<usize>,
    slice_of_arc: Vec<u16>,
}

impl<M: Mask> BySlice<M> {
    pub(super) fn new(prefetches: bool) -> Self {
        Self { list: SuccessorList::new(prefetches), starts: Vec::new(), slice_of_arc: Vec::new() }
    }

    /// A counting sort. `group_bits` turns a cell into its row.
    pub(super) fn sort(&mut self, successors: Successors<M>, slices: &Slices, group_bits: u32) {
        self.slice_of_arc.clear();
        self.slice_of_arc.extend(successors.iter().map(|arc| slices.of(arc.head >> group_bits)));
        // Each start is one place late at first, and placing the arcs moves it to the next slice's.
        self.starts.clear();
        self.starts.resize(slices.count() + 2, 0);
        let starts = &mut self.starts[..];
        for &slice in &self.slice_of_arc {
            starts[usize::from(slice) + 2] += 1;
        }
        for slice in 1..starts.len() {
            starts[slice] += starts[slice - 1];
        }

        let with_positions = !successors.positions.is_empty();
        let sorted = self.list.lister(0, successors.len(), with_positions).arcs;
        for (at, (arc, &slice)) in successors.iter().zip(&self.slice_of_arc).enumerate() {
            let place = starts[usize::from(slice) + 1];
            starts[usize::from(slice) + 1] += 1;
            sorted.tails[place] = arc.tail as u32;
            sorted.heads[place] = arc.head as u32;
            sorted.lanes[place] = M::from_bits(arc.lanes);
            if with_positions {
                sorted.positions[place] = successors.positions[at];
            }
        }
    }

    pub(super) fn of_slice(&self, slice: usize) -> Successors<'_, M> {
        self.list.between(self.starts[slice], self.starts[slice + 1])
    }
}
