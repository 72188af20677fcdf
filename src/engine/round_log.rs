//! The timestamps of a batch: every entry that a worker pushed, in the order that it did.
//!
//! A round is cut into *pieces*, one per step. A sender and its subscribers log the same entries in
//! the same order, which is why path counts and returned sums travel without ids.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::lister::Lister;
use super::successors::{SuccessorList, Successors};
use crate::comm::Buffer;
use crate::lanes::Mask;

/// What a vertex sends in one round, less the numbers: its cell, and the sources it speaks for.
///
/// A *cell* is the state of one row for one group of lanes. A packed batch has one group, so its
/// cells are its rows. A pipelined batch has one group for each source.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub(super) struct Entry<M> {
    pub(super) cell: u32,
    pub(super) lanes: M,
}

/// Some lanes of the entry at `index` of a piece, whose numbers go to or come from `peer`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub(super) struct Transfer<M> {
    pub(super) index: u32,
    pub(super) peer: u32,
    pub(super) lanes: M,
}

/// The entries that one step pushed.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    step: u32,
    pub(super) round: u32,
    /// How many arcs they have.
    pub(super) arcs: usize,
    entries_end: usize,
}

impl Piece {
    pub(super) fn step(&self) -> usize {
        self.step as usize
    }
}

/// The lists of this many pieces are always at hand, because counting trails the search.
const RECENT_LISTS: usize = 3;

/// The pieces of a worker's own entries, or those of its ghosts' entries, with their successors.
///
/// The successors of the first pieces are kept for the backward pass while there is room. Those of
/// the others are listed again then: a road network could have lanes × arcs of them.
pub(super) struct RoundLog<M> {
    /// Own entries that have departed and are in no piece yet come last.
    pub(super) entries: Vec<Entry<M>>,
    /// None is empty.
    pub(super) pieces: Vec<Piece>,
    kept: SuccessorList<M>,
    /// Where each kept piece's successors start, and then where the last one's end.
    kept_starts: Vec<usize>,
    recent: [(SuccessorList<M>, usize); RECENT_LISTS],
}

impl<M: Mask> RoundLog<M> {
    pub(super) fn new(prefetches: bool) -> Self {
        Self {
            entries: Vec::new(),
            pieces: Vec::new(),
            kept: SuccessorList::new(prefetches),
            kept_starts: vec![0],
            recent: std::array::from_fn(|_| (SuccessorList::new(prefetches), 0)),
        }
    }

    pub(super) fn clear(&mut self) {
        self.entries.clear();
        self.pieces.clear();
        self.kept_starts.truncate(1);
    }

    /// The entries that are in no piece yet.
    pub(super) fn waiting(&self) -> &[Entry<M>] {
        &self.entries[self.pieces.last().map_or(0, |piece| piece.entries_end)..]
    }

    /// Makes a piece of the first `length` waiting entries.
    pub(super) fn cut(&mut self, step: usize, round: u32, length: usize, arcs: usize) {
        let entries_end = self.entries.len() - self.waiting().len() + length;
        let step = u32::try_from(step).expect("the log of 2^32 steps outgrows any budget first");
        self.pieces.push(Piece { step, round, arcs, entries_end });
    }

    /// The piece of `step`, if it had one.
    pub(super) fn find(&self, step: usize) -> Option<usize> {
        // A step has at most one piece, so the piece is no further from either end than its step.
        let last = self.pieces.last().filter(|last| last.step() >= step)?;
        let start = (self.pieces.len() - 1).saturating_sub(last.step() - step);
        let candidates = &self.pieces[start..self.pieces.len().min(step + 1)];
        Some(start + candidates.binary_search_by_key(&step, Piece::step).ok()?)
    }

    pub(super) fn span(&self, piece: usize) -> Range<usize> {
        let start = piece.checked_sub(1).map_or(0, |before| self.pieces[before].entries_end);
        start..self.pieces[piece].entries_end
    }

