//! The searches. Each says in which round τ(s, v) vertex v sends its entry for source s.
//!
//! | graph | schedule | τ(s, v) | search |
//! | --- | --- | --- | --- |
//! | unweighted | `packed` | d + 1 | [`breadth_first`] |
//! | unweighted | `pipelined` | d + position in L_v | [`relax`] on [`positions`] |
//! | weighted DAG | `packed` | level(v) + 1 | [`relax`] on [`levels`] |
//! | weighted DAG | `pipelined` | id(s) + level(v) | [`relax`] on [`levels`] |
//! | other weighted | either | when its last predecessor has sent | [`weighted`] |

pub(super) mod breadth_first;
pub(super) mod detection;
mod frontier;
pub(super) mod levels;
pub(super) mod positions;
pub(super) mod relax;
pub(super) mod weighted;

use super::lister::Lister;
use super::round_log::Entry;
use super::state::{Cells, State};
use super::successors::Successors;

/// The bytes that a search holds for one batch, beside the round log and the sinks.
#[derive(Clone, Copy, Default)]
pub(crate) struct Needs {
    pub(crate) per_row: f64,
    /// For each row that has an incoming arc. The others' pages are never touched.
    pub(crate) per_head: f64,
    pub(crate) per_arc: f64,
    /// Whether it finds its shortest-path arcs again from the distances that ghosts sent, which it
    /// must then keep. Otherwise it keeps the arcs, as far as there is room.
    pub(crate) relists_from_distances: bool,
    /// Whether it does without a round log.
    pub(crate) has_no_log: bool,
}

/// What travels with the entries of a search's present phase, and what becomes of them.
#[derive(Clone, Copy, Default)]
pub(super) struct Phase {
    pub(super) carries_distances: bool,
    /// If not, the counts follow once the receivers have said which lanes they need.
    pub(super) carries_counts: bool,
    /// Whether these entries are the batch's timestamps, which are logged.
    pub(super) is_last: bool,
    /// Whether [`Search::deliver`] needs the positions of the arcs, for their weights.
    pub(super) needs_positions: bool,
}

/// The entries of one piece, with the rows of numbers that they carry.
#[derive(Clone, Copy)]
pub(super) struct Sent<'a, M> {
    pub(super) round: u32,
    pub(super) entries: &'a [Entry<M>],
    pub(super) distances: &'a [u8],
    pub(super) counts: &'a [u8],
}

/// A source that one slice owns.
#[derive(Clone, Copy)]
pub(super) struct Start {
    pub(super) cell: u32,
    pub(super) lane: usize,
    /// Its place in the batch.
    pub(super) source: usize,
    pub(super) delay: u32,
}

/// One slice's part of an algorithm in which vertices broadcast entries along their arcs.
pub(super) trait Search<M>: Send {
    fn phase(&self) -> Phase;

    /// Sets the slice's `known` cells to what they hold before any search.
    fn prepare(&mut self, known: &mut Cells);

    /// Forgets the last batch, and takes up the `starts` of the next.
    fn restart(&mut self, starts: &[Start], known: &mut Cells);

    /// The cells whose counts this batch has touched, each once.
    fn reached(&self) -> &[u32];

    /// Appends the own entries whose timestamp is `round`, and says whether others are waiting.
    fn depart(&mut self, round: u32, known: &mut Cells, entries: &mut Vec<Entry<M>>) -> bool;

    /// Lists the arcs that some entries cross, from what is `known` of every own cell. Once the
    /// search has ended and later rounds are [toggled](Self::toggle), these are on shortest paths.
    fn list(&self, sent: Sent<M>, known: &[u8], lister: &mut Lister<M>);

    /// Takes entries across those of their `successors` that end in this slice.
    fn deliver(&mut self, sent: Sent<M>, successors: Successors<M>, state: &mut State);

    /// Called when no entry is left on any rank, unless the phase is the last.
    fn next_phase(&mut self) {}

    /// Undoes the departure of some own entries, or does it again.
    fn toggle(&mut self, _entries: &[Entry<M>], _known: &mut Cells) {}

    /// The greatest distance that this slice has sent, if it keeps distances.
    fn farthest(&self) -> f64 {
        0.0
    }
}
