//! The forward pass of one batch on one rank: depart, send, push, log, and count the paths.
//!
//! An entry goes once to each subscriber, which is the paper's broadcast combined by rank. Most of
//! its lanes find every head there already reached, so a packed search sends *masks first*: the
//! subscriber answers with the lanes in which it has a shortest-path arc, and only those lanes'
//! counts follow. One exchange carries the entries of a step, the answers to the step before, and
//! the counts of the step before that, so a batch takes only one exchange more than its search.

use std::sync::atomic::Ordering;

use super::algorithm::Algorithm;
use super::batch::{LoggedBatch, trouble};
use super::searches::breadth_first::rounds_per_hop;
use super::worker::{Side, Worker};
use crate::comm::Buffer;
use crate::lanes::Mask;

// What a rank tells all others with each exchange, beside any trouble.
const SENT: u8 = 8;
const WAITING: u8 = 16;
const ROUND_GOES_ON: u8 = 32;

/// The steps by which counts trail their entries, if there are other ranks to ask.
const COUNT_LAG: usize = 2;

/// Where the present phase of a batch stands. All but the flags is the same on every rank.
#[derive(Default)]
pub(super) struct Clock {
    step: usize,
    round: u32,
    round_goes_on: bool,
    /// The steps up to the last that had an entry, and that step's round.
    pub(super) logged_steps: usize,
    pub(super) last_timestamp: u32,
    search_has_ended: bool,
    /// The arcs that this rank has pushed in this round.
    round_arcs: usize,
    pub(super) flags: u8,
    pub(super) trouble: u8,
}

