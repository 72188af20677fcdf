//! The arcs that some entries cross, each with the lanes in which it is crossed.
//!
//! Listing them first, with no branch, gives the arithmetic that follows a dense run of work that
//! it can prefetch. Listing only reads the state, so any thread may do it. Where threads share a
//! batch, the list is then sorted by the thread that owns each head.

use bytemuck::{Pod, Zeroable};

use super::round_log::Entry;
use super::slices::Slices;
use crate::lanes::{Mask, prefetch};
use crate::partition::Partition;

/// How many arcs ahead a kernel asks for its rows.
pub(super) const PREFETCH_DISTANCE: usize = 24;

/// An entry that has successors.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub(super) struct Parent<M> {
    /// Its place in its piece.
    pub(super) index: u32,
    /// Where its arcs end among those of the piece.
    pub(super) arcs_end: u32,
    /// The lanes in which it has any.
    pub(super) lanes: M,
}

/// The successors of the entries of one piece.
#[derive(Clone, Copy)]
pub(super) struct Successors<'a, M> {
    pub(super) parents: &'a [Parent<M>],
    arcs: &'a [Entry<M>],
    /// As many arcs again, from a little further on.
    later: &'a [Entry<M>],
    /// Each arc's position in the partition. Empty unless the list records them.
    pub(super) positions: &'a [usize],
}

/// The successors of one parent.
#[derive(Clone, Copy)]
pub(super) struct Arcs<'a, M> {
    ours: &'a [Entry<M>],
    later: &'a [Entry<M>],
    /// Where they start among those of the piece.
    pub(super) start: usize,
}

impl<'a, M: Mask> Successors<'a, M> {
    pub(super) fn len(&self) -> usize {
        self.arcs.len()
    }

    /// Each parent's place in the piece, and its arcs.
    #[inline(always)]
    pub(super) fn by_parent(self) -> impl Iterator<Item = (usize, Arcs<'a, M>)> + use<'a, M> {
        let (mut start, later) = (0, &self.later[..self.arcs.len()]);
        self.parents.iter().map(
            #[inline(always)]
            move |&Parent { index, arcs_end, .. }| {
                let span = std::mem::replace(&mut start, arcs_end as usize)..arcs_end as usize;
                let (ours, later) = (&self.arcs[span.clone()], &later[span.clone()]);
                (index as usize, Arcs { ours, later, start: span.start })
            },
        )
    }

    /// The cell and the lanes of each arc.
    #[inline(always)]
    pub(super) fn heads(self) -> impl Iterator<Item = (usize, u64)> + use<'a, M> {
        self.arcs.iter().map(|&Entry { cell, lanes }| (cell as usize, lanes.bits()))
    }
}

impl<'a, M: Mask> Arcs<'a, M> {
    /// The cell and the lanes of each, and the cell of an arc that comes soon, to prefetch.
    #[inline(always)]
    pub(super) fn iter(self) -> impl Iterator<Item = (usize, u64, usize)> + use<'a, M> {
        let both = self.ours.iter().zip(self.later);
        both.map(|(&Entry { cell, lanes }, later)| {
            (cell as usize, lanes.bits(), later.cell as usize)
        })
    }
}

/// A place in a [`SuccessorList`].
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    parents: usize,
    pub(super) arcs: usize,
}

/// Room for the successors of one piece, or of many one after another.
pub(super) struct SuccessorList<M> {
    parents: Vec<Parent<M>>,
    arcs: Vec<Entry<M>>,
    positions: Vec<usize>,
    lookahead: usize,
}

impl<M: Mask> SuccessorList<M> {
    pub(super) fn new(lookahead: usize) -> Self {
        let arcs = bytemuck::zeroed_vec(lookahead);
        Self { parents: Vec::new(), arcs, positions: Vec::new(), lookahead }
    }

    /// Starts to list, at `start`, some `entries` that have so many `arcs` in all.
    pub(super) fn lister(
        &mut self,
        start: Mark,
        entries: usize,
        arcs: usize,
        with_positions: bool,
    ) -> Lister<'_, M> {
        lengthen(&mut self.parents, start.parents + entries + 1);
        lengthen(&mut self.arcs, start.arcs + arcs + self.lookahead + 1);
        if with_positions {
            lengthen(&mut self.positions, self.arcs.len());
        }
        let positions = if with_positions { &mut self.positions[..] } else { &mut [] };
        Lister { parents: &mut self.parents, arcs: &mut self.arcs, positions, end: start }
    }

    pub(super) fn between(&self, start: Mark, end: Mark) -> Successors<'_, M> {
        Successors {
            parents: &self.parents[start.parents..end.parents],
            arcs: &self.arcs[start.arcs..end.arcs],
            later: &self.arcs[start.arcs + self.lookahead..end.arcs + self.lookahead],
            positions: self.positions.get(start.arcs..end.arcs).unwrap_or_default(),
        }
    }
}

fn lengthen<T: Pod>(items: &mut Vec<T>, length: usize) {
    if items.len() < length {
        items.resize(length, T::zeroed());
    }
}

/// Lists the entries of a piece, one after another.
pub(super) struct Lister<'a, M> {
    parents: &'a mut [Parent<M>],
    arcs: &'a mut [Entry<M>],
    positions: &'a mut [usize],
    pub(super) end: Mark,
}

