//! The accumulation of the paper's algorithm BC, the same for every schedule: replay the
//! timestamps from last to first.
//!
//! When an entry is replayed, all of its successors have been. A ghost row sums the successors on
//! its rank and returns that to the owner, in the logged order and so with no id. After masks
//! first, the owner also knows the lanes: they are those whose counts it was asked for. Otherwise
//! the same answers come back with the sums.
//!
//! Each radius has a replay of its own, from the same counts, with those beyond it set to zero.

use super::batch::LoggedBatch;
use super::mail::Channel;
use super::round_log::Entry;
use super::searches::Search;
use super::searches::breadth_first::hops;
use super::sinks::ScoreSink;
use super::state::{State, view};
use super::worker::{Setting, Shared, Side, Worker, address};
use crate::comm::{Buffer, Comm};
use crate::lanes::{Mask, lanes_in};

/// Where the backward pass stands.
pub(super) struct Replay<M> {
    /// The step being replayed, or the number of steps before the first is. `None` going forward.
    step: Option<usize>,
    slices: Vec<SliceReplay<M>>,
}

struct SliceReplay<M> {
    /// How many of the last own pieces have had their departure undone.
    undone: usize,
    /// With several radii, the counts of the reached cells as the forward pass left them.
    saved_counts: Vec<u8>,
    /// The own entries, with only their lanes within the radius. Empty if that is all of them.
    within: Vec<Entry<M>>,
}

impl<M> Replay<M> {
    pub(super) fn new(slices: usize) -> Self {
        let slice = |_| SliceReplay { undone: 0, saved_counts: Vec::new(), within: Vec::new() };
        Self { step: None, slices: (0..slices).map(slice).collect() }
    }

    pub(super) fn reset(&mut self) {
        self.step = None;
        for slice in &mut self.slices {
            slice.undone = 0;
        }
    }

    pub(super) fn has_started(&self) -> bool {
        self.step.is_some()
    }
}

