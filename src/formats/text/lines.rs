//! A file's text as numbered lines, so that every complaint can name its place.

use std::fmt::Display;
use std::path::Path;

use super::decode::Text;
use crate::error::{Error, Result};

/// Room for a METIS vertex with twenty million neighbours.
pub(super) const MAX_LINE_BYTES: usize = 256 << 20;

/// A line of a file.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub(super) path: &'a Path,
    pub(super) line: u64,
}

impl Place<'_> {
    pub(super) fn error(self, problem: impl Display) -> Error {
        Error::input_at(self.path, format_args!("line {}", self.line), problem)
    }

    pub(super) fn warn(self, doubt: impl Display) {
        log::warn!("{}", self.error(doubt));
    }

    pub(super) fn note(self, remark: impl Display) {
        log::info!("{}", self.error(remark));
    }

    /// A count or other whole number from 0. `what` has its article: "a vertex count".
    pub(super) fn count(self, word: Option<&str>, what: &str) -> Result<u64> {
        let word = word.ok_or_else(|| self.error(format!("the line ends before {what}")))?;
        word.parse().map_err(|_| self.error(format!("expected {what}, found {}", quoted(word))))
    }

    /// The index of a vertex in a format that numbers them from 1 to `vertex_count`.
    pub(super) fn vertex(self, word: Option<&str>, vertex_count: u32) -> Result<u32> {
        match self.count(word, "a vertex number")? {
            number if (1..=u64::from(vertex_count)).contains(&number) => Ok(number as u32 - 1),
            number => Err(self.error(format!(
                "vertex {number} is out of range: the header declares vertices 1 to {vertex_count}"
            ))),
        }
    }

    /// Refuses a file that ends here with another number of `things` than it promised.
    pub(super) fn check_total(self, found: u64, declared: u64, things: &str) -> Result<()> {
        if found == declared {
            return Ok(());
        }
        let cause = if found < declared { "it is cut short, or " } else { "" };
        Err(self.error(format!(
            "the file ends after {found} {things}, but its header declares {declared}; \
             {cause}the header needs correcting"
        )))
    }
}

/// The start of some text from a file, made safe for a message.
pub(super) fn quoted(text: &str) -> String {
    let start: String = text.chars().take(60).collect();
    format!("{start:?}{}", if start.len() < text.len() { "..." } else { "" })
}

pub(super) struct Lines<'a> {
    text: Text,
    buffer: String,
    /// The unread whole lines are `buffer[start..end]`.
    start: usize,
    end: usize,
    more: bool,
    /// The last line read.
    place: Place<'a>,
}

impl<'a> Lines<'a> {
    pub(super) fn open(path: &'a Path) -> Result<Self> {
        let text = Text::open(path).map_err(|error| Error::input(path, error))?;
        let place = Place { path, line: 0 };
        let mut lines = Self { text, buffer: String::new(), start: 0, end: 0, more: true, place };
        lines.read_piece()?;
        Ok(lines)
    }

    pub(super) fn place(&self) -> Place<'a> {
        Place { line: self.place.line.max(1), ..self.place }
    }

    /// The place of the next line.
    pub(super) fn next_place(&self) -> Place<'a> {
        Place { line: self.place.line + 1, ..self.place }
    }

    /// The next line, without its end.
    pub(super) fn next(&mut self) -> Result<Option<(&str, Place<'a>)>> {
        let block = self.block()?;
        if block.is_empty() {
            return Ok(None);
        }
        let length = memchr::memchr(b'\n', block.as_bytes()).unwrap_or(block.len());
        let start = self.start;
        self.start = self.end.min(start + length + 1);
        self.place.line += 1;
        Ok(Some((&self.buffer[start..start + length], self.place)))
    }

    /// About a megabyte of the next whole lines, which stay unread. Empty only at the end.
    pub(super) fn block(&mut self) -> Result<&str> {
        while self.start == self.end && self.more {
            self.read_piece()?;
        }
        Ok(&self.buffer[self.start..self.end])
    }

    /// The unread text that is at hand, for formats in which lines mean nothing. Unlike a block
    /// it may stop within a line. Empty only at the end.
    pub(super) fn fragment(&mut self) -> Result<&[u8]> {
        while self.start == self.buffer.len() && self.more {
            self.read_piece()?;
        }
        Ok(&self.buffer.as_bytes()[self.start..])
    }

    /// Whether the rest of the file is at hand.
    pub(super) fn is_last_block(&self) -> bool {
        !self.more
    }

    /// Marks the start of a block or fragment as read.
    pub(super) fn skip(&mut self, bytes: usize) {
        self.place.line += line_ends(&self.buffer.as_bytes()[self.start..][..bytes]);
        self.start += bytes;
        self.end = self.end.max(self.start);
    }

    /// Called when no whole line is left.
    fn read_piece(&mut self) -> Result<()> {
        self.buffer.drain(..self.start);
        let (unfinished, guessed) = (self.buffer.len(), self.text.guessed);
        (self.start, self.end) = (0, 0);
        if unfinished > MAX_LINE_BYTES {
            let limit = MAX_LINE_BYTES >> 20;
            return Err(self.next_place().error(format!("the line is longer than {limit} MiB")));
        }
        self.more = self.text.append_to(&mut self.buffer).map_err(|error| {
            let line = self.place.line + line_ends(self.buffer.as_bytes()) + 1;
            Place { line, ..self.place }.error(error)
        })?;
        if self.text.guessed && !guessed {
            let path = self.place.path.display();
            log::warn!("{path} is not UTF-8, so it is read as Windows-1252");
        }
        let last_end = memchr::memrchr(b'\n', &self.buffer.as_bytes()[unfinished..]);
        self.end = match self.more {
            true => last_end.map_or(0, |position| unfinished + position + 1),
            false => self.buffer.len(),
        };
        Ok(())
    }
}

fn line_ends(bytes: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', bytes).count() as u64
}
