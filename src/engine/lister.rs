//! Lists the [successors](super::successors) of some entries. It only reads the state, so any
//! thread may do it.

use super::round_log::Entry;
use crate::lanes::{ArcColumns, Kernel, Mask, SIEVE_WIDTH, prefetch};
use crate::partition::{Partition, copy_stride};

/// How many entries ahead a lister asks for their arcs.
const ENTRIES_AHEAD: usize = 12;

/// The entries whose arcs are sifted at a time, few enough for those to stay in the first cache.
const SIFTED_ENTRIES: usize = 64;

/// Lists the entries of a piece, one after another.
pub(super) struct Lister<'a, M> {
    pub(super) arcs: ArcColumns<'a, M>,
    pub(super) end: usize,
    prefetches: bool,
}

/// How a list names the tail of an arc.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tails {
    /// By the place of its entry in the piece.
    Places,
    Cells,
}

impl<'a, M: Mask> Lister<'a, M> {
    /// Lists from `start` on. The columns must have room for every arc that is visited, and a
    /// stride.
    pub(super) fn new(arcs: ArcColumns<'a, M>, start: usize, prefetches: bool) -> Self {
        Self { arcs, end: start, prefetches }
    }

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
        let (offsets, all_heads) = (&partition.offsets[..], &partition.heads[..]);
        let ArcColumns { tails, heads, lanes, positions } = self.arcs.reborrow();
        let mut end = self.end;
        for (index, &entry) in entries.iter().enumerate() {
            if let Some(later) = entries.get(index + ENTRIES_AHEAD) {
                let first_arc = offsets[(later.cell >> group_bits) as usize];
                prefetch(all_heads.as_ptr().wrapping_add(first_arc));
            }
            let row = (entry.cell >> group_bits) as usize;
            let (span, sent) = (offsets[row]..offsets[row + 1], send(index, entry));
            for (position, &head) in (span.start..).zip(&all_heads[span]) {
                let (cell, crossed) = cross(sent, position, head);
                (tails[end], heads[end], lanes[end]) = (index as u32, cell, M::from_bits(crossed));
                if !positions.is_empty() {
                    positions[end] = position;
                }
                end += usize::from(crossed != 0);
            }
        }
        self.end = end;
    }

    /// Lists some `entries` that cross an arc in those of their lanes that are `open` at its head.
    ///
    /// The end of a row is a branch that no CPU predicts. So each row is copied in strides of a
    /// fixed length, of which most have one, and the arcs of many rows are then sifted in one loop.
    /// Returns how many it has visited.
    pub(super) fn list_open(
        &mut self,
        kernel: Kernel,
        partition: &Partition,
        entries: &[Entry<M>],
        open: &[M],
        tails: Tails,
    ) -> usize {
        let mut visits = 0;
        for (first, some) in (0..).step_by(SIFTED_ENTRIES).zip(entries.chunks(SIFTED_ENTRIES)) {
            if self.prefetches {
                prefetch_rows(partition, &entries[first + some.len()..]);
            }
            let (start, first) = (self.end, first as u32);
            let end = kernel.with_instructions(
                #[inline(always)]
                || match (tails, self.arcs.positions.is_empty()) {
                    (Tails::Cells, true) => self.copy::<false>(partition, some, |_, cell| cell),
                    (Tails::Cells, false) => self.copy::<true>(partition, some, |_, cell| cell),
                    (Tails::Places, true) => {
                        self.copy::<false>(partition, some, |at, _| first + at)
                    }
                    (Tails::Places, false) => {
                        self.copy::<true>(partition, some, |at, _| first + at)
                    }
                },
            );
            visits += end - start;
            self.end = kernel.sift(self.arcs.reborrow(), start..end, open);
        }
        visits
    }

    /// Copies every arc of some `entries` to the end of the list, and returns where they end.
    /// `tail` names an entry from its place among these and its cell.
    #[inline(always)]
    fn copy<const POSITIONS: bool>(
        &mut self,
        partition: &Partition,
        entries: &[Entry<M>],
        tail: impl Fn(u32, u32) -> u32,
    ) -> usize {
        let (offsets, all_heads) = (&partition.offsets[..], &partition.heads[..]);
        let ArcColumns { tails, heads, lanes, positions } = self.arcs.reborrow();
        let (heads, lanes) = (&mut heads[..tails.len()], &mut lanes[..tails.len()]);
        let last_stride = tails.len().checked_sub(SIEVE_WIDTH).expect("a list has room to spare");
        let mut end = self.end;
        for (place, &Entry { cell, lanes: sent }) in (0..).zip(entries) {
            let (row_end, mut position) = (offsets[cell as usize + 1], offsets[cell as usize]);
            let mut at = end;
            end += row_end - position;
            loop {
                assert!(at <= last_stride);
                let stride = at..at + SIEVE_WIDTH;
                tails[stride.clone()].fill(tail(place, cell));
                lanes[stride.clone()].copy_from_slice(&[sent; SIEVE_WIDTH]);
                if POSITIONS {
                    let all: [usize; SIEVE_WIDTH] = std::array::from_fn(|arc| position + arc);
                    positions[stride.clone()].copy_from_slice(&all);
                }
                copy_stride(all_heads, position, &mut heads[stride]);
                (at, position) = (at + SIEVE_WIDTH, position + SIEVE_WIDTH);
                if at >= end {
                    break;
                }
            }
        }
        end
    }
}

/// Asks for the arcs of the next of some `entries` to be sifted, and for where those after them
/// start.
fn prefetch_rows<M: Mask>(partition: &Partition, entries: &[Entry<M>]) {
    let (next, later) = entries.split_at(entries.len().min(SIFTED_ENTRIES));
    for entry in next {
        let stride = partition.heads.as_ptr().wrapping_add(partition.offsets[entry.cell as usize]);
        prefetch(stride);
        prefetch(stride.wrapping_add(SIEVE_WIDTH));
    }
    for entry in later.iter().take(SIFTED_ENTRIES) {
        prefetch(partition.offsets.as_ptr().wrapping_add(entry.cell as usize));
    }
}
