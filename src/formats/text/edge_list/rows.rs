//! Reads the rows of a table whose layout is known.

use std::borrow::Cow;

use super::fields::{Fields, Separator, attribute, is_attributes, is_id, is_number};
use super::{Layout, is_comment, kind, plain};
use crate::error::Result;
use crate::formats::Weights;
use crate::formats::text::collector::Collector;
use crate::formats::text::id_table::FREE;
use crate::formats::text::lines::{Lines, Place, quoted};
use crate::formats::text::numbering::{Numbering, Vertices};
use crate::formats::text::store::Kind;

/// How many lines a quoted field may span.
const MAX_QUOTED_LINES: usize = 1000;

/// Reads the rest of the file, and returns its vertices and the number of its links.
pub(in crate::formats::text) fn read_rows(
    lines: &mut Lines,
    layout: &Layout,
    numbering: Numbering,
    collector: &mut Collector,
) -> Result<(Vertices, u64)> {
    let listed = layout.vertex_file.as_ref().map(|_| numbering.len());
    let first_name = lines.place();
    let mut reader = Reader { layout, collector, numbering, listed, first_name, count: 0 };
    while lines.next_place().line <= layout.last_header_line && lines.next()?.is_some() {}
    loop {
        // Lines that stop the fast path often come together. The count bounds its wasted work.
        for _ in 0..reader.plain_rows(lines)? {
            if !reader.next_row(lines)? {
                return Ok((reader.numbering.finish_table(reader.first_name), reader.count));
            }
        }
    }
}

struct Reader<'a, 'c, 'w, 'p> {
    layout: &'a Layout,
    collector: &'a mut Collector<'c, 'w>,
    numbering: Numbering,
    /// The number of vertices, if another file has listed them.
    listed: Option<usize>,
    first_name: Place<'p>,
    count: u64,
}

