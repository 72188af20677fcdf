//! Edge lists and CSV: one link a row, between ids or names.
//!
//! The first rows settle the [`Layout`]. After that, runs of plain integer rows take the fast path
//! in `plain`, and every other row goes through `rows`.

mod fields;
mod header;
mod layout;
mod plain;
mod rows;
mod sample;

use super::collector::Collector;
use super::lines::{Lines, Place};
use super::numbering::{Numbering, Vertices};
use super::store::Kind;
use crate::error::Result;
use crate::formats::ReadOptions;
use fields::is_attributes;
use sample::Sample;

pub(super) use layout::Layout;
pub(super) use rows::read_rows;

pub(super) fn read(lines: &mut Lines, collector: &mut Collector) -> Result<Vertices> {
    let is_preamble = |line: &str| line.trim().is_empty() || is_comment(line, true);
    let says_undirected = |line: &str| {
        line.trim_start_matches(['#', '%', ' ']).to_lowercase().starts_with("undirected graph")
    };
    loop {
        let block = lines.block()?;
        collector.undirected |= block.lines().take_while(|l| is_preamble(l)).any(says_undirected);
        match block.len() {
            bytes if bytes > 0 && block.lines().all(is_preamble) => lines.skip(bytes),
            _ => break,
        }
    }
    let start = lines.next_place();
    let sample = Sample::new(lines.block()?, start);
    // networkx's attributes have names, though no header gives them.
    let has_attributes = sample.rows.iter().any(|row| row.last().is_some_and(|f| is_attributes(f)));
    let weight_column = collector.options.weight_column.clone().filter(|_| !has_attributes);
    let layout =
        Layout::detect(&sample, &ReadOptions { weight_column, ..collector.options.clone() })?;
    let (apparent_count, first_row) = (sample.apparent_edge_count(), sample.place(0).line);

    let (vertices, count) = read_rows(lines, &layout, Numbering::new(), collector)?;
    if apparent_count.is_some_and(|apparent| apparent.checked_add(1) == Some(count)) {
        Place { line: first_row, ..start }
            .warn("read as an edge; if it counts the vertices and edges, put a # before it");
    }
    Ok(vertices)
}

fn is_comment(line: &str, marked_names: bool) -> bool {
    match line.trim_start().strip_prefix('#') {
        Some(rest) => !(marked_names && rest.starts_with(char::is_alphanumeric)),
        None => line.trim_start().starts_with('%') || line.starts_with("// "),
    }
}

/// What a value of the direction column called `column` says.
fn kind(column: &str, value: &str) -> Option<Kind> {
    let is_flag = column.eq_ignore_ascii_case("directed");
    match &value.to_ascii_lowercase()[..] {
        "directed" => Some(Kind::Arc),
        "undirected" | "mutual" => Some(Kind::Edge),
        "true" | "yes" | "1" if is_flag => Some(Kind::Arc),
        "false" | "no" | "0" if is_flag => Some(Kind::Edge),
        _ => None,
    }
}
