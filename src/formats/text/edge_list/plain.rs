//! The fast path: rows of plain integer ids, parsed by all threads.
//!
//! It stops at the first row that needs any thought, and leaves that to the general parser. So it
//! has no errors of its own, and must only agree with that parser on the rows that it accepts.

use rayon::prelude::*;

use super::Layout;
use crate::formats::Weights;
use crate::formats::text::id_table::IdTable;
use crate::graph::Lengths;

const PIECE_BYTES: usize = 64 << 10;

/// What to do with weights, and which of them are lengths.
type Rule<'a> = (Weights, &'a Lengths);

/// The rows at the start of a piece of text.
#[derive(Default)]
pub(super) struct Rows {
    pub(super) ends: Vec<[i64; 2]>,
    /// Two per row: those that the ids had before this block.
    pub(super) tickets: Vec<u32>,
    /// Empty if there are none, or they are ignored.
    pub(super) weights: Vec<f64>,
    pub(super) saw_weights: bool,
    pub(super) bytes: usize,
}

/// The rows of a block of whole lines, in order, up to the first that is not plain.
pub(super) fn parse(mut block: &str, layout: &Layout, weights: Rule, table: &IdTable) -> Vec<Rows> {
    let mut pieces = Vec::new();
    while !block.is_empty() {
        let beyond = block.as_bytes().get(PIECE_BYTES..).unwrap_or_default();
        let end = memchr::memchr(b'\n', beyond).map_or(block.len(), |at| PIECE_BYTES + at + 1);
        pieces.push(&block[..end]);
        block = &block[end..];
    }
    let mut parsed: Vec<Rows> =
        pieces.par_iter().map(|text| parse_piece(text, layout, weights, table)).collect();
    let stop = parsed.iter().zip(pieces).position(|(rows, text)| rows.bytes < text.len());
    parsed.truncate(stop.map_or(parsed.len(), |piece| piece + 1));
    parsed
}

fn parse_piece(text: &str, layout: &Layout, weights: Rule, table: &IdTable) -> Rows {
    let mut rows = Rows { ends: Vec::with_capacity(text.len() / 8), ..Rows::default() };
    let mut cursor = Cursor { text, at: 0 };
    while rows.bytes < text.len() {
        if cursor.peek() == b'\n' {
            cursor.at += 1;
        } else if cursor.row(layout, weights, &mut rows).is_none() {
            break;
        }
        rows.bytes = cursor.at.min(text.len());
    }
    rows.tickets = table.look_up(rows.ends.as_flattened());
    rows
}

#[inline(always)]
pub(super) fn is_word_byte(byte: u8) -> bool {
    matches!(byte, b'-'..=b':' | b'+' | b'_' | b'a'..=b'z' | b'A'..=b'Z')
}

struct Cursor<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Cursor<'a> {
    /// The end of the text counts as the end of a line.
    fn peek(&self) -> u8 {
        self.text.as_bytes().get(self.at).copied().unwrap_or(b'\n')
    }

    fn row(&mut self, layout: &Layout, weights: Rule, rows: &mut Rows) -> Option<()> {
        let (mut ends, mut weight, mut width) = ([0; 2], None, 0);
        let (columns, delimiter) = (&layout.columns, layout.dialect.delimiter.0 as u8);
        self.skip_padding(delimiter);
        loop {
            if width == columns.ends[0] {
                ends[0] = self.id()?;
            } else if width == columns.ends[1] {
                ends[1] = self.id()?;
            } else if Some(width) == columns.weight {
                weight = Some(self.word()?);
            } else {
                self.word()?;
            }
            width += 1;
            let is_padded = self.skip_padding(delimiter);
            if self.peek() == b'\n' {
                break;
            } else if self.peek() == delimiter {
                self.at += 1;
                self.skip_padding(delimiter);
            } else if !(is_padded && delimiter == b' ') {
                return None;
            }
        }
        let is_allowed = layout.any_width && columns.names.is_empty() && width > layout.width;
        if width <= columns.ends[0].max(columns.ends[1]) || !(width == layout.width || is_allowed) {
            return None;
        }
        match (weights.0, weight) {
            (Weights::Ignore, _) => {}
            (Weights::Keep, None) if rows.weights.is_empty() => {}
            (Weights::Keep, _) if rows.weights.len() < rows.ends.len() => return None,
            (Weights::Keep, _) => rows.weights.push(weight?.parse().ok()?),
            (Weights::Require, _) => {
                rows.weights.push(weight?.parse().ok().filter(|&w| weights.1.accepts(w))?)
            }
        }
        rows.saw_weights |= weight.is_some();
        rows.ends.push(ends);
        self.at += 1;
        Some(())
    }

    #[inline(always)]
    fn skip_padding(&mut self, delimiter: u8) -> bool {
        let start = self.at;
        while self.peek() == b' ' || (self.peek() == b'\t' && delimiter == b' ') {
            self.at += 1;
        }
        self.at > start
    }

    #[inline(always)]
    fn id(&mut self) -> Option<i64> {
        let negative = self.peek() == b'-';
        self.at += usize::from(negative);
        let (start, first) = (self.at, self.peek());
        let mut value = self.eight_digits();
        while let digit @ 0..=9 = self.peek().wrapping_sub(b'0') {
            value = value.wrapping_mul(10).wrapping_add(digit.into());
            self.at += 1;
        }
        let digits = self.at - start;
        let is_plain = (1..=19).contains(&digits) && (first != b'0' || (digits == 1 && !negative));
        let value = i64::try_from(value).ok().filter(|_| is_plain)?;
        Some(if negative { -value } else { value })
    }

    /// The value of up to eight digits, taken as one word so that their number costs no branch.
    #[inline(always)]
    fn eight_digits(&mut self) -> u64 {
        const ONES: u64 = u64::MAX / 255;
        let Some(&bytes) = self.text.as_bytes().get(self.at..).and_then(<[u8]>::first_chunk) else {
            return 0;
        };
        let digits = u64::from_le_bytes(bytes) ^ (ONES * u64::from(b'0'));
        let above_nine = (digits | digits.wrapping_add(6 * ONES)) & (0xf0 * ONES);
        let count = above_nine.trailing_zeros() / 8;
        self.at += count as usize;
        // With zeros in front, neighbours join into pairs, then fours, then all eight.
        let digits = digits.unbounded_shl(64 - 8 * count);
        let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
        let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
        (fours.wrapping_mul(10_000).wrapping_add(fours >> 32)) & 0xffff_ffff
    }

    /// A number, a date or a simple word.
    fn word(&mut self) -> Option<&'a str> {
        let start = self.at;
        while is_word_byte(self.peek()) {
            self.at += 1;
        }
        self.text.get(start..self.at).filter(|word| !word.is_empty())
    }
}
