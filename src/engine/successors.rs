//! The arcs that some entries cross, each with the lanes in which it is crossed.
//!
//! Listing them first, with no branch, gives the arithmetic that follows one flat run of work that
//! it can prefetch. Listing only reads the state, so any thread may do it. Where threads share a
//! batch, the list is then sorted by the thread that owns each head.

use bytemuck::{Pod, Zeroable};

use super::round_log::Entry;
use super::slices::Slices;
use crate::lanes::Mask;

/// How many arcs ahead a kernel asks for its rows.
pub(super) const PREFETCH_DISTANCE: usize = 24;

/// Set in the cell of each parent's first arc. Cells are below 2^31.
const FIRST_OF_PARENT: u32 = 1 << 31;

/// An entry that has successors.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub(super) struct Parent<M> {
    /// Its place in its piece.
    pub(super) index: u32,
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

/// One listed arc.
pub(super) struct Successor {
    /// The place in the piece of the entry that crosses it.
    pub(super) parent: usize,
    pub(super) is_first_of_parent: bool,
    /// The cell of its head.
    pub(super) cell: usize,
    pub(super) lanes: u64,
    /// The cell of an arc that comes soon, to prefetch.
    pub(super) later_cell: usize,
}

impl<'a, M: Mask> Successors<'a, M> {
    pub(super) fn len(&self) -> usize {
        self.arcs.len()
    }

    #[inline(always)]
    pub(super) fn iter(self) -> impl Iterator<Item = Successor> + use<'a, M> {
        let mut parent = usize::MAX;
        self.arcs.iter().zip(self.later).map(
            #[inline(always)]
            move |(&Entry { cell, lanes }, later)| {
                let is_first_of_parent = cell & FIRST_OF_PARENT != 0;
                parent = parent.wrapping_add(usize::from(is_first_of_parent));
                Successor {
                    parent: self.parents[parent].index as usize,
                    is_first_of_parent,
                    cell: (cell & !FIRST_OF_PARENT) as usize,
                    lanes: lanes.bits(),
                    later_cell: (later.cell & !FIRST_OF_PARENT) as usize,
                }
            },
        )
    }

    /// The cell and the lanes of each arc.
    #[inline(always)]
    pub(super) fn heads(self) -> impl Iterator<Item = (usize, u64)> + use<'a, M> {
        let head = |&Entry { cell, lanes }: &Entry<M>| {
            ((cell & !FIRST_OF_PARENT) as usize, M::bits(lanes))
        };
        self.arcs.iter().map(head)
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
    /// Lists the entry at `index`, whose arcs start at `first_position` and go to `heads`.
    /// `cross` gives an arc's cell and lanes from its position and its head.
    #[inline(always)]
    pub(super) fn list(
        &mut self,
        index: usize,
        first_position: usize,
        heads: &[u32],
        mut cross: impl FnMut(usize, u32) -> (u32, u64),
    ) {
        let arcs = &mut self.arcs[self.end.arcs..];
        let mut listed = 0;
        let mut all_lanes = 0;
        for (position, &head) in (first_position..).zip(heads) {
            let (cell, lanes) = cross(position, head);
            arcs[listed] = Entry { cell, lanes: M::from_bits(lanes) };
            if !self.positions.is_empty() {
                self.positions[self.end.arcs + listed] = position;
            }
            listed += usize::from(lanes != 0);
            all_lanes |= lanes;
        }
        arcs[0].cell |= FIRST_OF_PARENT;
        self.parents[self.end.parents] =
            Parent { index: index as u32, lanes: M::from_bits(all_lanes) };
        self.end.parents += usize::from(listed > 0);
        self.end.arcs += listed;
    }
}

/// The successors of one piece, sorted by the slice of their heads. Each arc has its own parent.
pub(super) struct BySlice<M> {
    list: SuccessorList<M>,
    /// Where each slice's arcs start, and then where the last one's end.
    starts: Vec<usize>,
    slice_of_arc: Vec<u16>,
}

impl<M: Mask> BySlice<M> {
    pub(super) fn new(lookahead: usize) -> Self {
        Self { list: SuccessorList::new(lookahead), starts: Vec::new(), slice_of_arc: Vec::new() }
    }

    /// A counting sort. `group_bits` turns a cell into its row.
    pub(super) fn sort(&mut self, successors: Successors<M>, slices: &Slices, group_bits: u32) {
        self.slice_of_arc.clear();
        self.slice_of_arc.extend(successors.heads().map(|(cell, _)| slices.of(cell >> group_bits)));
        self.starts.clear();
        self.starts.resize(slices.count() + 2, 0);
        let starts = &mut self.starts[..];
        for &slice in &self.slice_of_arc {
            starts[usize::from(slice) + 2] += 1;
        }
        for slice in 2..starts.len() {
            starts[slice] += starts[slice - 1];
        }

        let (length, with_positions) = (successors.len(), !successors.positions.is_empty());
        let sorted = self.list.lister(Mark::default(), length, length, with_positions);
        for (at, (arc, &slice)) in successors.iter().zip(&self.slice_of_arc).enumerate() {
            let next = &mut starts[usize::from(slice) + 1];
            let lanes = M::from_bits(arc.lanes);
            sorted.parents[*next] = Parent { index: arc.parent as u32, lanes };
            sorted.arcs[*next] = Entry { cell: arc.cell as u32 | FIRST_OF_PARENT, lanes };
            if with_positions {
                sorted.positions[*next] = successors.positions[at];
            }
            *next += 1;
        }
    }

    pub(super) fn of_slice(&self, slice: usize) -> Successors<'_, M> {
        let mark = |arcs| Mark { parents: arcs, arcs };
        self.list.between(mark(self.starts[slice]), mark(self.starts[slice + 1]))
    }
}
