//! Splits a row into fields, and finds out what separates them.

use std::borrow::Cow;

use crate::formats::text::weight::number;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Separator {
    /// Any run of spaces and tabs.
    Blanks,
    Byte(u8),
}

pub(super) type Fields<'a> = Vec<Cow<'a, str>>;

impl Separator {
    /// The separator that splits most of these rows. Titles come first, so the later half judge.
    pub(super) fn detect(rows: &[&str]) -> Self {
        let rows = &rows[rows.len() / 2..];
        let split = |separator: Self| rows.iter().filter_map(move |row| separator.split(row));
        // `a b 0,5` has a decimal comma, and `a b {'x': 1, 'y': 2}` has networkx's attributes.
        let is_spaced = split(Self::Blanks).all(|fields| match &fields[..] {
            [ends @ .., last] if ends.len() >= 2 => {
                !ends.iter().any(|end| end.contains([',', ';', '|']) && !end.starts_with('('))
                    && (is_attributes(last) || (last.contains(',') && is_number(last)))
            }
            _ => false,
        });
        let separators = b"\t;,|".map(Self::Byte).into_iter().chain([Self::Blanks]);
        let viable = separators.filter(|&separator| {
            let is_row = |fields: &Fields| fields.len() >= 2 && !is_attributes(&fields[1]);
            let excluded = is_spaced && !matches!(separator, Self::Byte(b'\t') | Self::Blanks);
            !excluded && split(separator).filter(is_row).count() * 2 >= rows.len()
        });
        let numeric = |fields: &Fields| fields.len() >= 2 && fields[..2].iter().all(|f| is_id(f));
        // Blanks split names as readily as rows, so they win only by finding more ids.
        let faults = |&separator: &Self| {
            let failing =
                |test: fn(&Fields) -> bool| rows.len() - split(separator).filter(test).count();
            (failing(numeric), separator == Self::Blanks, failing(|fields| fields.len() >= 2))
        };
        viable.min_by_key(faults).unwrap_or(Self::Blanks)
    }

    /// The trimmed and unquoted fields, less any empty ones at the end. `None` if a quote is open.
    pub(super) fn split(self, row: &str) -> Option<Fields<'_>> {
        let is_padding = |character: char| character.is_whitespace() && !self.is_byte(character);
        let mut fields = Fields::new();
        let mut rest = row.trim_end();
        loop {
            rest = rest.trim_start_matches(is_padding);
            let in_attributes = fields.len() >= 2 && is_attributes(rest);
            if rest.is_empty()
                || (fields.len() >= 2 && self == Self::Blanks && rest.starts_with('#'))
            {
                break;
            }
            let (field, after) = match rest.strip_prefix('"') {
                Some(inside) => self.quoted_field(rest, inside)?,
                None if in_attributes => (rest.into(), ""),
                None => self.bare_field(rest),
            };
            fields.push(field);
            rest = after;
        }
        while fields.last().is_some_and(|field| field.is_empty()) {
            fields.pop();
        }
        Some(fields)
    }

    fn is_byte(self, character: char) -> bool {
        matches!(self, Self::Byte(byte) if char::from(byte) == character)
    }

    /// The text before and after the first separator at or past `start`.
    fn cut(self, text: &str, start: usize) -> (&str, &str) {
        let length = text.as_bytes()[start..].iter().position(|&byte| match self {
            Self::Blanks => byte.is_ascii_whitespace(),
            Self::Byte(separator) => byte == separator,
        });
        length.map_or((text, ""), |length| (&text[..start + length], &text[start + length + 1..]))
    }

    fn bare_field(self, text: &str) -> (Cow<'_, str>, &str) {
        // networkx writes the vertices of a grid as `(0, 1)`.
        let tuple = text.strip_prefix('(').and_then(|inside| {
            let end = inside.bytes().take(200).position(|byte| byte == b'(' || byte == b')')?;
            (inside[end..].starts_with(')') && inside[..end].contains(", ")).then_some(end)
        });
        let (field, after) = self.cut(text, tuple.unwrap_or(0));
        let comment = field.bytes().position(|byte| byte == b'#').map(|start| &field[..start]);
        match comment.filter(|value| value.ends_with(' ') && is_id(value.trim_end())) {
            Some(value) => (value.trim_end().into(), ""),
            None => (field.trim_end().into(), after),
        }
    }

    /// `inside` is `text` after its opening quote.
    fn quoted_field<'a>(self, text: &'a str, inside: &'a str) -> Option<(Cow<'a, str>, &'a str)> {
        let mut end = inside.find('"')?;
        while inside[end + 1..].starts_with('"') {
            end += 2 + inside[end + 2..].find('"')?;
        }
        let (trailing, after) = self.cut(&inside[end + 1..], 0);
        if !trailing.trim().is_empty() {
            // The quotes are part of a name, as in `"Doc" Holliday`.
            let (field, after) = self.cut(text, end + 2);
            return Some((field.trim_end().into(), after));
        }
        let field = inside[..end].trim();
        Some((
            if field.contains('"') { field.replace("\"\"", "\"").into() } else { field.into() },
            after,
        ))
    }
}

/// Whether a field is a number with a decimal point or comma.
pub(super) fn is_number(field: &str) -> bool {
    field.contains(|c: char| c.is_ascii_digit()) && number(&field.replacen(',', ".", 1)).is_some()
}

/// Whether a field is a number that could be a vertex id.
pub(super) fn is_id(field: &str) -> bool {
    !field.contains(',') && is_number(field)
}

/// Whether a field is the Python dictionary that networkx writes after the two ends.
pub(super) fn is_attributes(field: &str) -> bool {
    field.ends_with('}') && ["{}", "{'", "{\""].iter().any(|start| field.starts_with(start))
}

/// The value of `key` in such a dictionary.
pub(super) fn attribute<'a>(dictionary: &'a str, key: &str) -> Option<&'a str> {
    let (start, _) = dictionary.match_indices(key).find(|&(start, _)| {
        let (before, after) = (&dictionary[..start], &dictionary[start + key.len()..]);
        before.ends_with(['\'', '"']) && (after.starts_with("':") || after.starts_with("\":"))
    })?;
    let value = dictionary[start + key.len() + 2..].split([',', '}']).next()?.trim();
    // NumPy's numbers print as `np.float64(0.5)`.
    let wrapped = value.strip_prefix("np.").and_then(|call| call.split(['(', ')']).nth(1));
    Some(wrapped.unwrap_or(value).trim_matches(['\'', '"']))
}
