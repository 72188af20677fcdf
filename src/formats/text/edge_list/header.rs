//! Tells a header from an edge, and titles from both.

use crate::formats::ReadOptions;
use crate::formats::text::column_names::{self, is_note_name, is_row_name, weight_rank};
use crate::formats::text::fields::{is_id, is_number, is_word};
use crate::formats::text::lines::listed;
use crate::formats::text::table::{MAX_TITLE_ROWS, Row, Sample};

/// The row that names the columns, if there is one, and the rows below it.
pub(super) fn split<'s, 'a>(
    sample: &'s Sample<'a>,
    options: &ReadOptions,
) -> (Option<&'s Row<'a>>, &'s [Row<'a>]) {
    let rows = &sample.rows[..];
    let found = match options.header {
        Some(false) => None,
        Some(true) => by_name(rows, options).or_else(|| rows.iter().position(|r| r.width() > 1)),
        None => by_name(rows, options).or_else(|| by_contrast(rows, options)),
    };
    // With no header below it, only a phrase above a table of numbers is surely a title.
    let phrases = rows.iter().take_while(|row| row.width() == 1 && !is_id(row.get(0))).count();
    let is_numbers = |row: &Row| !row.fields.iter().any(|field| is_word(field));
    let titles =
        found.unwrap_or(if rows.get(phrases).is_some_and(is_numbers) { phrases } else { 0 });
    if let [first, ..] = &rows[..titles] {
        let last = rows[titles - 1].place.line;
        first.place.warn(format!("the text from here to line {last} is skipped as a title"));
    }
    if let Some(header) = found {
        return (Some(&rows[header]), &rows[header + 1..]);
    }
    let is_header = |comment: &&Row| {
        options.header.is_none()
            && rows.get(titles).is_some_and(|row| row.width() == comment.width())
            && (is_asked_for(comment, options)
                || column_names::named_ends(&comment.fields).is_some())
    };
    (sample.last_comment.as_ref().filter(is_header), &rows[titles..])
}

fn by_name(rows: &[Row], options: &ReadOptions) -> Option<usize> {
    (0..rows.len().min(MAX_TITLE_ROWS)).find(|&at| {
        let row = &rows[at];
        // Vertices too are called `node1`, so a row like those above it needs better evidence.
        let follows_its_like = rows[..at].iter().any(|above| above.width() == row.width());
        let named = column_names::named_ends(&row.fields);
        let is_weak = named.is_none_or(|[tail, _]| row.get(tail).ends_with(['0', '1']));
        let alike = || column_names::are_column_like([row.get(0), row.get(1)]).then_some([0, 1]);
        // A title may say "from" and "to", but not above columns that are there.
        let is_there =
            |end| rows.len() == at + 1 || rows[at + 1..].iter().any(|row| end < row.fields.len());
        // A vertex may be called `Target`, but no edge has a word where all others have a number.
        let heads_numbers = || {
            let below: Vec<&Row> = rows[at + 1..].iter().collect();
            !follows_its_like
                && (2..row.width()).any(|column| is_above_numbers(row, &below, column))
        };
        let is_clear = |ends: [usize; 2]| {
            !(is_weak && follows_its_like)
                && ends.into_iter().all(is_there)
                && (!recurs(&rows[at..], ends) || heads_numbers())
        };
        is_asked_for(row, options) || named.or_else(alike).is_some_and(is_clear)
    })
}

/// Whether the row has every column that the user asked for by name, and there is one.
fn is_asked_for(row: &Row, options: &ReadOptions) -> bool {
    let asked = [&options.source_column, &options.target_column, &options.weight_column];
    let mut names = asked.into_iter().flatten().filter(|name| name.parse::<usize>().is_err());
    names.clone().next().is_some()
        && names.all(|name| column_names::position(&row.fields, name).is_some())
}

/// Whether later rows have vertices called like these columns of the first, which is then an
/// edge: `node1 node2` above `node2 node3`, or above `node3 node4`.
fn recurs(rows: &[Row], columns: [usize; 2]) -> bool {
    fn unnumbered(name: &str) -> &str {
        name.trim_end_matches(|c: char| c.is_ascii_digit())
    }
    let names = columns.map(|column| unnumbered(rows[0].get(column)));
    let later = rows.iter().filter(|row| row.fields != rows[0].fields);
    let mut ends = later.flat_map(|row| columns.map(|column| row.get(column)));
    ends.any(|end| !end.is_empty() && !is_id(end) && names.contains(&unnumbered(end)))
}

fn by_contrast(rows: &[Row], options: &ReadOptions) -> Option<usize> {
    let at = (0..rows.len().min(MAX_TITLE_ROWS)).find(|&at| stands_out(&rows[at..]))?;
    let is_edge = |row: &Row| is_id(row.get(0)) && is_id(row.get(1));
    if rows[..at].iter().any(is_edge) || (at >= 3 && rows.len() <= 3 * at) {
        return None;
    }
    let header = &rows[at];
    let names = header.to_names();
    let is_plain = names[0].is_empty() || column_names::hinted_ends(&names).is_some();
    if !is_plain && options.source_column.is_none() {
        let names = listed(&names);
        header
            .place
            .warn(format!("{names} is read as a header; if it is an edge, pass `header=false`"));
    }
    Some(at)
}

/// Whether `row` has a word in a column where the rows `below` it have numbers.
fn is_above_numbers(row: &Row, below: &[&Row], column: usize) -> bool {
    is_word(row.get(column))
        && below.first().is_some_and(|next| is_number(next.get(column)))
        && !below.iter().any(|row| is_word(row.get(column)))
}

/// Whether the first row is unlike all those below it.
fn stands_out(rows: &[Row]) -> bool {
    let [first, below @ ..] = rows else { return false };
    let below: Vec<&Row> = below.iter().filter(|row| row.fields != first.fields).collect();
    if first.width() < 2 || below.is_empty() {
        return false;
    }
    // pandas gives its index column no name, and numbers any others that lack one.
    if first.get(0).is_empty() && below.iter().all(|row| !row.get(0).is_empty()) {
        return first.width() >= 3;
    }
    if first.fields.iter().zip(0..).all(|(name, number)| name.parse() == Ok(number)) {
        return below.len() > 1
            && below.iter().all(|row| is_word(row.get(0)) && is_word(row.get(1)));
    }
    let contrasts = |column: usize| is_above_numbers(first, &below, column);
    let is_new = |name: &str| !below.iter().any(|row| row.fields.iter().any(|field| field == name));
    let is_usual = |column: usize| {
        let name = first.get(column);
        is_new(name)
            && (is_note_name(name) || is_row_name(name) || weight_rank(name, None).is_some())
    };
    let has_ids = (contrasts(0) && (contrasts(1) || is_row_name(first.get(0))))
        || (below.len() >= 3 && (contrasts(0) || contrasts(1)));
    let is_measure = |at: usize| contrasts(at) || weight_rank(first.get(at), None).is_some();
    (0..2).all(|end| is_word(first.get(end)) && is_new(first.get(end)))
        && (has_ids
            || (2..first.width()).any(is_measure)
            || (0..first.width()).filter(|&column| is_usual(column)).count() >= 2)
}