impl<M: Mask> LoggedBatch<'_, M> {
    pub(super) fn start_backward(&mut self, comm: &Comm, radius: usize) {
        let (size, rounds) = (self.size(), self.rounds());
        let Self { setting, arrays, searches, workers, replay, sink, clock, .. } = self;
        let sink = sink.as_mut().expect("only scores are accumulated");
        sink.radius = radius;
        self.counters.backward_rounds += rounds;
        let radii = &sink.scoring.radii;
        replay.step = Some(clock.logged_steps);
        if radii.len() == 1 {
            return;
        }

        let row_bytes = setting.counts().row_bytes();
        let slices = replay.slices.iter_mut().zip(workers.iter()).zip(searches);
        let slices = slices.zip(arrays.split(setting));
        setting.task.slices.each(size, slices, &|(((replay, worker), search), mut state)| {
            replay.save_or_restore(radius == 0, search.reached(), row_bytes, &mut state);
            replay.redo_departures(worker, &mut **search, &mut state);
            replay.cut_off(radii[radius], worker, setting, &mut state);
        });
        let steps = replay.slices.iter().zip(workers).map(|(slice, worker)| slice.steps(worker));
        replay.step = Some(comm.max(steps.max().unwrap_or(0) as u64) as usize);
    }

    /// Sums the successors of the ghost entries of the next step back, for their owners.
    pub(super) fn send_backward(&mut self) -> bool {
        let Some(step) = self.replay.step.and_then(|step| step.checked_sub(1)) else {
            return false;
        };
        self.replay.step = Some(step);
        self.undo_departures_after(step);
        if self.setting.task.partition.ranks == 1 {
            return true;
        }
        let own_arcs = self.select(Side::Own, step).unwrap_or(0);
        let arcs = own_arcs + self.select(Side::Ghosts, step).unwrap_or(0);
        let Self { setting, arrays, searches, workers, sink, .. } = self;
        let (shared, sink) = (arrays.shared(), sink.as_ref().expect("the replay has started"));
        setting.task.slices.each(arcs, workers.iter_mut().zip(searches), &|(worker, search)| {
            if let Some((_, piece)) = worker.selected {
                gather(worker, &**search, setting, shared, sink);
                return_sums(worker, piece, setting);
            }
            if let Some(piece) = worker.own.find(step) {
                expect_returns(worker, piece, step, setting);
            }
        });
        true
    }

    /// Sums the successors that this step's own entries have on this rank.
    pub(super) fn work_backward(&mut self) {
        let Some(arcs) = self.replay.step.and_then(|step| self.select(Side::Own, step)) else {
            return;
        };
        let Self { setting, arrays, searches, workers, sink, .. } = self;
        let (shared, sink) = (arrays.shared(), sink.as_ref().expect("the replay has started"));
        setting.task.slices.each(arcs, workers.iter_mut().zip(searches), &|(worker, search)| {
            gather(worker, &**search, setting, shared, sink);
        });
    }

    /// Scores and settles this step's own entries, with the sums that have been returned.
    pub(super) fn receive_backward(&mut self, messages: &[Buffer]) {
        let Some(step) = self.replay.step else { return };
        let Some(arcs) = self.select(Side::Own, step) else { return };
        let Self { setting, arrays, workers, replay, sink, .. } = self;
        let (counts, sink) = (setting.counts(), sink.as_ref().expect("the replay has started"));
        let is_alone = setting.task.partition.ranks == 1;
        let slices = workers.iter_mut().zip(&replay.slices).zip(arrays.split(setting));
        setting.task.slices.each(arcs, slices, &|((worker, replay), mut state)| {
            let Some((_, piece)) = worker.selected else { return };
            if !is_alone {
                add_returns(worker, piece, step, setting, messages);
            }
            let within = replay.within.get(worker.own.span(piece));
            let entries = within.unwrap_or(worker.own.entries_of(piece));
            if !sink.scoring.edges {
                // Other entries have no sum, unless another rank returned one.
                let parents = worker.own.successors(piece).parents;
                let parents = (is_alone && !sink.scoring.endpoints).then_some(parents);
                counts.score_vertices(entries, parents, &worker.sums, &mut state.counts, sink);
            }
            counts.settle(entries, &worker.sums, &mut state.counts, sink);
        });
    }

    /// Puts the search back as it was in `step`, so that lists which were not kept can be made again.
    pub(super) fn undo_departures_after(&mut self, step: usize) {
        let Self { setting, arrays, searches, workers, replay, .. } = self;
        if workers.iter().all(|worker| worker.own.has_kept_all() && worker.ghosts.has_kept_all()) {
            return;
        }
        let logs = workers.iter().flat_map(|worker| [&worker.own, &worker.ghosts]);
        let mut rounds = logs.filter_map(|log| Some(log.pieces[log.find(step)?].round));
        let Some(round) = rounds.next() else { return };
        let slices = replay.slices.iter_mut().zip(&*workers).zip(searches);
        for (((replay, worker), search), mut state) in slices.zip(arrays.split(setting)) {
            let pieces = &worker.own.pieces;
            while let Some(piece) = (pieces.len() - replay.undone).checked_sub(1)
                && pieces[piece].round > round
            {
                search.toggle(worker.own.entries_of(piece), &mut state.known);
                replay.undone += 1;
            }
        }
    }
}

impl<M: Mask> SliceReplay<M> {
    fn save_or_restore(&mut self, saves: bool, cells: &[u32], row_bytes: usize, state: &mut State) {
        self.saved_counts.resize(cells.len() * row_bytes, 0);
        for (&cell, saved) in cells.iter().zip(self.saved_counts.chunks_mut(row_bytes)) {
            let start = (cell as usize - state.counts.first) * row_bytes;
            let row = &mut state.counts.bytes[start..start + row_bytes];
            if saves { saved.copy_from_slice(row) } else { row.copy_from_slice(saved) }
        }
    }

    fn redo_departures(
        &mut self,
        worker: &Worker<M>,
        search: &mut dyn Search<M>,
        state: &mut State,
    ) {
        let pieces = worker.own.pieces.len();
        for piece in pieces - std::mem::take(&mut self.undone)..pieces {
            search.toggle(worker.own.entries_of(piece), &mut state.known);
        }
    }

