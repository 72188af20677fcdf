//! Turns the rows of an edge list into links, once its columns are known.

use super::{Columns, Layout, plain};
use crate::error::Result;
use crate::formats::Delimiter;
use crate::formats::text::collector::Collector;
use crate::formats::text::fields::{attribute, is_attributes, is_number};
use crate::formats::text::id_table::FREE;
use crate::formats::text::lines::{Lines, Place, quoted};
use crate::formats::text::numbering::{Numbering, Vertices};
use crate::formats::text::store::Kind;
use crate::formats::text::table::{Row, is_comment};
use crate::formats::text::weight::Decimals;

pub(in crate::formats) struct Links<'a, 'c, 'w> {
    columns: &'a Columns,
    collector: &'a mut Collector<'c, 'w>,
    numbering: Numbering,
    /// Keeps the ids of the two columns apart.
    pub(in crate::formats) prefixes: Option<[&'static str; 2]>,
    /// The file that has listed all the vertices, and their number.
    pub(in crate::formats) listed: Option<(String, usize)>,
    /// Where the first label that is no plain id stands.
    first_name: Place<'a>,
    /// The number of links so far.
    pub(in crate::formats) count: u64,
}

impl<'a, 'c, 'w> Links<'a, 'c, 'w> {
    pub(in crate::formats) fn new(
        columns: &'a Columns,
        numbering: Numbering,
        collector: &'a mut Collector<'c, 'w>,
        start: Place<'a>,
    ) -> Self {
        Self {
            columns,
            collector,
            numbering,
            prefixes: None,
            listed: None,
            first_name: start,
            count: 0,
        }
    }

    pub(in crate::formats) fn finish(self) -> Vertices {
        self.numbering.finish_table(self.first_name)
    }

    /// Takes the rest of the file.
    pub(in crate::formats::text) fn read(
        &mut self,
        lines: &mut Lines,
        layout: &Layout,
    ) -> Result<()> {
        // Rows that stop the fast path often come together. This bounds its wasted work.
        const ROWS_AFTER_A_STOP: usize = 5000;
        while lines.next_place().line < layout.first_line && lines.next()?.is_some() {}
        loop {
            while self.plain_block(lines, layout)? {}
            if !layout.dialect.read_some(lines, ROWS_AFTER_A_STOP, |row| self.check(row, layout))? {
                return Ok(());
            }
        }
    }

    /// Takes the plain rows that come next, and tells whether they were a whole block.
    fn plain_block(&mut self, lines: &mut Lines, layout: &Layout) -> Result<bool> {
        let is_simple = self.columns.direction.is_none()
            && self.prefixes.is_none()
            && !layout.decimals.has_commas
            && layout.dialect.delimiter.0.is_ascii()
            && !plain::is_word_byte(layout.dialect.delimiter.0 as u8)
            && self.columns.weight.is_none_or(|column| !self.columns.ends.contains(&column));
        let (Numbering::Ids(table), true) = (&mut self.numbering, is_simple) else {
            return Ok(false);
        };
        let block = lines.block()?;
        let mut bytes = 0;
        let weights = self.collector.options.weights();
        for mut rows in plain::parse(block, layout, (weights, &self.collector.lengths), table) {
            if self.listed.is_some() && rows.tickets.contains(&FREE) {
                break;
            }
            let tickets = rows.tickets.iter_mut().zip(rows.ends.as_flattened());
            for (ticket, &id) in tickets.filter(|(ticket, _)| **ticket == FREE) {
                *ticket = table.ticket(id);
            }
            for (row, &ends) in rows.tickets.as_chunks().0.iter().enumerate() {
                let weight = rows.weights.get(row).copied().unwrap_or(f64::NAN);
                self.collector.push(Kind::Arc, ends, weight);
            }
            self.collector.saw_weights |= rows.saw_weights;
            self.count += rows.ends.len() as u64;
            bytes += rows.bytes;
        }
        let is_whole = !block.is_empty() && bytes == block.len();
        lines.skip(bytes);
        self.numbering.check_room(lines.place())?;
        Ok(is_whole)
    }

    /// Takes a row of text, if it has the shape of the others.
    fn check(&mut self, mut row: Row, layout: &Layout) -> Result<()> {
        let delimiter = layout.dialect.delimiter;
        if row.fields.is_empty() {
            let is_like_a_row = || row.text.split(delimiter.0).count() == layout.cells;
            let has_names = matches!(self.numbering, Numbering::Names(_));
            if has_names
                && is_comment(row.text, false)
                && !is_comment(row.text, true)
                && is_like_a_row()
            {
                let doubt = "skipped as a comment; if it is an edge, quote its first name";
                self.collector.warn_once(row.place, doubt);
            }
            return Ok(());
        }
        // Joined files repeat their header.
        if row.fields == self.columns.names {
            return Ok(());
        }
        // Two blanks together hide an empty cell if the row is short by just that much.
        if delimiter == Delimiter::BLANKS && row.fields.len() < layout.cells {
            let cells = row.text.trim_end().split([' ', '\t']);
            if cells.clone().count() == layout.cells && !row.text.contains(['"', '#', '(']) {
                row.fields = cells.map(From::from).collect();
            }
        }
        if self.columns.ends.iter().all(|&end| !row.get(end).is_empty()) {
            self.check_width(&row, layout)?;
        }
        self.take(&row, layout.decimals)
    }

