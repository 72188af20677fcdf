//! Splits text into rows and fields. An empty cell is a field like any other.

use std::borrow::Cow;

use crate::error::Result;
use crate::formats::Delimiter;
use crate::formats::text::fields::{is_attributes, is_id};
use crate::formats::text::lines::{Lines, Place};

/// How far to look for the quote that closes a field.
const MAX_QUOTED_BYTES: usize = 4 << 20;

#[derive(Clone, Copy)]
pub(in crate::formats) struct Dialect {
    pub(in crate::formats) delimiter: Delimiter,
    /// Vertices have names such as `#rust`, so that a comment needs a space after its mark.
    pub(in crate::formats) marked_names: bool,
}

pub(in crate::formats) struct Row<'a> {
    /// Trimmed and unquoted. There are none in a comment, or if all would be empty.
    pub(in crate::formats) fields: Vec<Cow<'a, str>>,
    /// The row as the file has it.
    pub(in crate::formats) text: &'a str,
    pub(in crate::formats) place: Place<'a>,
}

impl Row<'_> {
    /// The field in a column, which is empty if the row is too short to have one.
    #[inline]
    pub(in crate::formats) fn get(&self, column: usize) -> &str {
        self.fields.get(column).map_or("", |field| field)
    }

    pub(in crate::formats) fn to_names(&self) -> Vec<String> {
        self.fields.iter().map(|name| name.to_string()).collect()
    }

    /// The number of fields, less any empty ones at the end.
    #[inline]
    pub(in crate::formats) fn width(&self) -> usize {
        self.fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1)
    }
}

pub(in crate::formats) fn is_comment(line: &str, marked_names: bool) -> bool {
    match line.trim_start().strip_prefix('#') {
        Some(rest) => !(marked_names && rest.starts_with(char::is_alphanumeric)),
        None => {
            let is_excel_hint = line.starts_with("sep=") && line.trim_end().len() <= 5;
            let is_remark =
                line.trim_start().strip_prefix('%').is_some_and(|rest| !is_escape(rest));
            is_remark || line.starts_with("// ") || is_excel_hint
        }
    }
}

/// Whether the text after a `%` makes it part of a name from a URL, such as `%C3%89ire`.
fn is_escape(text: &str) -> bool {
    let is_hex = |byte: u8| matches!(byte, b'0'..=b'9' | b'A'..=b'F');
    let [high, low, next, ..] = *text.as_bytes() else { return false };
    is_hex(high) && is_hex(low) && (next == b'%' || (high == b'2' && next.is_ascii_alphabetic()))
}

impl Dialect {
    /// Hands the rest of the file to `take`, a row at a time.
    pub(in crate::formats) fn read_all(
        self,
        lines: &mut Lines,
        mut take: impl FnMut(Row) -> Result<()>,
    ) -> Result<()> {
        while self.read_some(lines, usize::MAX, &mut take)? {}
        Ok(())
    }

    /// Hands up to `count` rows to `take`, and tells whether more may follow.
    pub(in crate::formats) fn read_some(
        self,
        lines: &mut Lines,
        count: usize,
        mut take: impl FnMut(Row) -> Result<()>,
    ) -> Result<bool> {
        let start = lines.next_place();
        let block = lines.block()?;
        let mut rows = self.rows(block, start);
        for row in rows.by_ref().take(count) {
            take(row)?;
        }
        let (length, unread) = (block.len(), rows.rest.len());
        lines.skip(length - unread);
        let is_stuck = length > 0 && unread == length;
        if is_stuck && (length > MAX_QUOTED_BYTES || !lines.lengthen_block()?) {
            return Err(start.error("a quote opens here and is never closed"));
        }
        Ok(length > 0)
    }

    /// The rows of `text`, up to the first whose quote stays open.
    pub(in crate::formats) fn rows<'a>(self, text: &'a str, start: Place<'a>) -> Rows<'a> {
        Rows { dialect: self, rest: text, place: start }
    }
}

pub(in crate::formats) struct Rows<'a> {
    dialect: Dialect,
    rest: &'a str,
    place: Place<'a>,
}

impl<'a> Iterator for Rows<'a> {
    type Item = Row<'a>;

