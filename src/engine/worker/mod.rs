//! What one worker does with the pieces of its slice: logging, listing and staging. Its
//! [`messages`] carry them between ranks.
//!
//! These steps only read the state that the workers share, so all of them may run at once.

mod messages;

use super::arithmetic::Arithmetic;
use super::dependencies::Dependencies;
use super::mail::{Mail, Outbox};
use super::round_log::{PerPiece, Piece, ReceivedNumbers, RoundLog, Transfer};
use super::searches::{Phase, Search, Sent};
use super::state::{EntrySums, Scratch};
use super::successors::{BySlice, Successors};
use super::task::{Counters, Task};
use crate::lanes::Mask;
use crate::technique::Technique;

pub(super) use messages::address;

/// Whose entries a piece holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Own,
    Ghosts,
}

/// What stays the same for every worker of a batch during a step.
pub(super) struct Setting<'a, M> {
    pub(super) task: Task<'a>,
    pub(super) phase: Phase,
    /// A row has 2^`group_bits` cells, and a cell has `lanes` sources.
    pub(super) group_bits: u32,
    pub(super) lanes: usize,
    /// For the rows of distances, if the search knows any, and those of counts, if it has any.
    pub(super) distances: Option<&'a dyn Arithmetic<M>>,
    pub(super) counts: Option<&'a dyn Arithmetic<M>>,
    /// For the rows of sums and quotients, if there are scores.
    pub(super) sums: Option<&'a dyn Arithmetic<M>>,
    pub(super) dependencies: Option<&'a dyn Dependencies<M>>,
}

impl<M> Setting<'_, M> {
    /// Whether the counts follow the entries, along the arcs that those have listed.
    pub(super) fn counts_follow(&self) -> bool {
        self.phase.is_last && !self.phase.carries_counts && self.counts.is_some()
    }

    pub(super) fn counts(&self) -> &dyn Arithmetic<M> {
        self.counts.expect("a batch that counts paths has rows for them")
    }

    pub(super) fn sums(&self) -> &dyn Arithmetic<M> {
        self.sums.expect("a batch that is replayed has rows for its sums")
    }

    pub(super) fn dependencies(&self) -> &dyn Dependencies<M> {
        self.dependencies.expect("a batch that is replayed has quotients")
    }

    fn carried_distances(&self) -> Option<&dyn Arithmetic<M>> {
        self.distances.filter(|_| self.phase.carries_distances)
    }

    fn carried_counts(&self) -> Option<&dyn Arithmetic<M>> {
        self.counts.filter(|_| self.phase.carries_counts)
    }
}

/// The arrays that all workers read.
#[derive(Clone, Copy)]
pub(super) struct Shared<'a> {
    pub(super) known: &'a [u8],
    pub(super) counts: &'a [u8],
    pub(super) quotients: &'a [u8],
}

pub(super) struct Worker<M> {
    pub(super) own: RoundLog<M>,
    pub(super) ghosts: RoundLog<M>,
    /// For each ghost piece, each sender and the end of its entries.
    senders: PerPiece<(u32, u32)>,
    /// For each own piece, the lanes that other ranks have asked for.
    pub(super) requests: PerPiece<Transfer<M>>,
    received_distances: ReceivedNumbers,
    received_counts: ReceivedNumbers,
    /// The piece that the present step is about, if this worker has one.
    pub(super) selected: Option<(Side, usize)>,
    /// Where the own entries of an even and of an odd step went.
    pub(super) addressed: [Vec<Transfer<M>>; 2],
    /// For each ghost piece, the lanes of its entries that have successors. Unless the counts
    /// follow, it holds only the piece that is being replayed.
    pub(super) wanted: PerPiece<Transfer<M>>,
    staged_distances: Scratch,
    pub(super) staged_counts: Scratch,
    pub(super) sums: EntrySums,
    /// Whether each own entry of the selected piece has a sum yet, while sums are being returned.
    pub(super) has_sum: Vec<bool>,
    by_slice: BySlice<M>,
    pub(super) mail: Mail,
    /// The counts for each rank, before they are narrowed.
    full_counts: Outbox,
    pub(super) counters: Counters,
    /// Whether its search has entries for a later round.
    pub(super) has_more: bool,
    pub(super) overflowed: bool,
    /// Room for a table of small distances.
    pub(super) table_bytes: Vec<i8>,
}

