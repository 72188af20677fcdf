//! What the rounds ask of an algorithm.

use bytemuck::{Pod, Zeroable};

use super::Source;
use super::successors::Successors;
use crate::comm::Buffer;
use crate::lanes::Counts;

/// What a vertex sends in one round, less the numbers: its row, and the sources it speaks for.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub(super) struct Entry<Lanes> {
    pub(super) row: u32,
    pub(super) lanes: Lanes,
}

/// A few entries of one round and one sender: the unit of a kernel's work.
#[derive(Clone, Copy)]
pub(super) struct Block<'a, Lanes> {
    pub(super) round: u32,
    /// Its place among the blocks of the round log.
    pub(super) number: usize,
    pub(super) entries: &'a [Entry<Lanes>],
}

/// The entries in a block. Its arcs should stay in cache between a kernel's passes.
pub(super) const BLOCK_LENGTH: usize = 256;

/// The numbers that came with ghost entries. It is `None` for own entries, whose numbers are in
/// the program's state.
pub(super) type Received<'a, 'b> = Option<&'a mut &'b [u8]>;

/// An algorithm in which vertices broadcast entries along their outgoing arcs, round by round.
pub(super) trait Program: Send {
    type Lanes: Pod + Send + Sync;

    /// What [`vectorised`](crate::lanes::vectorised) calls.
    fn with_instructions<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    /// Appends the own entries whose timestamp is `round`, and says whether others are waiting.
    fn depart(&mut self, round: u32, entries: &mut Vec<Entry<Self::Lanes>>) -> bool;

    /// Asks for the state that [`Self::write`] will need.
    fn prefetch(&self, _entry: Entry<Self::Lanes>) {}

    /// Appends the numbers of an own entry, for a subscriber.
    fn write(&self, _entry: Entry<Self::Lanes>, _buffer: &mut Buffer) {}

    /// Delivers entries along their arcs, at the end of their round.
    fn push(&mut self, block: Block<Self::Lanes>, received: Received);

    /// Called when no entry is left on any rank. Returns whether another phase starts, at round 1.
    fn next_phase(&mut self) -> bool {
        false
    }

    /// Whether the present phase's entries will be replayed.
    fn is_logged(&self) -> bool {
        false
    }

    /// Whether a path count of these own entries is close to overflow.
    fn nears_overflow(&self, _entries: &[Entry<Self::Lanes>]) -> bool {
        false
    }
}

/// A program that finds distances and path counts from a batch of sources, and can be replayed.
///
/// Source `i` of the batch is lane `i % LANES` of group `i / LANES`. A *cell* is the state of one
/// vertex for one group, at `row * groups + group`.
pub(super) trait ShortestPaths: Program {
    type Counts: Counts;
    /// Whether [`Self::successors`] needs the numbers that came with ghost entries.
    const REPLAYS_RECEIVED: bool = false;

    fn groups(&self) -> usize;

    /// The group and the mask of an entry's sources.
    fn unpack(lanes: Self::Lanes) -> (usize, u64);

    /// Forgets the last batch, and takes up `sources`.
    fn restart(&mut self, sources: &[Source]);

    /// Every cell's counts, and the cells that have been reached.
    fn counts(&mut self) -> (&mut [Self::Counts], &[usize]);

    /// The distance from a source to an own row, or infinity, if the program keeps distances.
    fn distance(&self, _row: usize, _source: usize) -> f64 {
        f64::INFINITY
    }

    /// The same without weights, as a function of a reached cell's (timestamp, row, source).
    fn hops(&self) -> impl Fn(u32, usize, usize) -> i32 {
        |_, row, source| self.distance(row, source) as i32
    }

    /// The greatest distance sent by this rank, if arcs have weights.
    fn farthest(&self) -> f64 {
        0.0
    }

    /// Takes one ghost entry's numbers from `received`, and returns its path counts.
    fn read_counts(lanes: Self::Lanes, received: &mut &[u8]) -> Self::Counts;

    /// The shortest-path arcs out of each entry. Every later round must have been rewound.
    fn successors(
        &mut self,
        block: Block<Self::Lanes>,
        received: Received,
    ) -> (Successors<'_, <Self::Counts as Counts>::Mask>, &mut [Self::Counts]);

    /// Undoes the departure of some own entries, once their whole round has been replayed.
    fn rewind(&mut self, _own: &[Entry<Self::Lanes>]) {}
}
