//! What a worker sends to other ranks and takes in from them: entries, answers and counts.

use std::hint::select_unpredictable;

use bytemuck::Zeroable;

use super::{Setting, Shared, Worker};
use crate::comm::Buffer;
use crate::engine::mail::Channel;
use crate::engine::narrow;
use crate::engine::round_log::{Entry, Transfer};
use crate::engine::searches::Phase;
use crate::engine::task::Task;
use crate::lanes::Mask;

impl<M: Mask> Worker<M> {
    /// Makes the next piece of own entries, if any wait, and mails them to their subscribers.
    pub(in crate::engine) fn send_piece(
        &mut self,
        step: usize,
        round: u32,
        setting: &Setting<M>,
        shared: Shared,
    ) {
        let Task { partition, limits, .. } = setting.task;
        let (mut length, mut copies, mut arcs) = (0, 0, 0);
        // Looking at the limits only now and then keeps the sums free of branches.
        for entries in self.own.waiting().chunks(16) {
            let rows = entries.iter().map(|entry| entry.cell >> setting.group_bits);
            length += entries.len();
            arcs += rows.clone().map(|row| partition.span(row).len()).sum::<usize>();
            if partition.ranks > 1 {
                copies += rows.map(|row| partition.subscribers(row).len()).sum::<usize>();
            }
            if length + copies >= limits.piece_entries || arcs >= limits.piece_arcs {
                break;
            }
        }
        if length == 0 {
            return;
        }
        self.own.cut(step, round, length, arcs);
        if partition.ranks == 1 {
            return;
        }

        let entries = self.own.entries_of(self.own.pieces.len() - 1);
        let addressed = &mut self.addressed[step % 2];
        let outbox = self.mail.outbox(Channel::Entries);
        address(entries, setting, addressed, |peer, entry| outbox.to(peer).push(entry));
        self.counters.messages += addressed.len() as u64;
        if let Some(distances) = setting.carried_distances() {
            let outbox = self.mail.outbox(Channel::Distances);
            distances.send(shared.known, Some(entries), addressed, outbox);
        }
        if let Some(counts) = setting.carried_counts() {
            counts.send(shared.counts, Some(entries), addressed, self.mail.outbox(Channel::Counts));
        }
    }

    /// Logs the entries that have arrived in `messages` as a piece, with the numbers that they
    /// carry.
    pub(in crate::engine) fn receive_piece(
        &mut self,
        step: usize,
        round: u32,
        setting: &Setting<M>,
        messages: &[Buffer],
    ) {
        for (peer, section) in self.mail.sections(Channel::Entries, messages) {
            self.ghosts.entries.extend_from_slice(bytemuck::cast_slice(section));
            self.senders.items.push((peer, self.ghosts.waiting().len() as u32));
        }
        let arrived = self.ghosts.waiting();
        if arrived.is_empty() {
            return;
        }
        let Task { partition, goal, .. } = setting.task;
        let degrees = arrived.iter().map(|entry| partition.span(entry.cell >> setting.group_bits));
        let arcs = degrees.map(|span| span.len()).sum();
        self.ghosts.cut(step, round, arrived.len(), arcs);
        self.senders.end_piece();

        let Phase { carries_distances, carries_counts, is_last, .. } = setting.phase;
        for (is_carried, channel, numbers, keeps_all) in [
            (
                carries_distances,
                Channel::Distances,
                &mut self.received_distances,
                goal.is_replayed(),
            ),
            (carries_counts, Channel::Counts, &mut self.received_counts, goal.scores_edges()),
        ] {
            if is_carried {
                let numbers = numbers.start_piece(keeps_all && is_last);
                for (_, section) in self.mail.sections(channel, messages) {
                    numbers.extend(section);
                }
            }
        }
    }

