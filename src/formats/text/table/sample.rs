//! The first rows of a table, split by the delimiter that explains them best.
//!
//! Each usual delimiter gives a *reading* of the rows. Those that give rows of steady width are
//! kept, and evidence then narrows them to one. If two remain that give different graphs, the
//! file is refused.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::{Dialect, Row, is_comment};
use crate::error::{Error, Result};
use crate::formats::text::column_names::named_ends;
use crate::formats::text::fields::{is_attributes, is_id, is_number};
use crate::formats::text::lines::{Lines, Place, quoted};
use crate::formats::{Delimiter, Format, ReadOptions};

const SAMPLE_ROWS: usize = 200;

/// How far down a header may stand, under titles and notes.
pub(in crate::formats) const MAX_TITLE_ROWS: usize = 20;

pub(in crate::formats) struct Sample<'a> {
    pub(in crate::formats) dialect: Dialect,
    /// Those that have fields.
    pub(in crate::formats) rows: Vec<Row<'a>>,
    /// The comment just above the rows, which is where NumPy and SNAP name the columns.
    pub(in crate::formats) last_comment: Option<Row<'a>>,
    /// Whether the file has no other rows.
    pub(in crate::formats) is_whole: bool,
}

impl<'a> Sample<'a> {
    /// Leaves the rows unread. `options` are absent for a file that the user has none for.
    pub(in crate::formats) fn take(
        lines: &'a mut Lines,
        options: Option<&ReadOptions>,
    ) -> Result<Self> {
        let is_preamble = |line: &str| line.trim().is_empty() || is_comment(line, true);
        while !lines.is_last_block() && lines.block()?.lines().all(is_preamble) {
            let bytes = lines.block()?.len();
            lines.skip(bytes);
        }
        let (start, is_whole) = (lines.next_place(), lines.is_last_block());
        let block = lines.block()?;
        let hinted = block.strip_prefix("sep=").and_then(|hint| hint.lines().next()?.parse().ok());
        let all_marked = block.lines().all(|l| l.trim().is_empty() || is_comment(l, false));
        let read = |delimiter, marked_names| {
            Self::new(Dialect { delimiter, marked_names }, block, start, is_whole)
        };
        let delimiter = match options.and_then(|options| options.delimiter).or(hinted) {
            Some(delimiter) => delimiter,
            None => choose(Delimiter::USUAL.map(|(each, _)| read(each, all_marked)), options)?,
        };
        let marked = read(delimiter, true);
        let is_marked = |name: &str| {
            name != "#N/A"
                && name.strip_prefix('#').is_some_and(|rest| rest.starts_with(char::is_alphabetic))
        };
        let has_marks = marked.rows.iter().any(|row| is_marked(row.get(1)));
        Ok(if has_marks { marked } else { read(delimiter, false) })
    }

    fn new(dialect: Dialect, block: &'a str, start: Place<'a>, is_whole_file: bool) -> Self {
        let comments = dialect.rows(block, start).take_while(|row| row.fields.is_empty());
        let last_comment =
            comments.filter(|row| !row.text.trim().is_empty()).last().and_then(|row| {
                dialect.rows(row.text.trim_start_matches(['#', '%', ' ']), row.place).next()
            });
        let filled = dialect.rows(block, start).filter(|row| !row.fields.is_empty());
        let rows: Vec<Row> = filled.take(SAMPLE_ROWS).collect();
        Self { dialect, last_comment, is_whole: is_whole_file && rows.len() < SAMPLE_ROWS, rows }
    }

    /// The rows that are surely past any titles.
    fn body(&self) -> &[Row<'a>] {
        let is_filled = |row: &Row| row.text.contains(|c: char| !" \t,;|".contains(c));
        let end = self.rows.iter().rposition(is_filled).map_or(0, |last| last + 1);
        &self.rows[(end / 2).min(MAX_TITLE_ROWS)..end]
    }

    fn splits_most_rows(&self) -> bool {
        let is_split = |row: &&Row| row.width() >= 2 && !is_attributes(row.get(1));
        let splits_most =
            |rows: &[Row]| 2 * rows.iter().filter(is_split).count() >= rows.len().max(1);
        splits_most(self.body()) || splits_most(&self.rows)
    }

    /// The number of rows that are of an odd width, or are cut inside quotes.
    fn misfits(&self) -> usize {
        let commonest = |measure: fn(&Row) -> usize| {
            let mut values: Vec<usize> = self.body().iter().map(measure).collect();
            values.sort_unstable();
            values.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map_or(0, |run| run[0])
        };
        let (width, cells) = (commonest(|row| row.width()), commonest(|row| row.fields.len()));
        // A field that was quoted and still holds a quote has been copied to unescape it.
        let is_cut = |field: &Cow<str>| matches!(field, Cow::Borrowed(text) if text.matches('"').count() % 2 == 1);
        let fits = |row: &&Row| {
            (row.width() == width || row.fields.len() == cells) && !row.fields.iter().any(is_cut)
        };
        self.body().iter().filter(|row| !fits(row)).count()
    }

