//! Delimited text, whatever it holds: an edge list, a matrix, or the weights of vertices.
//!
//! A [`Sample`] of the first rows settles the [`Dialect`] once, and every row is then split
//! strictly by it.

mod rows;
mod sample;

use super::weight::number;

pub(in crate::formats) use rows::Row;
pub(super) use rows::{Dialect, is_comment};
pub(super) use sample::{MAX_TITLE_ROWS, Sample, links_up};

/// Whether a field is a number with a decimal point or comma.
pub(super) fn is_number(field: &str) -> bool {
    field.contains(|c: char| c.is_ascii_digit())
        && !field.ends_with(',')
        && number(&field.replacen(',', ".", 1)).is_some()
}

/// Whether a field is a number that could be a vertex id.
pub(super) fn is_id(field: &str) -> bool {
    !field.contains(',') && is_number(field)
}

/// Whether a field is how some tool writes a number that it does not have.
pub(super) fn is_missing(field: &str) -> bool {
    let spellings = ["", "na", "n/a", "#n/a", "nan", "null", "none", "inf", "-inf", "infinity"];
    spellings.iter().any(|spelling| field.eq_ignore_ascii_case(spelling))
}

pub(super) fn is_word(field: &str) -> bool {
    !is_number(field) && !is_missing(field)
}

/// Whether a field is the Python dictionary that networkx writes after the two ends.
pub(super) fn is_attributes(field: &str) -> bool {
    field.ends_with('}') && ["{}", "{'", "{\""].iter().any(|start| field.starts_with(start))
}