    /// Adds the lanes in which the entries of a ghost piece have successors to `wanted`.
    fn find_wanted(&mut self, piece: usize) {
        let (items, entries) = (&mut self.wanted.items, self.ghosts.span(piece).len());
        let first = items.len();
        items.resize(first + entries, Zeroable::zeroed());
        let wanted = &mut items[first..];
        let (mut length, mut last_tail, mut lanes) = (0, usize::MAX, 0);
        for arc in self.ghosts.successors(piece).iter() {
            let is_new = arc.tail != std::mem::replace(&mut last_tail, arc.tail);
            length += usize::from(is_new);
            lanes = arc.lanes | select_unpredictable(is_new, 0, lanes);
            wanted[length - 1] =
                Transfer { index: arc.tail as u32, peer: 0, lanes: M::from_bits(lanes) };
        }
        let mut rest = &mut wanted[..length];
        for &(peer, end) in self.senders.of(piece) {
            let theirs;
            (theirs, rest) = rest.split_at_mut(rest.partition_point(|at| at.index < end));
            for transfer in theirs {
                transfer.peer = peer;
            }
        }
        items.truncate(first + length);
        self.wanted.end_piece();
    }

    /// Tells the senders of a ghost piece in which lanes each entry has successors.
    pub(in crate::engine) fn answer(&mut self, piece: usize) {
        self.find_wanted(piece);
        let mut wanted = self.wanted.last().iter().peekable();
        let mut start = 0;
        for &(peer, end) in self.senders.of(piece) {
            let answers = self.mail.outbox(Channel::Answers).to(peer);
            let answers = answers.append((end - start) as usize * size_of::<M>());
            answers.fill(0);
            while let Some(&Transfer { index, lanes, .. }) = wanted.next_if(|at| at.index < end) {
                answers[(index - start) as usize * size_of::<M>()..][..size_of::<M>()]
                    .copy_from_slice(bytemuck::bytes_of(&lanes));
            }
            start = end;
        }
    }

    /// Cuts what was addressed in `step` down to the lanes that the answers in `messages` want.
    pub(in crate::engine) fn read_answers(&mut self, step: usize, messages: &[Buffer]) {
        let mut answers = self.mail.reader(Channel::Answers, messages);
        let addressed = &mut self.addressed[step % 2];
        let mut kept = 0;
        for at in 0..addressed.len() {
            let transfer = addressed[at];
            let answer = &answers.take(transfer.peer, size_of::<M>())[..size_of::<M>()];
            let lanes: M = bytemuck::pod_read_unaligned(answer);
            addressed[kept] = Transfer { lanes, ..transfer };
            kept += usize::from(lanes.bits() != 0);
        }
        addressed.truncate(kept);
    }

    /// Mails the counts that other ranks have asked of an own piece.
    pub(in crate::engine) fn send_counts(
        &mut self,
        piece: usize,
        setting: &Setting<M>,
        shared: Shared,
    ) {
        let (entries, requests) = (self.own.entries_of(piece), self.requests.of(piece));
        setting.counts().send(shared.counts, Some(entries), requests, &mut self.full_counts);
        self.counters.row_moves += requests.len() as u64;
        let outbox = self.mail.outbox(Channel::Counts);
        self.full_counts.drain(|peer, counts| narrow::pack(counts, outbox.to(peer)));
    }

    /// Takes in the counts that were asked for the next ghost piece.
    pub(in crate::engine) fn receive_counts(&mut self, setting: &Setting<M>, messages: &[Buffer]) {
        let counts = self.received_counts.start_piece(setting.task.goal.scores_edges());
        for (_, section) in self.mail.sections(Channel::Counts, messages) {
            narrow::unpack(section, counts);
        }
    }
}

/// Fills `addressed` with a transfer for each subscriber of each of `entries`, and shows `visit`
/// the entry as that subscriber knows it.
pub(in crate::engine) fn address<M: Mask>(
    entries: &[Entry<M>],
    setting: &Setting<M>,
    addressed: &mut Vec<Transfer<M>>,
    mut visit: impl FnMut(u32, Entry<M>),
) {
    let bits = setting.group_bits;
    addressed.clear();
    for (index, &Entry { cell, lanes }) in (0..).zip(entries) {
        let group = cell & ((1 << bits) - 1);
        for subscriber in setting.task.partition.subscribers(cell >> bits) {
            visit(subscriber.rank, Entry { cell: subscriber.row << bits | group, lanes });
            addressed.push(Transfer { index, peer: subscriber.rank, lanes });
        }
    }
}
