//! The accumulation of the paper's algorithm BC, the same for every schedule: replay the
//! timestamps from last to first.
//!
//! When an entry is replayed, all of its successors have been. A ghost row sums the successors on
//! its rank and returns that to the owner, in the logged order and so with no id. After masks
//! first, the owner also knows the lanes: they are those whose counts it was asked for. Otherwise
//! the same answers come back with the sums.
//!
//! Each radius has a replay of its own, in which the quotients beyond it are zero.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::batch::LoggedBatch;
use super::mail::Channel;
use super::searches::Search;
use super::searches::breadth_first::hops;
use super::sinks::ScoreSink;
use super::worker::{Setting, Shared, Side, Worker, address};
use crate::comm::{Buffer, Comm};
use crate::lanes::Mask;

/// Where the backward pass stands.
pub(super) struct Replay {
    /// The step being replayed, or the number of steps before the first is. `None` going forward.
    step: Option<usize>,
    /// For each worker, how many of its last own pieces have had their departure undone.
    undone: Vec<usize>,
}

impl Replay {
    pub(super) fn new(workers: usize) -> Self {
        Self { step: None, undone: vec![0; workers] }
    }

    pub(super) fn reset(&mut self) {
        self.step = None;
        self.undone.fill(0);
    }

    pub(super) fn has_started(&self) -> bool {
        self.step.is_some()
    }
}

impl<M: Mask> LoggedBatch<'_, M> {
    pub(super) fn start_backward(&mut self, comm: &Comm, radius: usize) {
        if radius > 0 {
            self.invert();
        }
        self.counters.backward_rounds += self.rounds();
        let size = self.size();
        let Self { setting, arrays, searches, workers, replay, sink, clock, .. } = self;
        let sink = sink.as_mut().expect("only scores are accumulated");
        sink.radius = radius;
        let is_cut_off = sink.scoring.radii[radius] < setting.task.goal.reach();

        let steps = AtomicUsize::new(0);
        let slices = replay.undone.iter_mut().zip(workers.iter()).zip(searches);
        let slices = slices.zip(arrays.split(setting));
        setting.task.slices.each(size, slices, &|(((undone, worker), search), mut state)| {
            let pieces = worker.own.pieces.len();
            for piece in pieces - std::mem::take(undone)..pieces {
                search.toggle(worker.own.entries_of(piece), &mut state.known);
            }
            if is_cut_off || sink.scoring.endpoints {
                for (index, piece) in worker.own.pieces.iter().enumerate() {
                    let hops = setting
                        .distances
                        .is_none()
                        .then(|| hops(setting.task.partition, piece.round));
                    if setting.dependencies().cut_off(
                        worker.own.entries_of(index),
                        hops,
                        &mut state,
                        sink,
                    ) {
                        steps.fetch_max(piece.step() + 1, Relaxed);
                    }
                }
            }
        });
        let steps = is_cut_off.then(|| comm.max(steps.into_inner() as u64) as usize);
        replay.step = Some(steps.unwrap_or(clock.logged_steps));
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
        let Self { setting, arrays, workers, sink, .. } = self;
        let sink = sink.as_ref().expect("the replay has started");
        let slices = workers.iter_mut().zip(arrays.split(setting));
        setting.task.slices.each(arcs, slices, &|(worker, mut state)| {
            let Some((_, piece)) = worker.selected else { return };
            if setting.task.partition.ranks > 1 {
                add_returns(worker, piece, step, setting, messages);
            }
            setting.dependencies().settle(
                worker.own.entries_of(piece),
                &worker.sums,
                &mut state,
                sink,
            );
        });
    }

    /// Puts the search back as it was in `step`, so that lists which were not kept can be made
    /// again.
    pub(super) fn undo_departures_after(&mut self, step: usize) {
        let Self { setting, arrays, searches, workers, replay, .. } = self;
        if workers.iter().all(|worker| worker.own.has_kept_all() && worker.ghosts.has_kept_all()) {
            return;
        }
        let logs = workers.iter().flat_map(|worker| [&worker.own, &worker.ghosts]);
        let mut rounds = logs.filter_map(|log| Some(log.pieces[log.find(step)?].round));
        let Some(round) = rounds.next() else { return };
        let slices = replay.undone.iter_mut().zip(&*workers).zip(searches);
        for (((undone, worker), search), mut state) in slices.zip(arrays.split(setting)) {
            let pieces = &worker.own.pieces;
            while let Some(piece) = (pieces.len() - *undone).checked_sub(1)
                && pieces[piece].round > round
            {
                search.toggle(worker.own.entries_of(piece), &mut state.known);
                *undone += 1;
            }
        }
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
    let (arcs, entries) = (log.successors(piece), log.span(piece).len());
    worker.counters.row_moves += arcs.len() as u64;
    let (dependencies, sums) = (setting.dependencies(), &mut worker.sums);
    if sink.scoring.edges {
        let staged = &worker.staged_counts;
        dependencies.gather_and_score_arcs(arcs, shared.quotients, staged, entries, sums, sink);
    } else {
        dependencies.gather(arcs, shared.quotients, entries, sums);
    }
}

fn return_sums<M: Mask>(worker: &mut Worker<M>, piece: usize, setting: &Setting<M>) {
    let wanted = if setting.counts_follow() {
        worker.wanted.of(piece)
    } else {
        worker.wanted.clear();
        worker.answer(piece);
        worker.wanted.last()
    };
    let outbox = worker.mail.outbox(Channel::Counts);
    setting.sums().send(worker.sums.rows.bytes(), None, wanted, outbox);
    worker.counters.messages += wanted.len() as u64;
    worker.counters.row_moves += wanted.len() as u64;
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

/// Adds the sums that have been returned for an own piece, and lists the entries that now have one.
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

    // Entries whose only successors are on other ranks start from zero.
    let (has_sum, summed) = (&mut worker.has_sum, &mut worker.sums.summed);
    has_sum.clear();
    has_sum.resize(worker.own.span(piece).len(), false);
    for &index in &*summed {
        has_sum[index as usize] = true;
    }
    let (local, mut length) = (summed.len(), summed.len());
    summed.resize(has_sum.len() + 1, 0);
    for transfer in transfers {
        summed[length] = transfer.index;
        length += usize::from(!std::mem::replace(&mut has_sum[transfer.index as usize], true));
    }
    summed.truncate(length);

    let mut returned = worker.mail.reader(Channel::Counts, messages);
    setting.dependencies().add_returned(transfers, &mut returned, local, &mut worker.sums);
    worker.counters.row_moves += transfers.len() as u64;
}
