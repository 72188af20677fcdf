//! The forward pass of one batch on one rank: depart, send, push, log.
//!
//! An entry goes once to each subscriber, which is the paper's broadcast combined by rank.
//! On the wire a parcel is the entries' numbers, then the entries, then how many there are.

use super::program::{Entry, Program};
use super::round_log::{RoundLog, Span};
use super::rounds::Stepper;
use super::{Counters, Limits};
use crate::comm::{Buffer, Mailbox, take};
use crate::lanes::{SAFE_COUNT_BITS, vectorised};
use crate::partition::Partition;

// What a rank tells all others with each exchange.
const SENT: u8 = 1;
const WAITING: u8 = 2;
const ROUND_GOES_ON: u8 = 4;
const OVERFLOW: u8 = 8;

pub(super) struct Forward<'a, P: Program> {
    pub(super) program: P,
    pub(super) partition: &'a Partition,
    pub(super) log: RoundLog<P::Lanes>,
    pub(super) mailbox: Mailbox,
    /// Of the latest batch.
    pub(super) counters: Counters,
    pub(super) clock: Clock,
    keeps_received: bool,
    piece_bytes: usize,
    /// This round's own entries, and how many of them have been pushed and sent.
    departing: Vec<Entry<P::Lanes>>,
    pushed: usize,
    sent: usize,
    /// The entries for each rank, until they go behind their numbers.
    addressed: Vec<Buffer>,
}

/// Where a batch stands. It is the same on every rank.
#[derive(Clone, Copy, Default)]
pub(super) struct Clock {
    round: u32,
    pub(super) step: usize,
    /// The last round of this phase in which an entry left.
    pub(super) last_timestamp: u32,
    pub(super) overflowed: bool,
    finished: bool,
}

impl<'a, P: Program> Forward<'a, P> {
    pub(super) fn new(
        program: P,
        partition: &'a Partition,
        limits: Limits,
        keeps_received: bool,
    ) -> Self {
        let ranks = partition.ranks;
        Self {
            program,
            partition,
            log: RoundLog::new(),
            mailbox: Mailbox::new(ranks),
            counters: Counters::default(),
            clock: Clock::default(),
            keeps_received,
            piece_bytes: limits.piece_bytes,
            departing: Vec::new(),
            pushed: 0,
            sent: 0,
            addressed: vec![Buffer::default(); ranks],
        }
    }

    /// Makes ready for the program's next batch.
    pub(super) fn restart(&mut self) {
        self.log.clear();
        (self.clock, self.counters) = (Clock::default(), Counters::default());
    }

    /// Pushes what the last exchange carried.
    fn receive(&mut self) {
        if !self.program.is_logged() {
            self.log.clear();
        }
        let (Clock { step, round, .. }, log) = (self.clock, &mut self.log);
        let rank = self.partition.rank;
        let others = (0..self.partition.ranks).filter(|&sender| sender != rank);
        for sender in [rank].into_iter().chain(others) {
            let (first, parcel) = (log.entries.len(), &self.mailbox.incoming[sender]);
            let mut kept = None;
            if sender == rank {
                log.entries.extend_from_slice(&self.departing[self.pushed..self.sent]);
                self.pushed = self.sent;
            } else if let Some((body, count)) = parcel.bytes().split_last_chunk::<4>() {
                let entry_bytes =
                    take::<u32>(&mut &count[..]) as usize * size_of::<Entry<P::Lanes>>();
                let (numbers, entries) = body.split_at(body.len() - entry_bytes);
                log.entries.extend_from_slice(bytemuck::cast_slice(entries));
                if self.keeps_received {
                    kept = Some(log.received.len());
                    log.received.extend(numbers);
                }
            }
            if log.entries.len() == first {
                continue;
            }
            let span = Span {
                step,
                round,
                sender,
                entries: first..log.entries.len(),
                first_block: log.block_count(),
                received: kept,
            };
            let mut numbers = (sender != rank).then(|| parcel.bytes_with_slack());
            for block in log.blocks(&span) {
                let degrees =
                    block.entries.iter().map(|entry| self.partition.span(entry.row).len());
                self.counters.arc_visits += degrees.sum::<usize>() as u64;
                self.program.push(block, numbers.as_mut());
            }
            log.spans.push(span);
        }
    }

