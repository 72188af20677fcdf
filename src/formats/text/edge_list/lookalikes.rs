//! Tables that would pass for an edge list with its ends in the first two columns, but are not:
//! matrices, adjacency lists, and edge lists with their ends elsewhere.

use rustc_hash::FxHashSet;

use super::columns::arrow;
use crate::error::Result;
use crate::formats::text::column_names::{is_note_name, is_row_name, weight_rank};
use crate::formats::text::fields::{is_attributes, is_id, is_number, is_word};
use crate::formats::text::table::{Row, links_up};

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
    } else if has_labelled_rows(has_header, rows) {
        format!(
            "this looks like a matrix with labels on its rows; if its columns stand for the same \
             vertices, pass `format=matrix`, or {IF_IT_IS_EDGES}"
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

/// Whether each row is a label and then numbers that are no ids: flags, fractions or mostly zeros.
fn has_labelled_rows(has_header: bool, rows: &[Row]) -> bool {
    // A first row of words is a header, though nothing else may have marked it as one.
    let rows = &rows[usize::from(rows[0].fields.iter().all(|cell| is_word(cell)))..];
    let cells = || rows.iter().flat_map(|row| &row.fields[1..]);
    let zeros = |column| rows.iter().filter(|row| row.get(column).parse() == Ok(0.0)).count();
    let is_fraction = |cell: &str| cell.parse::<f64>().is_ok_and(|value| value.fract() != 0.0);
    rows.len() > 1
        && rows.iter().all(|row| row.width() > 3 && (has_header || is_word(row.get(0))))
        && are_distinct(rows, 0)
        && cells().all(|cell| !is_word(cell))
        && (((1..=3).all(|column| zeros(column) > 0) && cells().all(|cell| is_binary(cell)))
            || (1..=3).all(|column| 2 * zeros(column) >= rows.len())
            || rows.iter().any(|row| {
                is_word(row.get(0)) && is_fraction(row.get(1)) && is_fraction(row.get(2))
            }))
}

/// Whether a row is like `a: b c`, `a -> b, c` or `a b;`.
fn has_list_marks(row: &Row) -> bool {
    let is_one_edge = row.width() == 3 && arrow(row.get(1)).is_some();
    let words = || row.get(0).split(' ').chain([row.get(1)]);
    let spaced_arrow = || !row.text.contains([',', ';', '\t']) && row.text.contains(" -> ");
    row.get(0).ends_with(':')
        || matches!(row.get(1), ":" | "<-")
        || (row.get(0).split_once(": ").is_some_and(|(tail, head)| is_id(tail) && is_id(head)))
        || ((row.width() == 2 || is_one_edge) && row.get(row.width() - 1).ends_with([';', ',']))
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
    are_distinct(rows, 0) && rows.iter().all(is_mutual)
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
        && are_distinct(rows, 0)
        && (2..widest.min(WIDEST_EDGE_LIST)).any(holds_vertices)
}

/// Whether nothing speaks against the columns `first` and `first + 1` of a header being the ends.
pub(super) fn could_be_ends(names: &[String], rows: &[Row], first: usize) -> bool {
    let name = |offset: usize| names.get(first + offset).map_or("", |name| name);
    let is_weight = |offset: usize| weight_rank(name(offset), None).is_some();
    if (0..2).any(|end| is_note_name(name(end)) || (is_weight(end) && name(end).len() > 1)) {
        return false;
    }
    let has_room = !name(2).is_empty() && !is_weight(2);
    // `id` may be a vertex's, as in `id,parent,depth`.
    let is_a_vertex = name(0).eq_ignore_ascii_case("id")
        && links_up(rows, [first, first + 1])
        && !links_up(rows, [first + 1, first + 2]);
    let numbers_rows = is_row_name(name(0))
        && (has_room || name(1).eq_ignore_ascii_case("name"))
        && !is_a_vertex
        && are_distinct(rows, first);
    let has_rival = has_room && rival_ends(rows, [first, first + 1]).is_some();
    !numbers_rows && !has_rival
}

/// Two other columns that are as likely to be the ends as `tail` and `head` are.
pub(super) fn rival_ends(rows: &[Row], [tail, head]: [usize; 2]) -> Option<[usize; 2]> {
    let (next, first) = (head + 1, rows.first()?);
    let all =
        |column: usize, test: &dyn Fn(&str) -> bool| rows.iter().all(|row| test(row.get(column)));
    if rows.iter().any(|row| row.width() != first.width()) {
        return None;
    }
    let ends_meet = links_up(rows, [tail, head]);
    if all(next, &is_word) {
        // As in `a likes b`, or `2024-01-01 a b`.
        return [[tail, next], [head, next]]
            .into_iter()
            .find(|&pair| !ends_meet && links_up(rows, pair));
    }
    // Two ids may follow a link's number, a time, or a letter such as `e`.
    let value = |row: &Row| row.get(tail).parse::<i64>().ok();
    let steps = || rows.windows(2).map(|two| value(&two[1])?.checked_sub(value(&two[0])?));
    let is_numbered = rows.len() > 3 && steps().all(|step| step == Some(1));
    let is_timed =
        rows.len() > 3 && first.get(tail).len() >= 9 && steps().all(|step| step >= Some(0));
    let is_lettered =
        first.get(tail).len() == 1 && all(tail, &|cell| is_word(cell) && cell == first.get(tail));
    let has_length = all(next + 1, &|cell| is_number(cell) && cell.contains('.'));
    let is_rival =
        (is_numbered && has_length) || (!ends_meet && (is_numbered || is_timed || is_lettered));
    (is_rival && rows.len() > 1 && links_up(rows, [head, next])).then_some([head, next])
}

fn are_distinct(rows: &[Row], column: usize) -> bool {
    rows.iter().map(|row| row.get(column)).collect::<FxHashSet<_>>().len() == rows.len()
}
