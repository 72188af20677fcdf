//! Tells a header from an edge, and finds the columns that it names.

use super::fields::{Fields, is_id, is_number};
use crate::formats::ReadOptions;
use crate::formats::text::weight::weight_rank;

/// How far down a header may stand, under titles and notes.
const MAX_TITLE_ROWS: usize = 20;

/// What headers call the two ends, best first.
const END_NAMES: [[&str; 2]; 11] = [
    ["source", "target"],
    ["from", "to"],
    ["src", "dst"],
    ["src", "dest"],
    ["src", "tgt"],
    ["src", "trg"],
    ["source", "destination"],
    ["source", "dest"],
    ["origin", "destination"],
    ["origin", "dest"],
    ["sender", "receiver"],
];

/// Words that qualify a column's name, as in `FromNodeId`, or are numbered, as in `node1`.
const NOUNS: [&str; 8] = ["id", "node", "vertex", "name", "label", "user", "gene", "protein"];

pub(super) struct Header {
    /// Its position among the rows. Those before it are titles.
    pub(super) row: usize,
    /// Only the contrast with the rows below marks it as a header.
    pub(super) is_guess: bool,
}

pub(super) fn find(rows: &[Fields], options: &ReadOptions) -> Option<Header> {
    let candidates = || 0..rows.len().min(MAX_TITLE_ROWS);
    let by_name = candidates().find(|&row| {
        let fields = &rows[row];
        // Vertices too are called `node1`, so a row like those above it needs better evidence.
        let follows_its_like = rows[..row].iter().any(|above| above.len() == fields.len());
        let is_clear = |ends: &[usize; 2]| !follows_its_like || !fields[ends[0]].ends_with('1');
        is_asked_for(fields, options)
            || named_ends(fields).filter(is_clear).is_some_and(|ends| !recurs(&rows[row..], ends))
    });
    if let Some(row) = by_name {
        return Some(Header { row, is_guess: false });
    }
    let row = candidates().find(|&row| stands_out(&rows[row..]))?;
    let is_title = |fields: &Fields| !fields.iter().take(2).all(|field| is_id(field));
    let titled = rows[..row].iter().all(|fields| fields.len() < 2 || is_title(fields));
    (titled && (row < 3 || rows.len() > 3 * row)).then_some(Header { row, is_guess: true })
}

/// Whether the row has every column that the user asked for by name, and there is one.
pub(super) fn is_asked_for(fields: &Fields, options: &ReadOptions) -> bool {
    let asked = [&options.source_column, &options.target_column, &options.weight_column];
    let mut names = asked.into_iter().flatten().filter(|name| name.parse::<usize>().is_err());
    names.clone().next().is_some() && names.all(|name| position(fields, name).is_some())
}

pub(super) fn position(fields: &Fields, name: &str) -> Option<usize> {
    let exact = fields.iter().position(|field| field == name);
    exact.or_else(|| fields.iter().position(|field| field.to_lowercase() == name.to_lowercase()))
}

/// The columns of the two ends, if the row gives them usual names.
pub(super) fn named_ends(fields: &Fields) -> Option<[usize; 2]> {
    let simplify = |field: &str| field.to_lowercase().replace([' ', '_', '-', '.', ':', '#'], "");
    let names: Vec<String> = fields.iter().map(|field| simplify(field)).collect();
    let stems: Vec<&str> = names.iter().map(|name| stem(name)).collect();
    let exact = |wanted: &str| names.iter().position(|name| name == wanted);
    let column = |wanted| exact(wanted).or_else(|| stems.iter().position(|stem| *stem == wanted));
    let usual = END_NAMES.iter().find_map(|[tail, head]| Some([column(*tail)?, column(*head)?]));
    usual.or_else(|| {
        let numbered = |noun, number| exact(&format!("{noun}{number}"));
        let pairs = NOUNS.iter().flat_map(|noun| [(noun, '1', '2'), (noun, 'a', 'b')]);
        let mut pairs = pairs.map(|(noun, a, b)| Some([numbered(noun, a)?, numbered(noun, b)?]));
        // Fields disagree on whether an arc leaves its head or its tail, so order decides.
        let by_order = || Some([exact("head")?, exact("tail")?]).map(|[a, b]| [a.min(b), a.max(b)]);
        pairs.find_map(|ends| ends).or_else(by_order)
    })
}

fn stem(name: &str) -> &str {
    NOUNS.iter().fold(name, |name, noun| {
        name.strip_suffix(noun).or(name.strip_prefix(noun)).unwrap_or(name)
    })
}

/// Whether later rows have vertices called like these columns of the first, which is then an
/// edge: `node1 node2` above `node2 node3`, or above `node3 node4`.
fn recurs(rows: &[Fields], columns: [usize; 2]) -> bool {
    let unnumbered = |name: &str| name.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
    let names = columns.map(|column| unnumbered(&rows[0][column]));
    let later = rows.iter().filter(|&fields| *fields != rows[0]);
    let mut ends = later.flat_map(|fields| columns.into_iter().filter_map(|at| fields.get(at)));
    ends.any(|end| names.contains(&unnumbered(end)) && !is_id(end))
}

/// Whether the first row has words where all the rows below have numbers.
fn stands_out(rows: &[Fields]) -> bool {
    let [first, second, ..] = rows else { return false };
    let below = &rows[1..];
    if first.len() < 2 {
        return false;
    }
    // pandas leaves its index column without a name.
    if first[0].is_empty() && below.iter().all(|fields| !fields[0].is_empty()) {
        return first.len() >= 3;
    }
    let is_word = |field: &str| !is_number(field) && !is_missing(field);
    let contrasts = |column: usize| {
        let fits = |fields: &Fields| {
            fields == first || fields.get(column).is_none_or(|field| !is_word(field))
        };
        second.get(column).is_some_and(|field| is_number(field))
            && is_word(&first[column])
            && below.iter().all(fits)
    };
    let is_used =
        |name| below.iter().any(|row| row != first && row.iter().take(2).any(|f| f == name));
    let has_weight = first[2..].iter().any(|name| weight_rank(name, None).is_some());
    first[..2].iter().all(|name| is_word(name) && !is_used(name))
        && (has_weight || (contrasts(0) && contrasts(1)) || (2..first.len()).any(contrasts))
}

/// Whether a field is how some tool writes a number that it does not have.
pub(super) fn is_missing(field: &str) -> bool {
    let spellings = ["", "na", "n/a", "#n/a", "nan", "null", "none", "inf", "-inf", "infinity"];
    spellings.iter().any(|spelling| field.eq_ignore_ascii_case(spelling))
}
