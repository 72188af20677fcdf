//! What one worker sends and receives in an exchange.
//!
//! A worker talks only to the worker with the same number on other ranks. The *sections* that all
//! of a rank's workers have for one peer travel in one message, each behind its address and length.
//! Everything here costs in proportion to the sections, never to ranks × workers.

use std::ops::Range;

use crate::comm::Buffer;

/// The kinds of section.
#[derive(Clone, Copy)]
pub(super) enum Channel {
    Entries,
    Distances,
    /// For each entry that a rank has received, the lanes in which it has a successor there.
    Answers,
    /// Path counts going forward, or sums going back.
    Counts,
}

const CHANNELS: usize = 4;
const EXPECTED: usize = usize::MAX;

/// A buffer for each rank.
pub(super) struct Outbox {
    buffers: Vec<Buffer>,
    /// The ranks whose buffers are in use.
    peers: Vec<u32>,
}

impl Outbox {
    pub(super) fn new(ranks: usize) -> Self {
        Self { buffers: vec![Buffer::default(); ranks], peers: Vec::new() }
    }

    /// The buffer for `peer`, to which the caller must add something.
    #[inline(always)]
    pub(super) fn to(&mut self, peer: u32) -> &mut Buffer {
        let buffer = &mut self.buffers[peer as usize];
        if buffer.is_empty() {
            self.peers.push(peer);
        }
        buffer
    }

    /// Hands over the content for each peer, and forgets it.
    pub(super) fn drain(&mut self, mut take: impl FnMut(u32, &[u8])) {
        for peer in self.peers.drain(..) {
            let buffer = &mut self.buffers[peer as usize];
            take(peer, buffer.bytes());
            buffer.clear();
        }
    }
}

pub(super) struct Mail {
    outboxes: [Outbox; CHANNELS],
    /// The sender of each section that has arrived, in rank order, and its place in the message.
    arrived: [Vec<(u32, Range<usize>)>; CHANNELS],
    /// For each rank, how far its section has been read, or [`EXPECTED`].
    cursors: Vec<usize>,
    /// The ranks that the next backward exchange will bring something from.
    expected: Vec<u32>,
}

impl Mail {
    pub(super) fn new(ranks: usize) -> Self {
        Self {
            outboxes: std::array::from_fn(|_| Outbox::new(ranks)),
            arrived: Default::default(),
            cursors: vec![0; ranks],
            expected: Vec::new(),
        }
    }

    pub(super) fn outbox(&mut self, channel: Channel) -> &mut Outbox {
        &mut self.outboxes[channel as usize]
    }

    pub(super) fn expect(&mut self, peer: u32) {
        if std::mem::replace(&mut self.cursors[peer as usize], EXPECTED) != EXPECTED {
            self.expected.push(peer);
        }
    }

    /// Moves this worker's sections into the `messages` for each rank, marks the `senders` that it
    /// expects, and forgets what it had received. `worker` is its number among those of all of the
    /// rank's batches.
    pub(super) fn post(&mut self, worker: usize, messages: &mut [Buffer], senders: &mut [bool]) {
        for peer in self.expected.drain(..) {
            senders[peer as usize] = true;
            self.cursors[peer as usize] = 0;
        }
        for (channel, outbox) in self.outboxes.iter_mut().enumerate() {
            outbox.drain(|peer, section| {
                let message = &mut messages[peer as usize];
                write_number(worker * CHANNELS + channel, message);
                write_number(section.len(), message);
                message.extend(section);
            });
            self.arrived[channel].clear();
        }
    }

    pub(super) fn arrived_bytes(&self) -> usize {
        self.arrived.iter().flatten().map(|(_, range)| range.len()).sum()
    }

    /// The sender and the content of each section that has arrived in `messages`.
    pub(super) fn sections<'a>(
        &self,
        channel: Channel,
        messages: &'a [Buffer],
    ) -> impl Iterator<Item = (u32, &'a [u8])> {
        let arrived = self.arrived[channel as usize].iter();
        arrived.map(|(peer, range)| (*peer, &messages[*peer as usize].bytes()[range.clone()]))
    }

    /// A reader of the sections that have arrived.
    pub(super) fn reader<'a>(&'a mut self, channel: Channel, messages: &'a [Buffer]) -> Reader<'a> {
        for (peer, range) in &self.arrived[channel as usize] {
            self.cursors[*peer as usize] = range.start;
        }
        Reader { messages, cursors: &mut self.cursors }
    }
}

/// A section of a message that has arrived.
pub(super) struct Section {
    pub(super) worker: usize,
    channel: usize,
    peer: u32,
    range: Range<usize>,
}

impl Section {
    /// The sections of the `message` from `peer`.
    pub(super) fn all_in(peer: usize, message: &[u8]) -> impl Iterator<Item = Self> {
        let mut next = 0;
        std::iter::from_fn(move || {
            if next == message.len() {
                return None;
            }
            let address = read_number(message, &mut next);
            let length = read_number(message, &mut next);
            next += length;
            let (worker, channel) = (address / CHANNELS, address % CHANNELS);
            Some(Self { worker, channel, peer: peer as u32, range: next - length..next })
        })
    }

    pub(super) fn deliver_to(self, mail: &mut Mail) {
        mail.arrived[self.channel].push((self.peer, self.range));
    }
}

/// Reads the sections of several peers in any interleaving, each from front to back.
pub(super) struct Reader<'a> {
    messages: &'a [Buffer],
    cursors: &'a mut [usize],
}

impl Reader<'_> {
    /// The next `length` bytes from `peer`, followed by some arbitrary ones.
    #[inline(always)]
    pub(super) fn take(&mut self, peer: u32, length: usize) -> &[u8] {
        let cursor = &mut self.cursors[peer as usize];
        *cursor += length;
        &self.messages[peer as usize].bytes_with_slack()[*cursor - length..]
    }
}

/// Seven bits per byte, lowest first. A byte's top bit says that more follow.
fn write_number(mut number: usize, message: &mut Buffer) {
    while number >= 0x80 {
        message.push(number as u8 | 0x80);
        number >>= 7;
    }
    message.push(number as u8);
}

fn read_number(message: &[u8], next: &mut usize) -> usize {
    let mut number = 0;
    for shift in (0..).step_by(7) {
        let byte = message[*next];
        *next += 1;
        number |= usize::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            break;
        }
    }
    number
}
