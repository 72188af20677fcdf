//! The first rows of a table, and the tests that keep other things from passing as edge lists.

use super::fields::{Fields, Separator, is_id, is_number};
use super::is_comment;
use crate::error::Result;
use crate::formats::text::lines::Place;

const SAMPLE_ROWS: usize = 200;

/// More columns of bare numbers than this are a matrix, even if its end is out of sight.
const WIDEST_EDGE_LIST: usize = 16;

pub(super) struct Sample<'a> {
    pub(super) separator: Separator,
    /// None is empty.
    pub(super) rows: Vec<Fields<'a>>,
    /// The comment just above the rows, which is where NumPy and SNAP name the columns.
    pub(super) last_comment: Option<Fields<'a>>,
    pub(super) marked_names: bool,
    /// Whether the last row starts with a quote.
    pub(super) quotes_first_field: bool,
    places: Vec<Place<'a>>,
}

impl<'a> Sample<'a> {
    pub(super) fn new(block: &'a str, start: Place<'a>) -> Self {
        let is_filled =
            |line: &str| line.contains(|c: char| !c.is_whitespace() && !",;".contains(c));
        let filled = || block.lines().zip(start.line..).filter(|(line, _)| is_filled(line));
        let first_rows = |marked_names| {
            filled().filter(move |(line, _)| !is_comment(line, marked_names)).take(SAMPLE_ROWS)
        };
        let detect = |marked_names| {
            Separator::detect(&first_rows(marked_names).map(|(line, _)| line).collect::<Vec<_>>())
        };
        let separator = detect(first_rows(false).next().is_none());
        let is_marked = |field: &str| {
            field.strip_prefix('#').is_some_and(|name| name.starts_with(char::is_alphabetic))
        };
        let marked_names = first_rows(true)
            .filter_map(|(line, _)| separator.split(line))
            .any(|fields| fields.get(1).is_some_and(|head| is_marked(head) && head != "#N/A"));

        let (mut rows, mut places) = (Vec::new(), Vec::new());
        for (text, line) in first_rows(marked_names) {
            // The rows after a quoted line break are not to be trusted.
            let Some(fields) = separator.split(text) else { break };
            if !fields.is_empty() && !text.starts_with("sep=") {
                rows.push(fields);
                places.push(Place { line, ..start });
            }
        }
        let comments = filled().take_while(|(line, _)| is_comment(line, marked_names));
        let last_comment = comments
            .last()
            .and_then(|(line, _)| separator.split(line.trim_start_matches(['#', '%', ' '])));
        places.push(places.last().map_or(start, |&last| last));
        let quotes_first_field =
            first_rows(marked_names).last().is_some_and(|(line, _)| line.starts_with('"'));
        Self { separator, rows, last_comment, marked_names, quotes_first_field, places }
    }

    pub(super) fn place(&self, row: usize) -> Place<'a> {
        self.places[row]
    }

    /// Refuses an adjacency matrix or list whose rows all have one width. `names` is the header.
    pub(super) fn refuse_matrix(&self, names: &Fields, first_row: usize) -> Result<()> {
        let rows = &self.rows[first_row..];
        let thing = match () {
            _ if rows.is_empty() => return Ok(()),
            _ if is_matrix(names, rows) => "an adjacency matrix",
            _ if names.is_empty() && is_adjacency_list(rows) => "an adjacency list",
            _ => return Ok(()),
        };
        Err(self.place(first_row).error(format!(
            "this looks like {thing}; save it with one edge a line, or if it has that form already, \
             pass --source-column 1 --target-column 2"
        )))
    }

    /// The number of rows that would follow, if the first held the vertex and edge counts.
    pub(super) fn apparent_edge_count(&self) -> Option<u64> {
        let (first, later) = self.rows.split_first()?;
        let count = |field: &str| field.parse::<u64>().ok();
        let (vertex_count, edge_count) = (count(&first[0])?, count(first.last()?)?);
        let mut ends = later.iter().flat_map(|row| row.iter().take(2));
        let fits = ends.all(|end| count(end).is_some_and(|id| id <= vertex_count));
        (fits && edge_count > 1).then_some(edge_count)
    }
}

fn is_matrix(names: &Fields, rows: &[Fields]) -> bool {
    let width = rows[0].len();
    let numeric_from = |column| {
        rows.iter()
            .all(|row| row.iter().skip(column).all(|cell| cell.is_empty() || is_number(cell)))
    };
    // The header lists the vertices, and so does the first column.
    let corner = usize::from(names.len() >= width);
    let labelled = names.len() >= 2 + corner
        && rows.len() == SAMPLE_ROWS.min(names.len() - corner).min(SAMPLE_ROWS - 1)
        && rows.iter().zip(&names[corner..]).all(|(row, name)| row[0] == *name);
    if labelled || width < 3 || !numeric_from(0) || rows.iter().any(|row| row.len() != width) {
        return labelled;
    }
    let value = |cell: &str| cell.parse::<f64>().ok();
    let hollow = rows.iter().zip(0..width).all(|(row, at)| value(&row[at]) == Some(0.0));
    let binary = rows.iter().flatten().all(|cell| matches!(value(cell), Some(0.0 | 1.0)));
    let symmetric = || (0..width).all(|a| (0..a).all(|b| rows[a][b] == rows[b][a]));
    (width > WIDEST_EDGE_LIST && (names.is_empty() || hollow))
        || (rows.len() == width && (hollow || binary || (width > 3 && symmetric())))
}

fn is_adjacency_list(rows: &[Fields]) -> bool {
    let has_colon = |row: &Fields| {
        row[0].ends_with(':')
            || row.get(1).is_some_and(|mark| matches!(&mark[..], ":" | "->" | "--"))
    };
    // In a regular graph all rows have one width, and each neighbour names the vertex back.
    let is_mutual = |row: &Fields| {
        let lists_back =
            |name: &str| rows.iter().any(|other| other[0] == name && other[1..].contains(&row[0]));
        (3..=WIDEST_EDGE_LIST).contains(&row.len())
            && (row.len() > 3 || !is_id(&row[2]) || rows.len() > 3)
            && rows.iter().filter(|other| other[0] == row[0]).count() == 1
            && row[1] != row[2]
            && row[1..].iter().all(|name| *name != row[0] && lists_back(name))
    };
    rows.iter().all(has_colon) || rows.iter().all(is_mutual)
}