    pub(super) fn entries_of(&self, piece: usize) -> &[Entry<M>] {
        &self.entries[self.span(piece)]
    }

    pub(super) fn kept_arcs(&self) -> usize {
        self.kept_starts[self.kept_starts.len() - 1]
    }

    pub(super) fn has_kept(&self, piece: usize) -> bool {
        piece + 1 < self.kept_starts.len()
    }

    pub(super) fn has_kept_all(&self) -> bool {
        self.kept_starts.len() == self.pieces.len() + 1
    }

    /// Has `list` find the successors of a piece. They are kept if `may_keep`, and if those of
    /// every earlier piece were.
    pub(super) fn list(
        &mut self,
        piece: usize,
        may_keep: bool,
        with_positions: bool,
        list: impl FnOnce(&[Entry<M>], &mut Lister<M>),
    ) {
        let entries = &self.entries[self.span(piece)];
        let keeps = may_keep && self.kept_starts.len() == piece + 1;
        let (recent, recent_end) = &mut self.recent[piece % RECENT_LISTS];
        let (room, start) =
            if keeps { (&mut self.kept, self.kept_starts[piece]) } else { (recent, 0) };
        let mut lister = room.lister(start, self.pieces[piece].arcs, with_positions);
        list(entries, &mut lister);
        if keeps {
            self.kept_starts.push(lister.end);
        } else {
            *recent_end = lister.end;
        }
    }

    /// The successors of a piece that was kept, or is among the last three listed.
    pub(super) fn successors(&self, piece: usize) -> Successors<'_, M> {
        if self.has_kept(piece) {
            return self.kept.between(self.kept_starts[piece], self.kept_starts[piece + 1]);
        }
        let (recent, end) = &self.recent[piece % RECENT_LISTS];
        recent.between(0, *end)
    }

    /// The bytes in use, less the successors, which have a limit of their own.
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.entries[..]) + size_of_val(&self.pieces[..])
    }
}

/// One list for each piece of a log, one after another.
pub(super) struct PerPiece<T> {
    pub(super) items: Vec<T>,
    ends: Vec<usize>,
}

impl<T> PerPiece<T> {
    pub(super) fn new() -> Self {
        Self { items: Vec::new(), ends: Vec::new() }
    }

    pub(super) fn clear(&mut self) {
        self.items.clear();
        self.ends.clear();
    }

    /// Gives the next piece the items that have been added since the last one.
    pub(super) fn end_piece(&mut self) {
        self.ends.push(self.items.len());
    }

    pub(super) fn of(&self, piece: usize) -> &[T] {
        let start = piece.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.items[start..self.ends[piece]]
    }

    pub(super) fn last(&self) -> &[T] {
        self.of(self.ends.len() - 1)
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.items[..]) + size_of_val(&self.ends[..])
    }
}

/// The distances or counts that came with ghost entries: those of every piece, or of the last.
#[derive(Default)]
pub(super) struct ReceivedNumbers {
    numbers: Buffer,
    starts: Vec<usize>,
}

impl ReceivedNumbers {
    pub(super) fn clear(&mut self) {
        self.numbers.clear();
        self.starts.clear();
    }

    /// The buffer to append the next piece's numbers to. Earlier ones stay only if `keeps_all`.
    pub(super) fn start_piece(&mut self, keeps_all: bool) -> &mut Buffer {
        if keeps_all {
            self.starts.push(self.numbers.len());
        } else {
            self.numbers.clear();
        }
        &mut self.numbers
    }

    /// A piece's numbers, followed by some arbitrary bytes.
    pub(super) fn of(&self, piece: usize) -> &[u8] {
        &self.numbers.bytes_with_slack()[self.starts.get(piece).copied().unwrap_or(0)..]
    }

    pub(super) fn bytes(&self) -> usize {
        self.numbers.len() + size_of_val(&self.starts[..])
    }
}