impl<M: Mask> Lister<'_, M> {
    /// Lists some `entries`, of whose cells there are 2^`group_bits` per row.
    ///
    /// `send` gives what an entry sends, from its place. `cross` gives an arc's cell and lanes from
    /// that, the arc's position and its head.
    #[inline(always)]
    pub(super) fn list<T: Copy>(
        &mut self,
        partition: &Partition,
        entries: &[Entry<M>],
        group_bits: u32,
        send: impl Fn(usize, Entry<M>) -> T,
        cross: impl Fn(T, usize, u32) -> (u32, u64),
    ) {
        if self.positions.is_empty() {
            self.list_with::<T, false>(partition, entries, group_bits, send, cross);
        } else {
            self.list_with::<T, true>(partition, entries, group_bits, send, cross);
        }
    }

    #[inline(always)]
    fn list_with<T: Copy, const POSITIONS: bool>(
        &mut self,
        partition: &Partition,
        entries: &[Entry<M>],
        group_bits: u32,
        send: impl Fn(usize, Entry<M>) -> T,
        cross: impl Fn(T, usize, u32) -> (u32, u64),
    ) {
        let (offsets, heads) = (&partition.offsets[..], &partition.heads[..]);
        let (parents, arcs, positions) =
            (&mut *self.parents, &mut *self.arcs, &mut *self.positions);
        let mut end = self.end;
        for (index, &entry) in entries.iter().enumerate() {
            if let Some(later) = entries.get(index + 6) {
                prefetch(heads.as_ptr().wrapping_add(offsets[(later.cell >> group_bits) as usize]));
            }
            let row = (entry.cell >> group_bits) as usize;
            let (span, sent) = (offsets[row]..offsets[row + 1], send(index, entry));
            let mut all_lanes = 0;
            for (position, &head) in (span.start..).zip(&heads[span]) {
                let (cell, lanes) = cross(sent, position, head);
                arcs[end.arcs] = Entry { cell, lanes: M::from_bits(lanes) };
                if POSITIONS {
                    positions[end.arcs] = position;
                }
                end.arcs += usize::from(lanes != 0);
                all_lanes |= lanes;
            }
            let arcs_end = (end.arcs - self.end.arcs) as u32;
            parents[end.parents] =
                Parent { index: index as u32, arcs_end, lanes: M::from_bits(all_lanes) };
            end.parents += usize::from(all_lanes != 0);
        }
        self.end = end;
    }
}

/// The successors of one piece, sorted by the slice of their heads.
pub(super) struct BySlice<M> {
    list: SuccessorList<M>,
    /// Where each slice's arcs start. It has room for as many parents from the same place on.
    starts: Vec<usize>,
    slice_of_arc: Vec<u16>,
    /// For each slice, where its next parent and arc go, and its latest parent.
    ends: Vec<Mark>,
    last_parents: Vec<usize>,
}

impl<M: Mask> BySlice<M> {
    pub(super) fn new(lookahead: usize) -> Self {
        Self {
            list: SuccessorList::new(lookahead),
            starts: Vec::new(),
            slice_of_arc: Vec::new(),
            ends: Vec::new(),
            last_parents: Vec::new(),
        }
    }

    /// A counting sort. `group_bits` turns a cell into its row.
    pub(super) fn sort(&mut self, successors: Successors<M>, slices: &Slices, group_bits: u32) {
        self.slice_of_arc.clear();
        self.slice_of_arc.extend(successors.heads().map(|(cell, _)| slices.of(cell >> group_bits)));
        self.starts.clear();
        self.starts.resize(slices.count() + 1, 0);
        let starts = &mut self.starts[..];
        for &slice in &self.slice_of_arc {
            starts[usize::from(slice) + 1] += 1;
        }
        for slice in 1..starts.len() {
            starts[slice] += starts[slice - 1];
        }
        self.ends.clear();
        self.ends.extend(starts.iter().map(|&start| Mark { parents: start, arcs: start }));

        let (length, with_positions) = (successors.len(), !successors.positions.is_empty());
        let sorted = self.list.lister(Mark::default(), length, length, with_positions);
        self.last_parents.clear();
        self.last_parents.resize(slices.count(), usize::MAX);
        for (index, arcs) in successors.by_parent() {
            for (at, (&arc, &slice)) in
                (arcs.start..).zip(arcs.ours.iter().zip(&self.slice_of_arc[arcs.start..]))
            {
                let slice = usize::from(slice);
                let end = &mut self.ends[slice];
                sorted.arcs[end.arcs] = arc;
                if with_positions {
                    sorted.positions[end.arcs] = successors.positions[at];
                }
                end.arcs += 1;
                end.parents +=
                    usize::from(std::mem::replace(&mut self.last_parents[slice], index) != index);
                let arcs_end = (end.arcs - starts[slice]) as u32;
                sorted.parents[end.parents - 1] =
                    Parent { index: index as u32, arcs_end, lanes: arc.lanes };
            }
        }
    }

    /// The lanes of these parents are not complete, and nothing reads them.
    pub(super) fn of_slice(&self, slice: usize) -> Successors<'_, M> {
        let start = self.starts[slice];
        self.list.between(Mark { parents: start, arcs: start }, self.ends[slice])
    }
}
