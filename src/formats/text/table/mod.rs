//! Delimited text, whatever it holds: an edge list, a matrix, or the weights of vertices.
//!
//! A [`Sample`] of the first rows settles the [`Dialect`] once, and every row is then split
//! strictly by it.

mod rows;
mod sample;

pub(in crate::formats) use rows::Row;
pub(super) use rows::{Dialect, is_comment};
pub(super) use sample::{MAX_TITLE_ROWS, Sample, links_up};
