//! Bulk moves of plain data, for loading, planning and writing.

use std::borrow::Borrow;
use std::ops::Range;

use bytemuck::Pod;

use super::{Comm, Mailbox, ROOT};
use crate::error::Result;

/// How much a rank sends at a time, which bounds the buffers of a bulk move.
const PIECE_BYTES: usize = 1 << 20;

impl Comm {
    /// Takes each (rank, item) to that rank, where `deliver` gets (sender, item). One sender's
    /// items stay in order, and the senders interleave alike in every run.
    pub(crate) fn route<T: Pod>(
        &self,
        items: impl IntoIterator<Item = (usize, T)>,
        mut deliver: impl FnMut(usize, T),
    ) {
        if self.size == 1 {
            for (_, item) in items {
                deliver(ROOT, item);
            }
            return;
        }
        let piece_items = PIECE_BYTES / size_of::<T>();
        let mut items = items.into_iter().peekable();
        let mut mailbox = Mailbox::new(self.size);
        loop {
            for (rank, item) in items.by_ref().take(piece_items) {
                mailbox.outgoing[rank].push(item);
            }
            mailbox.flags = u8::from(items.peek().is_some());
            self.exchange(&mut mailbox);
            for (sender, buffer) in mailbox.incoming.iter().enumerate() {
                for item in buffer.values() {
                    deliver(sender, item);
                }
            }
            if mailbox.flags == 0 {
                return;
            }
        }
    }

    /// Takes each (rank, item) to that rank, and returns what came, one sender after another.
    pub(crate) fn route_in_rank_order<T: Pod>(
        &self,
        items: impl IntoIterator<Item = (usize, T)>,
    ) -> Vec<T> {
        let mut by_sender = vec![Vec::new(); self.size];
        self.route(items, |sender, item| by_sender[sender].push(item));
        by_sender.into_iter().flatten().collect()
    }

    /// Every rank's items, in rank order, on every rank.
    pub(crate) fn concatenate<T: Pod>(&self, ours: &[T]) -> Vec<T> {
        let total = self.sum(ours.len() as u64);
        self.reslice(ours, 0..total)
    }

    /// Cuts the root's list `all` into consecutive shares, and returns this rank's, which has
    /// `length` items. The other ranks give an empty list.
    pub(crate) fn scatter<T: Pod>(&self, all: &[T], length: usize) -> Vec<T> {
        let first = self.sum_before(length as u64);
        self.reslice(all, first..first + length as u64)
    }

    /// Reads the range `wanted` of the list that the ranks' `ours` form in rank order.
    pub(crate) fn reslice<T: Pod>(&self, ours: &[T], wanted: Range<u64>) -> Vec<T> {
        let lengths = self.gather(ours.len() as u64);
        let held = lengths.iter().scan(0, |end, &length| {
            *end += length;
            Some(*end - length..*end)
        });
        let held: Vec<Range<u64>> = held.collect();
        let our_range = &held[self.rank];

        let requests = self.gather(wanted.start).into_iter().zip(self.gather(wanted.end));
        let place =
            |index: u64| (index.clamp(our_range.start, our_range.end) - our_range.start) as usize;
        let mut unsent: Vec<&[T]> =
            requests.map(|(start, end)| &ours[place(start)..place(end)]).collect();

        let mut slice = bytemuck::zeroed_vec::<T>((wanted.end - wanted.start) as usize);
        let mut next_byte: Vec<usize> = held
            .iter()
            .map(|range| range.start.saturating_sub(wanted.start) as usize * size_of::<T>())
            .collect();
        let mut mailbox = Mailbox::new(self.size);
        loop {
            let takers = unsent.iter().filter(|items| !items.is_empty()).count();
            let piece_items = (PIECE_BYTES / size_of::<T>()).div_ceil(takers.max(1));
            for (items, buffer) in unsent.iter_mut().zip(&mut mailbox.outgoing) {
                let (piece, rest) = items.split_at(items.len().min(piece_items));
                *items = rest;
                buffer.extend(piece);
            }
            mailbox.flags = u8::from(unsent.iter().any(|items| !items.is_empty()));
            self.exchange(&mut mailbox);
            for (buffer, next) in
                mailbox.incoming.iter().zip(&mut next_byte).filter(|(buffer, _)| !buffer.is_empty())
            {
                bytemuck::cast_slice_mut(&mut slice)[*next..][..buffer.len()]
                    .copy_from_slice(buffer.bytes());
                *next += buffer.len();
            }
            if mailbox.flags == 0 {
                return slice;
            }
        }
    }

    /// Hands every rank's pieces to `consume` on the root, in rank order and one at a time, so
    /// that the root never holds more than one. Empty pieces are skipped.
    pub(crate) fn funnel<T: Pod>(
        &self,
        pieces: impl IntoIterator<Item = impl Borrow<[T]>>,
        mut consume: impl FnMut(&[T]) -> Result<()>,
    ) -> Result<()> {
        let mut outcome = Ok(());
        let mut consume_until_failure = |piece: &[T]| {
            if outcome.is_ok() {
                outcome = consume(piece);
            }
        };
        for piece in pieces {
            match piece.borrow() {
                [] => {}
                piece if self.is_root() => consume_until_failure(piece),
                piece => self.send_to_root(piece),
            }
        }
        if self.is_root() {
            for sender in 1..self.size {
                while let Some(piece) = self.receive_from(sender) {
                    consume_until_failure(&piece);
                }
            }
        } else {
            self.send_to_root::<T>(&[]);
        }
        self.agree(outcome)
    }

    fn send_to_root<T: Pod>(&self, items: &[T]) {
        if let Some(link) = &self.link {
            link.send(ROOT, bytemuck::cast_slice(items));
        }
    }

    /// The sender's next piece, or `None` after its last.
    fn receive_from<T: Pod>(&self, sender: usize) -> Option<Vec<T>> {
        let items: Vec<T> = self.link.as_ref()?.receive(sender);
        (!items.is_empty()).then_some(items)
    }
}
