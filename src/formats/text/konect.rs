//! KONECT: an edge list under the comments `% sym|asym|bip WEIGHTS` and `% LINKS ROWS COLUMNS`.

use super::collector::Collector;
use super::edge_list::{self, Layout};
use super::lines::Lines;
use super::numbering::{Numbering, Vertices};
use crate::error::Result;

/// The word `sym`, `asym` or `bip`, if this line is KONECT's first.
pub(super) fn structure(line: &str) -> Option<&str> {
    let word = line.trim().strip_prefix('%')?.split_whitespace().next()?;
    matches!(word, "sym" | "asym" | "bip").then_some(word)
}

pub(super) fn read(lines: &mut Lines, collector: &mut Collector) -> Result<Vertices> {
    let mut header = lines.block()?.lines().filter(|line| !line.trim().is_empty());
    let structure = header.next().and_then(structure);
    // The other two numbers count distinct tails and heads, and so say nothing about vertices.
    let declared = header.next().and_then(|line| {
        let counts = line.strip_prefix('%')?.split_whitespace().map(|word| word.parse().ok());
        counts.collect::<Option<Vec<u64>>>().filter(|counts| counts.len() == 3)?.first().copied()
    });
    collector.undirected = matches!(structure, Some("sym" | "bip"));
    let mut layout = Layout::fixed(collector.options)?;
    if structure == Some("bip") {
        log::info!("the graph is bipartite, so its vertices are named left:ID and right:ID");
        layout.prefixes = Some(["left:", "right:"]);
    }
    let (vertices, found) = edge_list::read_rows(lines, &layout, Numbering::new(), collector)?;
    if let Some(declared) = declared.filter(|&declared| found < declared) {
        lines.place().check_total(found, declared, "links")?;
    }
    Ok(vertices)
}
