//! KONECT: an edge list under the comments `% sym|asym|bip WEIGHTS` and `% LINKS ROWS COLUMNS`.

use indexmap::IndexMap;

use super::collector::Collector;
use super::edge_list::{Layout, Links};
use super::fields::number;
use super::lines::{Lines, quoted};
use super::numbering::{Numbering, Vertices};
use super::store::Kind;
use crate::error::Result;

const SIDES: [&str; 2] = ["left:", "right:"];

/// The word `sym`, `asym` or `bip`, if this line is KONECT's first.
pub(super) fn structure(line: &str) -> Option<&str> {
    let word = line.trim().strip_prefix('%')?.split_whitespace().next()?;
    matches!(word, "sym" | "asym" | "bip").then_some(word)
}

pub(super) fn read(lines: &mut Lines, collector: &mut Collector) -> Result<Vertices> {
    let start = lines.next_place();
    let mut header = lines.block()?.lines().filter(|line| !line.trim().is_empty());
    let first = header.next().unwrap_or("");
    let is_bipartite = structure(first) == Some("bip");
    let is_dynamic = structure(first).is_some() && first.split_whitespace().any(|w| w == "dynamic");
    collector.undirected = is_bipartite || structure(first) == Some("sym");
    let counts: Option<[u64; 3]> = header.next().and_then(|line| {
        let counts = line.strip_prefix('%')?.split_whitespace().map(|word| word.parse().ok());
        counts.collect::<Option<Vec<u64>>>()?.try_into().ok()
    });
    if is_bipartite {
        log::info!("the graph is bipartite, so its vertices are named left:ID and right:ID");
    }

    let layout = Layout::fixed(lines, collector.options)?;
    let prefixes = is_bipartite.then_some(SIDES);
    let (mut vertices, found) = if is_dynamic {
        read_events(lines, &layout, prefixes, collector)?
    } else {
        let mut links = Links::new(&layout.columns, Numbering::new(), collector, start);
        links.prefixes = prefixes;
        links.read(lines, &layout)?;
        let count = links.count;
        (links.finish(), count)
    };
    let Some([links, rows, columns]) = counts else { return Ok(vertices) };
    if found < links {
        lines.place().check_total(found, links, "links")?;
    }
    // In some files the last two numbers count distinct tails and heads instead of vertices.
    if rows == columns && vertices.are_within(rows) {
        vertices.fill_up_to(collector.check_vertex_count(rows, start.at(2))?);
    }
    Ok(vertices)
}

/// Reads the rows `tail head +1|-1 time`, which add and remove links, and keeps the links that
/// remain. Returns the vertices and the number of events.
fn read_events(
    lines: &mut Lines,
    layout: &Layout,
    prefixes: Option<[&str; 2]>,
    collector: &mut Collector,
) -> Result<(Vertices, u64)> {
    let (mut numbering, mut count) = (Numbering::new(), 0);
    // For each link, the time of its latest event and whether that added it.
    let mut latest: IndexMap<[u32; 2], (f64, bool)> = IndexMap::new();
    layout.dialect.read_all(lines, |row| {
        if row.fields.is_empty() {
            return Ok(());
        }
        let labels = layout.columns.ends.map(|end| row.get(end));
        let time = if row.get(3).is_empty() { Some(0.0) } else { number(row.get(3)) };
        let (Some(change @ (1.0 | -1.0)), Some(time), false) =
            (number(row.get(2)), time, labels.contains(&""))
        else {
            let found = quoted(row.text);
            return Err(row
                .place
                .error(format!("expected \"TAIL HEAD +1|-1 TIME\", found {found}")));
        };
        let mut ends = [0; 2];
        for (end, ticket) in ends.iter_mut().enumerate() {
            *ticket = match prefixes {
                Some(sides) => numbering.ticket(&[sides[end], labels[end]].concat(), row.place)?,
                None => numbering.ticket(labels[end], row.place)?,
            };
        }
        if collector.undirected {
            ends.sort_unstable();
        }
        let event = latest.entry(ends).or_insert((time, false));
        if time >= event.0 {
            *event = (time, change > 0.0);
        }
        count += 1;
        Ok(())
    })?;
    log::info!("the network is dynamic, so this is the graph after the last of {count} events");
    for (ends, (_, is_present)) in latest {
        if is_present {
            collector.link_weighing_one_by_default(Kind::Arc, ends, None, lines.place())?;
        }
    }
    Ok((numbering.finish(), count))
}
