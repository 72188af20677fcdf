//! A file's text as numbered lines, so that every complaint can name its place.

use std::fmt::Display;
use std::path::Path;

use super::decode::Text;
use super::unpack;
use crate::error::{Error, Result};

/// Room for a METIS vertex with twenty million neighbours.
pub(super) const MAX_LINE_BYTES: usize = 256 << 20;

/// A line of a text file, or a row of a Parquet file.
#[derive(Clone, Copy)]
pub(in crate::formats) struct Place<'a> {
    pub(super) path: &'a Path,
    /// From 1. It is 0 for the file as a whole.
    pub(super) line: u64,
    unit: &'static str,
}

impl<'a> Place<'a> {
    pub(in crate::formats) fn new(path: &'a Path, line: u64) -> Self {
        Self { path, line, unit: "line" }
    }

    #[cfg(feature = "parquet")]
    pub(in crate::formats) fn row(path: &'a Path, row: u64) -> Self {
        Self { path, line: row, unit: "row" }
    }

    pub(in crate::formats) fn after(self, lines: u64) -> Self {
        self.at(self.line + lines)
    }

    /// Another line of the same file.
    pub(in crate::formats) fn at(self, line: u64) -> Self {
        Self { line, ..self }
    }

    pub(in crate::formats) fn error(self, problem: impl Display) -> Error {
        if self.line == 0 {
            return Error::input(self.path, problem);
        }
        Error::input_at(self.path, format_args!("{} {}", self.unit, self.line), problem)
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

/// The first few of some names from a file, made safe for a message.
pub(super) fn listed(names: &[String]) -> String {
    let shown: Vec<String> = names.iter().take(12).map(|name| quoted(name)).collect();
    shown.join(", ") + if names.len() > shown.len() { ", ..." } else { "" }
}

pub(in crate::formats) struct Lines<'a> {
    text: Text<'a>,
    buffer: String,
    /// The unread whole lines are `buffer[start..end]`.
    start: usize,
    end: usize,
    more: bool,
    /// The last line read.
    place: Place<'a>,
}

impl<'a> Lines<'a> {
    /// Calls `parse` on the lines of a file, which may be compressed or in an archive.
    pub(super) fn read<T>(path: &Path, parse: impl FnOnce(&mut Lines) -> Result<T>) -> Result<T> {
        let read = |path: &Path, stream: unpack::Stream| {
            let text = Text::new(stream).map_err(|problem| Error::input(path, problem))?;
            let place = Place::new(path, 0);
            let mut lines =
                Lines { text, buffer: String::new(), start: 0, end: 0, more: true, place };
            lines.read_piece()?;
            parse(&mut lines)
        };
        unpack::open(path, Box::new(read))
    }

    pub(super) fn place(&self) -> Place<'a> {
        self.place.at(self.place.line.max(1))
    }

    /// The place of the next line.
    pub(super) fn next_place(&self) -> Place<'a> {
        self.place.after(1)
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

    /// Adds about a megabyte to the block, unless the file ends with it.
    pub(super) fn lengthen_block(&mut self) -> Result<bool> {
        let had_more = self.more;
        if had_more {
            self.read_piece()?;
        }
        Ok(had_more)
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

    fn read_piece(&mut self) -> Result<()> {
        self.buffer.drain(..self.start);
        let (unfinished, guessed) = (self.buffer.len(), self.text.guessed);
        self.end -= self.start;
        self.start = 0;
        if unfinished > MAX_LINE_BYTES {
            let limit = MAX_LINE_BYTES >> 20;
            return Err(self.next_place().error(format!("the line is longer than {limit} MiB")));
        }
        self.more = self.text.append_to(&mut self.buffer).map_err(|error| {
            let line = self.place.line + line_ends(self.buffer.as_bytes()) + 1;
            self.place.at(line).error(error)
        })?;
        if self.text.guessed && !guessed {
            let path = self.place.path.display();
            log::warn!("{path} is not UTF-8, so it is read as Windows-1252");
        }
        let last_end = memchr::memrchr(b'\n', &self.buffer.as_bytes()[unfinished..]);
        if !self.more {
            self.end = self.buffer.len();
        } else if let Some(position) = last_end {
            self.end = unfinished + position + 1;
        }
        Ok(())
    }
}

fn line_ends(bytes: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', bytes).count() as u64
}
