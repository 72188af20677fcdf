//! The timestamps of a batch: every entry that this rank pushed, in the order that it did.
//!
//! A sender and its subscribers log the same entries in the same order. That is why a backward
//! message needs no ids.

use std::ops::Range;

use super::program::{BLOCK_LENGTH, Block, Entry};
use crate::comm::Buffer;

/// The entries that one rank sent in one exchange.
#[derive(Clone)]
pub(super) struct Span {
    /// The exchange's number. A round too large for the buffers takes several.
    pub(super) step: usize,
    pub(super) round: u32,
    pub(super) sender: usize,
    pub(super) entries: Range<usize>,
    pub(super) first_block: usize,
    /// Where the numbers that came with them start, if those were kept.
    pub(super) received: Option<usize>,
}

pub(super) struct RoundLog<Lanes> {
    pub(super) entries: Vec<Entry<Lanes>>,
    /// None is empty. Within a step, the rank's own comes first.
    pub(super) spans: Vec<Span>,
    pub(super) received: Buffer,
    /// The (step, rank) of each parcel that this rank sent.
    pub(super) recipients: Vec<(usize, usize)>,
}

impl<Lanes: Copy> RoundLog<Lanes> {
    pub(super) fn new() -> Self {
        Self {
            entries: Vec::new(),
            spans: Vec::new(),
            received: Buffer::default(),
            recipients: Vec::new(),
        }
    }

    pub(super) fn clear(&mut self) {
        self.entries.clear();
        self.spans.clear();
        self.received.clear();
        self.recipients.clear();
    }

    pub(super) fn block_count(&self) -> usize {
        self.spans
            .last()
            .map_or(0, |span| span.first_block + span.entries.len().div_ceil(BLOCK_LENGTH))
    }

    pub(super) fn entries_of(&self, span: &Span) -> &[Entry<Lanes>] {
        &self.entries[span.entries.clone()]
    }

    pub(super) fn received_with(&self, span: &Span) -> Option<&[u8]> {
        span.received.map(|start| &self.received.bytes_with_slack()[start..])
    }

    #[inline(always)]
    pub(super) fn blocks(&self, span: &Span) -> impl Iterator<Item = Block<'_, Lanes>> {
        let (round, blocks) = (span.round, self.entries_of(span).chunks(BLOCK_LENGTH));
        (span.first_block..).zip(blocks).map(move |(number, entries)| Block {
            round,
            number,
            entries,
        })
    }

    pub(super) fn spans_from(&self, sender: usize) -> impl Iterator<Item = &Span> {
        self.spans.iter().filter(move |span| span.sender == sender)
    }
}