impl<M: Mask> LoggedBatch<'_, M> {
    pub(super) fn send_forward(&mut self) -> bool {
        let Clock { step, search_has_ended, logged_steps, .. } = self.clock;
        if self.clock.trouble != 0 {
            return false;
        }
        if search_has_ended && step >= logged_steps + self.lag() {
            self.invert();
            return false;
        }
        if !search_has_ended && !self.clock.round_goes_on {
            self.depart();
        }

        let (setting, shared, round) = (&self.setting, self.arrays.shared(), self.clock.round);
        let counted_step = step.checked_sub(self.lag()).filter(|_| self.lag() > 0);
        let waiting = self.workers.iter().map(|worker| worker.own.waiting().len()).sum::<usize>();
        let size = waiting + counted_step.map_or(0, |step| self.arcs_of(Side::Own, step));
        setting.task.slices.each(size, self.workers.iter_mut(), &|worker| {
            worker.send_piece(step, round, setting, shared);
            if let Some(piece) = counted_step.and_then(|step| worker.own.find(step)) {
                worker.send_counts(piece, setting, shared);
            }
        });
        let goes_on = self.workers.iter().any(|worker| !worker.own.waiting().is_empty());
        self.clock.flags &= !ROUND_GOES_ON;
        self.clock.flags |= if goes_on { ROUND_GOES_ON } else { 0 };
        true
    }

    pub(super) fn work_forward(&mut self) {
        self.push(Side::Own);
        self.count(Side::Own, &[]);
    }

    pub(super) fn receive_forward(&mut self, messages: &[Buffer], flags: u8) {
        if self.setting.task.partition.ranks > 1 {
            let (setting, Clock { step, round, .. }) = (&self.setting, &self.clock);
            let answered_step = step.checked_sub(1).filter(|_| setting.counts_follow());
            let size = self.workers.iter().map(|worker| worker.mail.arrived_bytes()).sum();
            setting.task.slices.each(size, self.workers.iter_mut(), &|worker| {
                worker.receive_piece(*step, *round, setting, messages);
                if let Some(step) = answered_step.filter(|&step| worker.own.find(step).is_some()) {
                    worker.read_answers(step, messages);
                    worker.requests.items.extend(&worker.addressed[step % 2]);
                    worker.requests.end_piece();
                }
            });
            self.push(Side::Ghosts);
            self.count(Side::Ghosts, messages);
        }
        self.advance(flags);
    }

    /// Checks the finished counts for overflow, and sets the quotients for a replay.
    pub(super) fn invert(&mut self) {
        let size = self.size();
        let Self { setting, arrays, searches, workers, sink, .. } = self;
        let Some(counts) = setting.counts.filter(|_| setting.task.goal.needs_counts()) else {
            return;
        };
        let sink = sink.as_ref();
        let slices = workers.iter_mut().zip(searches).zip(arrays.split(setting));
        setting.task.slices.each(size, slices, &|((worker, search), mut state)| {
            worker.overflowed |= match sink {
                Some(sink) => setting.dependencies().invert(search.reached(), &mut state, sink),
                None => counts.overflows(search.reached(), &state.counts),
            };
        });
    }

    fn lag(&self) -> usize {
        let asks = self.setting.task.partition.ranks > 1 && self.setting.counts_follow();
        if asks { COUNT_LAG } else { 0 }
    }

    fn arcs_of(&self, side: Side, step: usize) -> usize {
        let logs = self.workers.iter().map(|worker| worker.log(side));
        logs.filter_map(|log| Some(log.pieces[log.find(step)?].arcs)).sum()
    }

    /// Has every worker select its piece of `step`. Returns their arcs, if any has one.
    pub(super) fn select(&mut self, side: Side, step: usize) -> Option<usize> {
        let pieces = self.workers.iter_mut().filter_map(|worker| worker.select(side, step));
        pieces.map(|piece| piece.arcs).reduce(|sum, arcs| sum + arcs)
    }

    /// Starts the next round.
    fn depart(&mut self) {
        let Self { setting, arrays, searches, workers, clock, .. } = self;
        let task = &setting.task;
        let is_logged = setting.phase.is_last && !matches!(task.algorithm, Algorithm::Nearest(..));
        clock.round += 1;
        let slices = workers.iter_mut().zip(searches).zip(arrays.split(setting));
        task.slices.each(clock.round_arcs, slices, &|((worker, search), mut state)| {
            if !is_logged {
                worker.clear_logs();
            }
            worker.has_more = search.depart(clock.round, &mut state.known, &mut worker.own.entries);
            worker.counters.entries_sent += worker.own.waiting().len() as u64;
        });
        clock.round_arcs = 0;

        let log_bytes = workers.iter().map(Worker::log_bytes).sum::<usize>();
        let news = [
            (SENT, workers.iter().any(|worker| !worker.own.waiting().is_empty())),
            (WAITING, workers.iter().any(|worker| worker.has_more)),
            (
                trouble::LOG_FULL,
                is_logged && log_bytes > task.limits.log_bytes && self.sources.len() > 1,
            ),
            (trouble::CANCELLED, task.cancelled.load(Ordering::Relaxed)),
        ];
        clock.flags = news.iter().map(|&(flag, holds)| flag * u8::from(holds)).sum();
    }

    /// Takes the entries of this step across their arcs.
    fn push(&mut self, side: Side) {
        let Some(arcs) = self.select(side, self.clock.step) else { return };
        self.clock.round_arcs += arcs;
        self.counters.arc_visits += arcs as u64;
        let Self { setting, arrays, searches, workers, .. } = self;
        let (task, shared) = (&setting.task, arrays.shared());
        task.slices.each(arcs, workers.iter_mut().zip(&mut *searches), &|(worker, search)| {
            worker.list(&**search, setting, shared);
            if setting.phase.carries_counts {
                worker.stage_counts(setting, shared);
            }
            if let (Some((Side::Ghosts, piece)), true) = (worker.selected, setting.counts_follow())
            {
                worker.answer(piece);
            }
            worker.sort_by_slice(setting);
        });
        let slices = searches.iter_mut().zip(arrays.split(setting)).enumerate();
        task.slices.each(arcs, slices, &|(slice, (search, mut state))| {
            for (sent, arcs) in workers.iter().filter_map(|worker| worker.arriving(slice, task)) {
                search.deliver(sent, arcs, &mut state);
            }
        });
    }

    /// Passes path counts along the arcs that were listed in this step, or [`COUNT_LAG`] before.
    fn count(&mut self, side: Side, messages: &[Buffer]) {
        let lag = self.lag();
        let step = self.clock.step.checked_sub(lag).filter(|_| self.setting.counts_follow());
        let Some(arcs) = step.and_then(|step| self.select(side, step)) else { return };
        let Self { setting, arrays, workers, .. } = self;
        if let [worker] = &mut workers[..]
            && let Some((Side::Own, piece)) = worker.selected
        {
            let (arcs, entries) = (worker.own.successors(piece), worker.own.entries_of(piece));
            worker.counters.row_moves += arcs.len() as u64;
            return setting.counts().spread_own(arcs, entries, arrays.all_counts());
        }
        let (task, shared) = (&setting.task, arrays.shared());
        task.slices.each(arcs, workers.iter_mut(), &|worker| {
            let Some((_, piece)) = worker.selected else { return };
            if side == Side::Ghosts {
                worker.receive_counts(setting, messages);
            }
            worker.stage_counts(setting, shared);
            worker.counters.row_moves += worker.log(side).successors(piece).len() as u64;
            // With no lag they are still sorted from the search.
            if lag > 0 {
                worker.sort_by_slice(setting);
            }
        });
        task.slices.each(arcs, arrays.split(setting).enumerate(), &|(slice, mut state)| {
            for worker in workers.iter() {
                if let Some((_, arcs)) = worker.arriving(slice, task) {
                    setting.counts().spread(arcs, &worker.staged_counts, &mut state.counts);
                }
            }
        });
    }

    /// Moves on by what all ranks said, to the next piece, round or phase.
    fn advance(&mut self, flags: u8) {
        let clock = &mut self.clock;
        clock.trouble |= flags & trouble::ANY;
        clock.step += 1;
        clock.round_goes_on = flags & ROUND_GOES_ON != 0;
        if flags & SENT != 0 {
            clock.logged_steps = clock.step;
            clock.last_timestamp = clock.round;
        }
        if flags & (SENT | WAITING) != 0 || clock.search_has_ended {
            return;
        }
        self.counters.forward_rounds += self.rounds();
        if self.setting.phase.is_last {
            self.clock.search_has_ended = true;
            return;
        }
        for (search, worker) in self.searches.iter_mut().zip(&mut self.workers) {
            search.next_phase();
            worker.clear_logs();
        }
        self.setting.phase = self.searches[0].phase();
        self.clock = Clock { trouble: self.clock.trouble, ..Clock::default() };
    }

    /// The rounds of the present phase. One in which only proxies send is part of the one before.
    pub(super) fn rounds(&self) -> u64 {
        self.clock.last_timestamp.div_ceil(rounds_per_hop(self.setting.task.partition)).into()
    }
}
