//! Edge lists and CSV: one link per row, between ids or names.
//!
//! The first rows settle the [`Layout`]. After that, runs of plain integer rows take the fast path
//! in `plain`, and `links` takes every other row.

mod columns;
mod header;
mod links;
mod lookalikes;
mod plain;

use super::collector::Collector;
use super::lines::Lines;
use super::matrix;
use super::numbering::{Numbering, Vertices};
use super::table::{Dialect, Row, Sample, is_comment};
use super::weight::Decimals;
use crate::error::Result;
use crate::formats::{Delimiter, ReadOptions};
use columns::ends_are_chosen;

pub(in crate::formats) use columns::Columns;
pub(in crate::formats) use links::Links;

/// How to read the rows of an edge list.
pub(super) struct Layout {
    pub(super) dialect: Dialect,
    pub(super) columns: Columns,
    decimals: Decimals,
    /// The lines before this one are titles and the header.
    pub(super) first_line: u64,
    /// The number of cells in the header, or else in the first row.
    cells: usize,
    /// The same without empty cells at the end.
    width: usize,
    /// A row may have any number of fields beside its ends.
    any_width: bool,
}

pub(super) fn read(lines: &mut Lines, collector: &mut Collector) -> Result<Vertices> {
    let (options, start) = (collector.options, lines.next_place());
    collector.undirected |= says_undirected(lines.block()?);
    let sample = Sample::take(lines, Some(options))?;
    if !ends_are_chosen(options) && matrix::has_labels(&sample) && options.header != Some(false) {
        log::info!("the rows repeat the labels of the header, so this is an adjacency matrix");
        return matrix::read(lines, collector);
    }
    let (header, rows) = header::split(&sample, options);
    let layout = Layout::detect(sample.dialect, header, rows, options)?;
    let apparent_count = apparent_edge_count(rows).filter(|_| header.is_none());

    let mut links = Links::new(&layout.columns, Numbering::new(), collector, start);
    links.read(lines, &layout)?;
    if apparent_count.is_some_and(|apparent| apparent.checked_add(1) == Some(links.count)) {
        let doubt = "read as an edge; if it counts the vertices and edges, put a # before it";
        start.at(layout.first_line).warn(doubt);
    }
    Ok(links.finish())
}

impl Layout {
    /// `tail head [weight ...]` with no header, unless the user numbers other columns.
    pub(super) fn fixed(lines: &mut Lines, options: &ReadOptions) -> Result<Self> {
        let place = lines.place();
        let columns = Columns::fixed(Vec::new(), ([0, 1], Some(2)), options, place)?;
        let sample = Sample::take(lines, Some(options))?;
        let mut dialect = sample.dialect;
        // KONECT's files mix tabs and spaces freely.
        if dialect.delimiter == Delimiter::TAB && options.delimiter.is_none() {
            dialect.delimiter = Delimiter::BLANKS;
        }
        let first = sample.rows.first().and_then(|row| dialect.rows(row.text, row.place).next());
        let width = first.map_or(2, |row| row.width());
        let decimals = Decimals::default();
        Ok(Self { dialect, columns, decimals, first_line: 0, cells: width, width, any_width: true })
    }

    fn detect(
        dialect: Dialect,
        header: Option<&Row>,
        rows: &[Row],
        options: &ReadOptions,
    ) -> Result<Self> {
        let mut names = header.map_or(Vec::new(), Row::to_names);
        let any_width = ends_are_chosen(options);
        if !any_width && super::column_names::named_ends(&names).is_none() {
            lookalikes::refuse(header.is_some(), rows)?;
        }
        let (columns, cells, width) = match (header, rows.first()) {
            (Some(header), _) => {
                if has_row_numbers(names.len(), rows, dialect) {
                    names.insert(0, String::new());
                }
                let cells = names.len();
                (Columns::named(names, rows, options, header.place)?, cells, cells)
            }
            (None, Some(row)) => (Columns::unnamed(rows, options)?, row.fields.len(), row.width()),
            (None, None) => (Columns { names, ends: [0, 1], weight: None, direction: None }, 2, 2),
        };
        let first_line = match header {
            Some(header) => header.place.line + 1 + header.text.matches('\n').count() as u64,
            None => rows.first().map_or(0, |row| row.place.line),
        };
        let weights =
            columns.weight.iter().flat_map(|&column| rows.iter().map(move |row| row.get(column)));
        let decimals = Decimals::of(dialect.delimiter, weights);
        Ok(Self { dialect, columns, decimals, first_line, cells, width, any_width })
    }
}

/// Whether a comment at the top says so, as SNAP's do.
fn says_undirected(block: &str) -> bool {
    let comments =
        block.lines().take_while(|line| line.trim().is_empty() || is_comment(line, true));
    let mut remarks = comments.map(|line| line.trim_start_matches(['#', '%', ' ']).to_lowercase());
    remarks.any(|remark| remark.starts_with("undirected graph"))
}

/// R's write.table numbers the rows in quotes, and gives that column no place in the header.
fn has_row_numbers(name_count: usize, rows: &[Row], dialect: Dialect) -> bool {
    let is_numbered = |(row, position): (&Row, u64)| {
        let fits = |number: u64| {
            number == position || (number > position && dialect.delimiter == Delimiter::BLANKS)
        };
        row.text.starts_with('"')
            && row.fields.len() == name_count + 1
            && row.get(0).parse().is_ok_and(fits)
    };
    !rows.is_empty() && rows.iter().zip(1..).all(is_numbered)
}

/// The number of rows that would follow, if the first held the vertex and edge counts.
fn apparent_edge_count(rows: &[Row]) -> Option<u64> {
    let (first, later) = rows.split_first()?;
    let count = |field: &str| field.parse::<u64>().ok();
    let (vertex_count, edge_count) = (count(first.get(0))?, count(first.get(first.width() - 1))?);
    let mut ends = later.iter().flat_map(|row| [row.get(0), row.get(1)]);
    let fits = ends.all(|end| count(end).is_some_and(|id| id <= vertex_count));
    (fits && edge_count > 1).then_some(edge_count)
}