    fn next(&mut self) -> Option<Row<'a>> {
        let (text, place) = (self.rest, self.place);
        if text.is_empty() {
            return None;
        }
        let mut cursor = Cursor { text, delimiter: self.dialect.delimiter.0, at: 0, end: 0 };
        cursor.end = cursor.line_end(0);
        let first_line_end = cursor.end;
        let mut fields = Vec::new();
        if !is_comment(&text[..cursor.end], self.dialect.marked_names) {
            cursor.split(&mut fields)?;
        }
        if fields.iter().all(|field| field.is_empty()) {
            fields.clear();
        }
        let breaks = text[first_line_end..cursor.end].bytes().filter(|&byte| byte == b'\n');
        self.place.line += 1 + breaks.count() as u64;
        self.rest = text.get(cursor.end + 1..).unwrap_or_default();
        Some(Row { fields, text: &text[..cursor.end], place })
    }
}

/// A position in a row, which is the start of `text`.
struct Cursor<'a> {
    text: &'a str,
    delimiter: char,
    at: usize,
    /// Where the row ends, unless a quoted field goes on past that line.
    end: usize,
}

impl<'a> Cursor<'a> {
    fn line_end(&self, from: usize) -> usize {
        let found = memchr::memchr(b'\n', &self.text.as_bytes()[from..]);
        found.map_or(self.text.len(), |length| from + length)
    }

    /// Fails if a quote stays open.
    fn split(&mut self, fields: &mut Vec<Cow<'a, str>>) -> Option<()> {
        let (delimiter, is_spaced) = (self.delimiter, self.delimiter == ' ');
        loop {
            let is_padding = |c: char| c.is_whitespace() && (is_spaced || c != delimiter);
            let rest = self.text[self.at..self.end].trim_start_matches(is_padding);
            self.at = self.end - rest.len();
            let is_past_ends = fields.len() >= 2;
            if is_spaced && (rest.is_empty() || (is_past_ends && rest.starts_with('#'))) {
                return Some(());
            }
            if is_past_ends && rest.starts_with('{') && is_attributes(rest.trim_end()) {
                fields.push(rest.trim_end().into());
                return Some(());
            }
            fields.push(if rest.starts_with('"') { self.quoted()? } else { self.bare().into() });
            if self.at == self.end {
                return Some(());
            }
            self.at += delimiter.len_utf8();
        }
    }

    /// Moves to the next delimiter. One inside brackets, as in networkx's `(0, 1)`, does not count.
    fn pass_text(&mut self) -> &'a str {
        let (start, delimiter) = (self.at, self.delimiter);
        let lead = delimiter.encode_utf8(&mut [0; 4]).as_bytes()[0];
        let tab = if delimiter == ' ' { b'\t' } else { lead };
        let bytes = &self.text.as_bytes()[..self.end];
        while let Some(&byte) = bytes.get(self.at) {
            if byte == lead || byte == tab {
                if byte.is_ascii() || self.text[self.at..].starts_with(delimiter) {
                    break;
                }
            } else if matches!(byte, b'(' | b'[' | b'{') {
                self.at += closing_bracket(&self.text[self.at..self.end]).unwrap_or(0);
            }
            self.at += 1;
        }
        &self.text[start..self.at]
    }

    fn bare(&mut self) -> &'a str {
        let field = self.pass_text();
        match field.bytes().position(|byte| byte == b'#').map(|mark| &field[..mark]) {
            // A comment follows the last number, as in `1,2 # remark`.
            Some(value) if value.ends_with(' ') && is_id(value.trim_end()) => {
                self.at = self.end;
                value.trim_end()
            }
            _ => field.trim_end(),
        }
    }

    fn quoted(&mut self) -> Option<Cow<'a, str>> {
        let (start, text) = (self.at, self.text);
        let mut close = start + 1 + text[start + 1..].find('"')?;
        while text[close + 1..].starts_with('"') {
            close += 2 + text[close + 2..].find('"')?;
        }
        let spans_lines = close > self.end;
        if spans_lines {
            self.end = self.line_end(close);
        }
        self.at = close + 1;
        if !self.pass_text().trim().is_empty() {
            // The quotes are part of a name, as in `"Doc" Holliday`.
            return (!spans_lines).then(|| text[start..self.at].trim_end().into());
        }
        let field = text[start + 1..close].trim();
        Some(if field.contains('"') { field.replace("\"\"", "\"").into() } else { field.into() })
    }
}

/// The position of the bracket that closes the first, if that comes soon and they hold a value.
fn closing_bracket(text: &str) -> Option<usize> {
    const LONGEST_GROUP: usize = 1000;
    let open = text.as_bytes()[0];
    let close = if open == b'(' { b')' } else { open + 2 };
    let mut depth = 0;
    let last =
        text.bytes().take(LONGEST_GROUP).take_while(|&byte| byte != b'\t').position(|byte| {
            depth += i32::from(byte == open) - i32::from(byte == close);
            depth == 0
        })?;
    text[..last].contains(char::is_alphanumeric).then_some(last)
}