    /// Finds the lanes of the own entries that are within `radius`, and zeroes the others' counts.
    fn cut_off(
        &mut self,
        radius: f64,
        worker: &Worker<M>,
        setting: &Setting<M>,
        state: &mut State,
    ) {
        self.within.clear();
        if radius == setting.task.goal.reach() {
            return;
        }
        let distances = setting.distances.as_ref().map(|_| view::<f64>(state.known.bytes));
        for (index, piece) in worker.own.pieces.iter().enumerate() {
            for &Entry { cell, lanes } in worker.own.entries_of(index) {
                let (place, lanes) = (cell as usize - state.counts.first, lanes.bits());
                let beyond = match distances {
                    Some(all) => {
                        let distances = &all[place * setting.lanes..];
                        let bit = |lane: usize| u64::from(distances[lane] > radius) << lane;
                        lanes_in(lanes).map(bit).sum()
                    }
                    None if f64::from(hops(setting.task.partition, piece.round)) > radius => lanes,
                    None => 0,
                };
                if beyond != 0 {
                    setting.counts().set_lanes(state.counts.bytes, place, beyond, 0.0);
                }
                self.within.push(Entry { cell, lanes: M::from_bits(lanes & !beyond) });
            }
        }
    }

    /// The steps up to the last in which an own entry has a lane within the radius.
    fn steps(&self, worker: &Worker<M>) -> usize {
        let matters = |&piece: &usize| {
            let within = self.within.get(worker.own.span(piece));
            within.is_none_or(|entries| entries.iter().any(|entry| { entry.lanes }.bits() != 0))
        };
        let last = (0..worker.own.pieces.len()).rev().find(matters);
        last.map_or(0, |piece| worker.own.pieces[piece].step + 1)
    }
}

/// Sums the successors of the selected entries, and scores their arcs if arcs are scored.
fn gather<M: Mask>(
    worker: &mut Worker<M>,
    search: &dyn Search<M>,
    setting: &Setting<M>,
    shared: Shared,
    sink: &ScoreSink,
) {
    let Some((side, piece)) = worker.selected else { return };
    worker.list(search, setting, shared);
    if sink.scoring.edges {
        worker.stage_counts(setting, shared);
    }
    let log = if side == Side::Own { &worker.own } else { &worker.ghosts };
    let (counts, arcs) = (setting.counts(), log.successors(piece));
    counts.gather(arcs, shared.counts, log.span(piece).len(), &mut worker.sums);
    worker.counters.row_moves += arcs.len() as u64;
    if sink.scoring.edges {
        counts.score_arcs(arcs, &worker.staged_counts, shared.counts, sink);
    }
}

fn return_sums<M: Mask>(worker: &mut Worker<M>, piece: usize, setting: &Setting<M>) {
    worker.find_wanted(piece);
    if !setting.counts_follow() {
        worker.answer(piece);
    }
    let outbox = worker.mail.outbox(Channel::Counts);
    setting.counts().send(worker.sums.bytes(), None, &worker.wanted, outbox);
    worker.counters.messages += worker.wanted.len() as u64;
    worker.counters.row_moves += worker.wanted.len() as u64;
}

/// Tells the mail which ranks will return something for an own piece.
fn expect_returns<M: Mask>(
    worker: &mut Worker<M>,
    piece: usize,
    step: usize,
    setting: &Setting<M>,
) {
    let addressed = &mut worker.addressed[step % 2];
    if !setting.counts_follow() {
        address(worker.own.entries_of(piece), setting, addressed, |_, _| {});
    }
    let transfers = if setting.counts_follow() { worker.requests.of(piece) } else { addressed };
    for transfer in transfers {
        worker.mail.expect(transfer.peer);
    }
}

fn add_returns<M: Mask>(
    worker: &mut Worker<M>,
    piece: usize,
    step: usize,
    setting: &Setting<M>,
    messages: &[Buffer],
) {
    if !setting.counts_follow() {
        worker.read_answers(step, messages);
    }
    let answered = &worker.addressed[step % 2];
    let transfers = if setting.counts_follow() { worker.requests.of(piece) } else { answered };
    let mut returned = worker.mail.reader(Channel::Counts, messages);
    setting.counts().add_returned(transfers, &mut returned, &mut worker.sums);
    worker.counters.row_moves += transfers.len() as u64;
}