impl<'p> Reader<'_, '_, '_, 'p> {
    /// Takes the plain rows that come next, and returns how many lines to take one by one.
    fn plain_rows(&mut self, lines: &mut Lines) -> Result<usize> {
        const LINES_AFTER_A_STOP: usize = 5000;
        let (layout, weights) = (self.layout, self.collector.options.weights());
        let is_simple = layout.direction.is_none()
            && layout.prefixes.is_none()
            && layout.weight.is_none_or(|column| !layout.ends.contains(&column));
        let (Numbering::Ids(table), true) = (&mut self.numbering, is_simple) else {
            return Ok(usize::MAX);
        };
        let block = lines.block()?;
        let mut bytes = 0;
        for mut rows in plain::parse(block, layout, weights, table) {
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
        let stopped = block.is_empty() || bytes < block.len();
        lines.skip(bytes);
        self.numbering.check_room(lines.place())?;
        Ok(if stopped { LINES_AFTER_A_STOP } else { 0 })
    }

    /// Takes the next line, or more if a quoted field spans them. Tells whether there was one.
    fn next_row(&mut self, lines: &mut Lines<'p>) -> Result<bool> {
        let separator = self.layout.separator;
        let Some((line, place)) = lines.next()? else { return Ok(false) };
        if is_comment(line, self.layout.marked_names) {
            let is_row = |fields: Fields| Some(fields.len()) == self.layout.width;
            let has_names = matches!(self.numbering, Numbering::Names(_));
            if has_names && !is_comment(line, true) && separator.split(line).is_some_and(is_row) {
                self.collector.warn_once(
                    place,
                    "skipped as a comment; if it is an edge, quote its first name",
                );
            }
            return Ok(true);
        }
        if let Some(fields) = separator.split(line) {
            let is_hint = self.count == 0 && line.starts_with("sep=");
            return if is_hint { Ok(true) } else { self.row(&fields, place).map(|()| true) };
        }
        let mut row = line.to_owned();
        for _ in 0..MAX_QUOTED_LINES {
            let Some((line, _)) = lines.next()?.filter(|_| row.len() < 1 << 20) else { break };
            row.extend(["\n", line]);
            if let Some(fields) = line.contains('"').then(|| separator.split(&row)).flatten() {
                let mut ends = self.layout.ends.iter().filter_map(|&column| fields.get(column));
                if ends.any(|name| name.contains('\n')) {
                    self.collector
                        .warn_once(place, "a quoted name spans several lines; is a quote missing?");
                }
                return self.row(&fields, place).map(|()| true);
            }
        }
        Err(place.error("a quote opens here and is never closed"))
    }

    fn row(&mut self, fields: &Fields, place: Place<'p>) -> Result<()> {
        let layout = self.layout;
        if fields.is_empty() || *fields == layout.header {
            return Ok(());
        }
        let field =
            |column: usize| fields.get(column).map(|field| &field[..]).filter(|f| !f.is_empty());
        let [Some(tail), Some(head)] = layout.ends.map(field) else {
            return Err(place.error(format!(
                "expected two vertices, in columns {} and {}, but found {}; an edge list has one \
                 edge a line, and one separator throughout",
                layout.ends[0] + 1,
                layout.ends[1] + 1,
                quoted(&fields.join(" ")),
            )));
        };
        self.check_width(fields, place)?;
        let ends = [self.ticket(tail, 0, place)?, self.ticket(head, 1, place)?];
        let stated = layout.direction.and_then(|at| Some((layout.header.get(at), field(at)?)));
        let kind = match stated {
            None => Kind::Arc,
            Some((name, value)) => kind(name.map_or("", |name| name), value).ok_or_else(|| {
                place.error(format!("expected Directed or Undirected, found {}", quoted(value)))
            })?,
        };
        let weight = layout.weight.and_then(field).map(|text| self.weight(text, place));
        self.count += 1;
        self.collector.link(kind, ends, weight.flatten().as_deref(), place)
    }

    /// A row of another width may be an adjacency list, or hold a separator inside a name.
    fn check_width(&mut self, fields: &Fields, place: Place) -> Result<()> {
        let (found, has_header) = (fields.len(), !self.layout.header.is_empty());
        let Some(width) = self.layout.width else { return Ok(()) };
        let spaced = self.layout.separator == Separator::Blanks;
        let with_attributes = is_attributes(&fields[found - 1]);
        let problem = match (found, width) {
            _ if with_attributes && found > 3 && !has_header => "a name has a space in it",
            _ if found == width || with_attributes || (has_header && found < width) => {
                return Ok(());
            }
            (2, 3) | (3, 2) if !has_header && fields.get(2).is_none_or(|last| is_number(last)) => {
                let doubt = "only some lines have a third field, which is read as a weight; \
                             adjacency lists are not supported";
                self.collector.warn_once(place, doubt);
                return Ok(());
            }
            _ if has_header && spaced => "a name has a space in it",
            _ if has_header => "a name or number holds the separator",
            _ => "this is an adjacency list, or a name holds the separator",
        };
        Err(place.error(format!(
            "{found} fields where {} were expected: perhaps {problem}. Write one edge a line and \
             quote such names, or pass --source-column and --target-column to ignore other fields",
            if with_attributes { 3 } else { width }
        )))
    }

    fn ticket(&mut self, label: &str, end: usize, place: Place<'p>) -> Result<u32> {
        if matches!(self.numbering, Numbering::Ids(_)) {
            self.first_name = place;
        }
        let ticket = match self.layout.prefixes {
            Some(prefixes) => self.numbering.ticket(&[prefixes[end], label].concat(), place)?,
            None => self.numbering.ticket(label, place)?,
        };
        match &self.layout.vertex_file {
            Some(file) if self.listed.is_some_and(|listed| ticket as usize >= listed) => {
                Err(place.error(format!("vertex {} is not listed in {file}", quoted(label))))
            }
            _ => Ok(ticket),
        }
    }

    /// The weight within a field, with a point for its decimal mark.
    fn weight<'f>(&mut self, field: &'f str, place: Place) -> Option<Cow<'f, str>> {
        let options = self.collector.options;
        if is_attributes(field) {
            return attribute(field, options.weight_column.as_deref().unwrap_or("weight"))
                .map(From::from);
        }
        let Some((whole, fraction)) = field.split_once(',') else { return Some(field.into()) };
        let may_be_thousands =
            fraction.len() == 3 && (1..=3).contains(&whole.len()) && whole != "0";
        if may_be_thousands && self.layout.separator != Separator::Byte(b';') {
            // Left as it is, it is no number, and so is refused.
            return Some(field.into());
        }
        if may_be_thousands && options.weights() != Weights::Ignore {
            self.collector.warn_once(place, "commas in weights are read as decimal marks");
        }
        let pointed = format!("{whole}.{fraction}");
        Some(if is_id(&pointed) { pointed.into() } else { field.into() })
    }
}