    /// Moves on by what all ranks said, to the next piece, round or phase.
    fn advance(&mut self) {
        let (clock, flags) = (&mut self.clock, self.mailbox.flags);
        clock.step += 1;
        clock.overflowed |= flags & OVERFLOW != 0;
        if flags & SENT != 0 {
            self.counters.forward_rounds += u64::from(clock.round - clock.last_timestamp);
            clock.last_timestamp = clock.round;
        }
        if flags & (SENT | WAITING) == 0 {
            clock.finished = !self.program.next_phase();
            if !clock.finished {
                self.log.clear();
                *clock = Clock::default();
            }
        }
    }

    fn depart(&mut self) {
        self.clock.round += 1;
        self.departing.clear();
        (self.pushed, self.sent) = (0, 0);
        let waiting = self.program.depart(self.clock.round, &mut self.departing);
        self.counters.entries_sent += self.departing.len() as u64;

        // A round multiplies a count by at most the greatest in-degree.
        let bits_a_round = u64::BITS - self.partition.max_in_degree.leading_zeros();
        let may_overflow = self.clock.round.saturating_mul(bits_a_round) > SAFE_COUNT_BITS;
        let overflow = may_overflow && self.program.nears_overflow(&self.departing);
        let flags = [(!self.departing.is_empty(), SENT), (waiting, WAITING), (overflow, OVERFLOW)];
        self.mailbox.flags = flags.iter().map(|&(holds, flag)| u8::from(holds) * flag).sum();
    }

    /// Packs as many of the round's entries as one exchange may carry.
    fn send(&mut self) {
        if self.partition.ranks == 1 {
            self.sent = self.departing.len();
            return;
        }
        let (outgoing, mut bytes) = (&mut self.mailbox.outgoing, 0);
        vectorised!(P, {
            while bytes < self.piece_bytes && self.sent < self.departing.len() {
                let entry = self.departing[self.sent];
                self.sent += 1;
                if let Some(&later) = self.departing.get(self.sent + 8) {
                    self.program.prefetch(later);
                }
                for subscriber in self.partition.subscribers(entry.row) {
                    let parcel = &mut outgoing[subscriber.rank as usize];
                    let before = parcel.len();
                    self.program.write(entry, parcel);
                    bytes += parcel.len() - before + size_of_val(&entry);
                    self.addressed[subscriber.rank as usize]
                        .push(Entry { row: subscriber.row, ..entry });
                }
            }
        });
        for (rank, (parcel, entries)) in outgoing.iter_mut().zip(&mut self.addressed).enumerate() {
            if !entries.is_empty() {
                let count = entries.len() / size_of::<Entry<P::Lanes>>();
                parcel.extend(entries.bytes());
                parcel.push(count as u32);
                entries.clear();
                self.log.recipients.push((self.clock.step, rank));
                self.counters.messages += count as u64;
            }
        }
        self.mailbox.flags &= !ROUND_GOES_ON;
        self.mailbox.flags |= if self.sent < self.departing.len() { ROUND_GOES_ON } else { 0 };
    }
}

impl<P: Program> Stepper for Forward<'_, P> {
    fn mailbox(&mut self) -> &mut Mailbox {
        &mut self.mailbox
    }

    fn step(&mut self) -> bool {
        if self.clock.round > 0 && !self.clock.finished {
            self.receive();
            self.advance();
        }
        if self.clock.finished {
            return false;
        }
        if self.clock.round == 0 || self.mailbox.flags & ROUND_GOES_ON == 0 {
            self.depart();
        }
        self.send();
        true
    }
}