impl<M: Mask> Worker<M> {
    pub(super) fn new(task: &Task) -> Self {
        let ranks = task.partition.ranks;
        let prefetches = task.techniques.has(Technique::Prefetching);
        Self {
            own: RoundLog::new(prefetches),
            ghosts: RoundLog::new(prefetches),
            senders: PerPiece::new(),
            requests: PerPiece::new(),
            received_distances: ReceivedNumbers::default(),
            received_counts: ReceivedNumbers::default(),
            selected: None,
            addressed: Default::default(),
            wanted: PerPiece::new(),
            staged_distances: Scratch::default(),
            staged_counts: Scratch::default(),
            sums: EntrySums::default(),
            has_sum: Vec::new(),
            by_slice: BySlice::new(prefetches),
            mail: Mail::new(ranks),
            full_counts: Outbox::new(ranks),
            counters: Counters::default(),
            has_more: false,
            overflowed: false,
            table_bytes: Vec::new(),
        }
    }

    pub(super) fn clear_logs(&mut self) {
        self.own.clear();
        self.ghosts.clear();
        self.senders.clear();
        self.requests.clear();
        self.wanted.clear();
        self.received_distances.clear();
        self.received_counts.clear();
    }

    pub(super) fn log_bytes(&self) -> usize {
        let received = self.received_distances.bytes() + self.received_counts.bytes();
        let links = self.senders.bytes() + self.requests.bytes() + self.wanted.bytes();
        self.own.bytes() + self.ghosts.bytes() + links + received
    }

    pub(super) fn log(&self, side: Side) -> &RoundLog<M> {
        if side == Side::Own { &self.own } else { &self.ghosts }
    }

    /// Selects the piece of `step` on one side, and returns it.
    pub(super) fn select(&mut self, side: Side, step: usize) -> Option<Piece> {
        let log = self.log(side);
        let found = log.find(step).map(|piece| (piece, log.pieces[piece]));
        self.selected = found.map(|(piece, _)| (side, piece));
        found.map(|(_, piece)| piece)
    }

    /// The selected entries, and their successors that end in `slice`.
    pub(super) fn arriving(
        &self,
        slice: usize,
        task: &Task,
    ) -> Option<(Sent<'_, M>, Successors<'_, M>)> {
        let (side, piece) = self.selected?;
        let log = self.log(side);
        let is_sorted = task.slices.count() > 1;
        let arcs = if is_sorted { self.by_slice.of_slice(slice) } else { log.successors(piece) };
        let sent = Sent {
            round: log.pieces[piece].round,
            entries: log.entries_of(piece),
            distances: self.staged_distances.bytes(),
            counts: self.staged_counts.bytes(),
        };
        (arcs.len() > 0).then_some((sent, arcs))
    }

    /// Lists the successors of the selected piece, unless they were kept.
    pub(super) fn list(&mut self, search: &dyn Search<M>, setting: &Setting<M>, shared: Shared) {
        let Some((side, piece)) = self.selected else { return };
        if self.log(side).has_kept(piece) {
            return;
        }
        let Task { goal, limits, slices, .. } = setting.task;
        let Piece { round, arcs, .. } = self.log(side).pieces[piece];
        let kept_arcs = self.own.kept_arcs() + self.ghosts.kept_arcs();
        let may_keep = setting.phase.is_last
            && !setting.phase.carries_distances
            && kept_arcs + arcs <= limits.logged_arcs / slices.count();
        let with_positions =
            setting.phase.needs_positions || (setting.phase.is_last && goal.scores_edges());

        let log = if side == Side::Own { &mut self.own } else { &mut self.ghosts };
        if let Some(distances) = setting.carried_distances() {
            let (entries, staged) = (log.entries_of(piece), &mut self.staged_distances);
            match side {
                Side::Own => distances.stage(shared.known, entries, staged),
                Side::Ghosts => {
                    distances.stage_received(
                        self.received_distances.of(piece),
                        entries,
                        None,
                        staged,
                    );
                }
            }
        }
        let distances = self.staged_distances.bytes();
        log.list(piece, may_keep, with_positions, |entries, lister| {
            search.list(Sent { round, entries, distances, counts: &[] }, shared.known, lister);
        });
    }

    /// Stages the counts of the selected entries.
    pub(super) fn stage_counts(&mut self, setting: &Setting<M>, shared: Shared) {
        let Some((side, piece)) = self.selected else { return };
        let (counts, staged) = (setting.counts(), &mut self.staged_counts);
        if side == Side::Own {
            counts.stage(shared.counts, self.own.entries_of(piece), staged);
        } else {
            let (numbers, entries) =
                (self.received_counts.of(piece), self.ghosts.entries_of(piece));
            let wanted = setting.counts_follow().then(|| self.wanted.of(piece));
            counts.stage_received(numbers, entries, wanted, staged);
        }
    }

    /// Sorts the selected successors for the workers that own their heads, if there are several.
    pub(super) fn sort_by_slice(&mut self, setting: &Setting<M>) {
        if let Some((side, piece)) = self.selected.filter(|_| setting.task.slices.count() > 1) {
            let log = if side == Side::Own { &self.own } else { &self.ghosts };
            self.by_slice.sort(log.successors(piece), setting.task.slices, setting.group_bits);
        }
    }
}