    /// A row of another width may be an adjacency list, or hold a delimiter inside a name.
    fn check_width(&mut self, row: &Row, layout: &Layout) -> Result<()> {
        let (found, has_header) = (row.width(), !self.columns.names.is_empty());
        let has_attributes = is_attributes(row.get(found - 1));
        let fits = found == layout.width || row.fields.len() == layout.cells;
        let cure = match (found, layout.width) {
            _ if layout.any_width => {
                if has_header && found > layout.cells {
                    let doubt = "this row has more fields than the header; is a quote missing?";
                    self.collector.warn_once(row.place, doubt);
                }
                return Ok(());
            }
            _ if has_attributes && found > 3 && !has_header => "a name with a space needs quotes",
            _ if fits || has_attributes || (has_header && found < layout.width) => return Ok(()),
            (2, 3) | (3, 2) if !has_header && (found == 2 || is_number(row.get(2))) => {
                let doubt = "only some lines have a third field, which is read as a weight; \
                             adjacency lists are not supported";
                self.collector.warn_once(row.place, doubt);
                return Ok(());
            }
            _ if has_header => "a name or number that holds the delimiter needs quotes",
            _ => {
                "a name that holds the delimiter needs quotes, and an adjacency list must be \
                 saved with one edge per line"
            }
        };
        let expected = if has_attributes { 3 } else { layout.width };
        Err(row.place.error(format!("{found} fields where {expected} were expected; {cure}")))
    }

    /// Takes a row's link.
    pub(in crate::formats) fn take(&mut self, row: &Row, decimals: Decimals) -> Result<()> {
        let (columns, place) = (self.columns, row.place);
        let ends = [self.ticket(row, 0)?, self.ticket(row, 1)?];
        let kind = match columns.direction.filter(|&column| !row.get(column).is_empty()) {
            None => Kind::Arc,
            Some(column) => columns.kind(column, row.get(column)).ok_or_else(|| {
                let expected =
                    if columns.names.is_empty() { "-> or --" } else { "Directed or Undirected" };
                place.error(format!("expected {expected}, found {}", quoted(row.get(column))))
            })?,
        };
        let options = self.collector.options;
        let mut weight = columns.weight.map_or("", |column| row.get(column));
        if is_attributes(weight) {
            let key = options.weight_column.as_deref().unwrap_or("weight");
            weight = attribute(weight, key).unwrap_or_default();
        }
        let weight = self.collector.with_point(weight, decimals, place)?;
        self.count += 1;
        self.collector.link(kind, ends, Some(&weight), place)
    }

    /// The ticket of the row's tail, if `end` is 0, or else of its head.
    fn ticket(&mut self, row: &Row, end: usize) -> Result<u32> {
        let (column, place) = (self.columns.ends[end], row.place);
        let label = row.get(column);
        if label.is_empty() {
            let cure = if row.width() == 1 && row.get(0).starts_with(['(', '[']) {
                "remove the brackets around each edge"
            } else if row.fields.len() == 1 {
                "write one edge per line, with one delimiter throughout, and name an unusual one \
                 with `delimiter`"
            } else {
                "fill it in, or remove the row"
            };
            let (role, column) = (["source", "target"][end], self.columns.describe(column));
            let text = if row.text.is_empty() { "this row".to_owned() } else { quoted(row.text) };
            return Err(place.error(format!("{text} has no {role} in {column}; {cure}")));
        }
        if label.bytes().any(|byte| byte == b'\n') {
            self.collector
                .warn_once(place, "a quoted name spans several lines; is a quote missing?");
        }
        if matches!(self.numbering, Numbering::Ids(_)) {
            self.first_name.line = place.line;
        }
        let ticket = match self.prefixes {
            Some(prefixes) => self.numbering.ticket(&[prefixes[end], label].concat(), place)?,
            None => self.numbering.ticket(label, place)?,
        };
        match &self.listed {
            Some((file, count)) if ticket as usize >= *count => {
                Err(place.error(format!("vertex {} is not listed in {file}", quoted(label))))
            }
            _ => Ok(ticket),
        }
    }
}