    fn has_named_ends(&self) -> bool {
        let width = self.body().last().map_or(0, Row::width);
        let mut top = self.rows.iter().take(MAX_TITLE_ROWS);
        top.any(|row| {
            let is_whole = |end: usize| !row.get(end).contains([',', ';', '|']);
            row.fields.len() >= width
                && named_ends(&row.fields).is_some_and(|ends| ends.into_iter().all(is_whole))
        })
    }

    /// Empty cells count as gaps among the ids only if they keep the rows of one width.
    fn has_ids(&self) -> bool {
        let ends = || self.body().iter().flat_map(|row| [row.get(0), row.get(1)]);
        ends().all(is_id) || (ends().all(|end| end.is_empty() || is_id(end)) && self.misfits() == 0)
    }

    /// Whether the rows are like `a b⇥5`, which may be two names and a weight.
    fn may_end_in_weights(&self) -> bool {
        let is_pair = |row: &Row| row.get(0).matches(' ').count() == 1;
        self.body().iter().all(|row| row.width() == 2 && is_pair(row) && is_number(row.get(1)))
    }

    fn has_decimal_commas(&self) -> bool {
        let mut fields = self.body().iter().flat_map(|row| &row.fields);
        fields.any(|field| field.contains(',') && is_number(field))
    }

    /// Whether the first `columns` hold other delimiters only as prose does, before a space.
    fn is_tidy(&self, columns: usize) -> bool {
        let is_prose = |field: &Cow<str>| {
            let mut marks = field.match_indices(['\t', ',', ';', '|']);
            marks.all(|(at, _)| field[at + 1..].starts_with(' '))
        };
        let mut unquoted = self.body().iter().filter(|row| !row.text.contains('"'));
        unquoted.all(|row| row.fields.iter().take(columns).all(is_prose))
    }

    fn ends(&self) -> impl Iterator<Item = [&str; 2]> {
        self.body().iter().map(|row| [row.get(0), row.get(1)])
    }
}

/// Whether two columns share a value, as the two ends of a graph's edges nearly always do.
pub(in crate::formats) fn links_up(rows: &[Row], [first, second]: [usize; 2]) -> bool {
    let values: FxHashSet<&str> = rows.iter().map(|row| row.get(first)).collect();
    rows.iter().map(|row| row.get(second)).any(|value| !value.is_empty() && values.contains(value))
}

fn choose(readings: [Sample; 5], options: Option<&ReadOptions>) -> Result<Delimiter> {
    let mut readings: Vec<Sample> = readings.into_iter().filter(Sample::splits_most_rows).collect();
    let fewest = readings.iter().map(Sample::misfits).min().unwrap_or(0);
    // A few faulty rows must be refused as such, and not tip the choice.
    readings.retain(|reading| reading.misfits() <= fewest + 2 + reading.rows.len() / 20);

    let preferred = match options.and_then(|options| options.format) {
        Some(Format::Csv) => Some(Delimiter::COMMA),
        Some(Format::Tsv) => Some(Delimiter::TAB),
        _ => None,
    };
    let is_preferred = |reading: &Sample| Some(reading.dialect.delimiter) == preferred;
    let evidence: [&dyn Fn(&Sample) -> bool; 9] = [
        &|reading| reading.has_named_ends(),
        &|reading| reading.has_ids(),
        &|reading| is_preferred(reading) && reading.is_tidy(2),
        &|reading| reading.dialect.delimiter == Delimiter::TAB && !reading.may_end_in_weights(),
        &|reading| links_up(&reading.rows, [0, 1]),
        &|reading| reading.has_decimal_commas(),
        &|reading| reading.is_tidy(usize::MAX) && reading.misfits() == fewest,
        &is_preferred,
        &|reading| reading.misfits() == fewest && reading.rows.iter().all(|row| row.width() > 1),
    ];
    for speaks_for in evidence {
        if readings.len() > 1 && readings.iter().any(speaks_for) {
            readings.retain(speaks_for);
        }
    }
    let Some(best) = readings.first() else { return Ok(Delimiter::BLANKS) };
    // Blanks split any name that has a space, so they are no rival without evidence.
    let is_rival = |other: &&Sample| {
        other.dialect.delimiter != Delimiter::BLANKS && !other.ends().eq(best.ends())
    };
    match readings.iter().find(is_rival) {
        Some(rival) => Err(ambiguity([best, rival], options.is_some())),
        None => Ok(best.dialect.delimiter),
    }
}

fn ambiguity(readings: [&Sample; 2], takes_options: bool) -> Error {
    let [first, second] = readings.map(|reading| {
        let (row, delimiter) = (&reading.body()[0], reading.dialect.delimiter);
        let way = if takes_options {
            format!("with `delimiter={delimiter}`")
        } else {
            format!("split at each {delimiter}")
        };
        format!("{} and {} {way}", quoted(row.get(0)), quoted(row.get(1)))
    });
    let cure = if takes_options { "pass one of the two" } else { "put the names in quotes" };
    let place = readings[0].body()[0].place;
    place.error(format!("this row starts with {first}, but with {second}; {cure}"))
}
