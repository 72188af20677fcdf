//! Keeps adjacency matrices and adjacency lists from passing as edge lists.

use rustc_hash::FxHashSet;

use super::columns::arrow;
use crate::error::Result;
use crate::formats::text::table::{Row, is_attributes, is_id, is_word, links_up};

/// More columns of bare numbers than this are a matrix, even if its end is out of sight.
const WIDEST_EDGE_LIST: usize = 16;

const IF_IT_IS_EDGES: &str = "if each row is one edge, pass `source_column` and `target_column`";

/// `rows` are those below the header, if there is one.
pub(super) fn refuse(has_header: bool, rows: &[Row]) -> Result<()> {
    let Some(first) = rows.first() else { return Ok(()) };
    let problem = if is_matrix(has_header, rows) {
        format!(
            "this looks like an adjacency matrix; if so, pass `format=matrix`, or {IF_IT_IS_EDGES}"
        )
    } else if is_incidence_matrix(rows) {
        format!(
            "this looks like a matrix whose rows and columns stand for different things; save it \
             with one edge per row, or {IF_IT_IS_EDGES}"
        )
    } else if rows.iter().all(has_list_marks) || rows.iter().any(|row| is_attributes(row.get(1))) {
        "this looks like an adjacency list or code; save it with one edge per line, as in \
         \"a,b\" or \"a -> b\""
            .to_owned()
    } else if !has_header && (is_regular_list(rows) || is_padded_list(rows)) {
        format!(
            "this looks like an adjacency list; save it with one edge per line, or {IF_IT_IS_EDGES}"
        )
    } else {
        return Ok(());
    };
    Err(first.place.error(problem))
}

fn is_binary(cell: &str) -> bool {
    matches!(cell.parse(), Ok(0.0 | 1.0))
}

fn is_matrix(has_header: bool, rows: &[Row]) -> bool {
    let width = rows[0].width();
    let is_numbers = |row: &Row| row.width() == width && !row.fields.iter().any(|c| is_word(c));
    if width < 3 || !rows.iter().all(is_numbers) {
        return false;
    }
    // pandas heads a matrix with the numbers of its columns.
    let is_numbering = rows[0].fields.iter().zip(0..).all(|(cell, at)| cell.parse() == Ok(at));
    let rows = &rows[usize::from(is_numbering && rows.len() == width + 1)..];
    let hollow = rows.iter().zip(0..width).all(|(row, at)| row.get(at).parse() == Ok(0.0));
    let binary = rows.iter().all(|row| row.fields[..width].iter().all(|cell| is_binary(cell)));
    let symmetric = || (0..width).all(|a| (0..a).all(|b| rows[a].get(b) == rows[b].get(a)));
    (width > WIDEST_EDGE_LIST && (!has_header || hollow))
        || (rows.len() == width && (hollow || binary || (width > 3 && symmetric())))
}

fn is_incidence_matrix(rows: &[Row]) -> bool {
    let is_flags = |row: &Row| row.width() > 3 && (1..row.width()).all(|at| is_binary(row.get(at)));
    rows.len() > 1 && rows.iter().all(is_flags)
}

/// Whether a row is like `a: b c`, `a -> b, c` or `a b;`.
fn has_list_marks(row: &Row) -> bool {
    let is_one_edge = row.width() == 3 && arrow(row.get(1)).is_some();
    let words = || row.get(0).split(' ').chain([row.get(1)]);
    let spaced_arrow = || !row.text.contains([',', ';', '\t']) && row.text.contains(" -> ");
    row.get(0).ends_with(':')
        || row.get(1) == ":"
        || (row.get(0).split_once(": ").is_some_and(|(tail, head)| is_id(tail) && is_id(head)))
        || (row.width() <= 2 + usize::from(is_one_edge) && row.get(row.width() - 1).ends_with(';'))
        || (!is_one_edge && (words().any(|word| arrow(word).is_some()) || spaced_arrow()))
}

/// In a regular graph all rows have one width, and each neighbour names the vertex back.
fn is_regular_list(rows: &[Row]) -> bool {
    let is_mutual = |row: &Row| {
        let (vertex, neighbours) = (&row.fields[0], &row.fields[1..row.width()]);
        let lists_back = |name: &str| {
            rows.iter().any(|other| other.get(0) == name && other.fields[1..].contains(vertex))
        };
        (3..=WIDEST_EDGE_LIST).contains(&row.width())
            && (row.width() > 3 || !is_id(row.get(2)) || rows.len() > 3)
            && row.get(1) != row.get(2)
            && neighbours.iter().all(|name| name != vertex && lists_back(name))
    };
    has_one_row_per_vertex(rows) && rows.iter().all(is_mutual)
}

/// A spreadsheet pads the short rows of an adjacency list with empty cells.
fn is_padded_list(rows: &[Row]) -> bool {
    let widest = rows.iter().map(Row::width).max().unwrap_or(0);
    let holds_vertices = |column: usize| {
        (widest > 3 || rows.iter().any(|row| is_word(row.get(column))))
            && (links_up(rows, [0, column]) || links_up(rows, [1, column]))
    };
    rows.iter().all(|row| row.fields.len() == rows[0].fields.len())
        && rows.iter().any(|row| row.width() < widest)
        && has_one_row_per_vertex(rows)
        && (2..widest.min(WIDEST_EDGE_LIST)).any(holds_vertices)
}

fn has_one_row_per_vertex(rows: &[Row]) -> bool {
    rows.iter().map(|row| row.get(0)).collect::<FxHashSet<_>>().len() == rows.len()
}
