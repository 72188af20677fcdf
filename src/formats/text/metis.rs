//! METIS: a header `n m [fmt [ncon]]`, and then line i lists the neighbours of vertex i.
//!
//! The digits of `fmt` say whether there are vertex sizes, vertex weights and edge weights.

use xxhash_rust::xxh3::xxh3_64;

use super::collector::Collector;
use super::lines::{Lines, Place};
use super::numbering::Vertices;
use super::store::Kind;
use crate::error::Result;

/// Where the neighbours stand in a vertex's line.
struct Shape {
    /// The vertex's own size and weights come first.
    leading_words: usize,
    edge_weights: bool,
}

impl Shape {
    /// From the words of the header that follow the two counts.
    fn parse<'a>(mut words: impl Iterator<Item = &'a str>) -> Option<Self> {
        let mut next = || words.next().map_or(Some(0), |word| word.parse::<u16>().ok());
        let (code, constraints) = (next()?, usize::from(next()?).max(1));
        let [sizes, vertex_weights, edge_weights] = [code / 100, code / 10 % 10, code % 10];
        (sizes.max(vertex_weights).max(edge_weights) <= 1 && words.next().is_none()).then(|| Self {
            leading_words: usize::from(sizes) + usize::from(vertex_weights) * constraints,
            edge_weights: edge_weights == 1,
        })
    }
}

/// Whether the start of a file fits its first line as a METIS header, and cannot be a table.
pub(super) fn is_plausible(start: &str, is_whole_file: bool) -> bool {
    let whole_lines = if is_whole_file { start } else { &start[..start.rfind('\n').unwrap_or(0)] };
    let mut lines = whole_lines.lines().filter(|line| !line.starts_with('%'));
    let mut header = lines.find(|line| !line.trim().is_empty()).unwrap_or("").split_whitespace();
    let mut count = || header.next()?.parse::<usize>().ok();
    let (Some(vertices), Some(edges), Some(shape)) = (count(), count(), Shape::parse(header))
    else {
        return false;
    };
    let widths: Vec<usize> = lines.map(|line| line.split_whitespace().count()).collect();
    let (rows, surplus) = widths.split_at(vertices.min(widths.len()));
    let neighbours = rows.iter().map(|width| width.saturating_sub(shape.leading_words));
    let ends = neighbours.sum::<usize>() / (1 + usize::from(shape.edge_weights));
    let fits = if is_whole_file {
        rows.len() + 1 >= vertices && ends == edges.saturating_mul(2)
    } else {
        ends / 2 <= edges
            && rows.iter().filter(|width| !(2..=3).contains(*width)).count() > rows.len() / 20
    };
    let mut filled = rows.iter().filter(|&&width| width > 0);
    let ragged =
        filled.next().is_some_and(|first| *first == 1 || filled.any(|width| width != first));
    fits && ragged && surplus.iter().all(|&width| width == 0)
}

pub(super) fn read(lines: &mut Lines, collector: &mut Collector) -> Result<Vertices> {
    let Some((vertex_count, edge_count, shape)) = read_header(lines, collector)? else {
        return Ok(Vertices::from_one(0));
    };
    // Each edge is listed from both of its ends. The digests of the two listings cancel.
    let (mut tail, mut ends, mut loops, mut imbalance) = (0, 0, 0, 0u64);
    let as_listed = collector.options.directed == Some(true);
    while let Some((line, place)) = lines.next()? {
        let line = line.trim();
        if line.starts_with('%') || (line.is_empty() && tail == vertex_count) {
            continue;
        }
        if tail == vertex_count {
            return Err(place.error(format!(
                "the METIS header declares only {vertex_count} vertices; if this is an edge list, \
                 pass `format=edgelist`"
            )));
        }
        let mut words = line.split_ascii_whitespace();
        for _ in 0..shape.leading_words {
            place.count(words.next(), "a vertex size or weight")?;
        }
        while let Some(word) = words.next() {
            let head = place.vertex(Some(word), vertex_count)?;
            let text = shape.edge_weights.then(|| edge_weight(words.next(), place)).transpose()?;
            let weight = collector.weight(text, place)?;
            let edge = [u64::from(tail.min(head)), u64::from(tail.max(head)), weight.to_bits()];
            let sign = tail.cmp(&head) as i64 as u64;
            imbalance =
                imbalance.wrapping_add(xxh3_64(bytemuck::bytes_of(&edge)).wrapping_mul(sign));
            ends += 1;
            loops += u64::from(tail == head);
            if as_listed || tail <= head {
                collector.push(Kind::Arc, [tail, head], weight);
            }
        }
        tail += 1;
    }

    let place = lines.place();
    // A self loop may be listed once or twice, and a directed file counts its arcs.
    let listings = edge_count.saturating_mul(2);
    let complete = (ends..=ends + loops).contains(&listings) || (as_listed && ends == edge_count);
    // The blank line of an isolated last vertex vanishes with the last newline.
    if !(complete && tail + 1 == vertex_count) {
        place.check_total(tail.into(), vertex_count.into(), "vertex lines")?;
    }
    if imbalance != 0 && !as_listed {
        return Err(place.error(
            "some edge is not listed alike from both of its ends, as METIS requires; pass \
             `directed` to read each neighbour as an arc",
        ));
    }
    if !complete {
        place.check_total(ends / 2, edge_count, "edges")?;
    }
    collector.undirected = !as_listed;
    if as_listed {
        log::info!("METIS graphs are undirected; with `directed` each neighbour listed is an arc");
    }
    Ok(Vertices::from_one(vertex_count))
}

fn edge_weight<'a>(word: Option<&'a str>, place: Place) -> Result<&'a str> {
    word.ok_or_else(|| place.error("the last neighbour lacks the weight that the header promises"))
}

fn read_header(lines: &mut Lines, collector: &Collector) -> Result<Option<(u32, u64, Shape)>> {
    while let Some((line, place)) = lines.next()? {
        let mut words = line.split_whitespace().peekable();
        if words.peek().is_none_or(|word| word.starts_with('%')) {
            continue;
        }
        let vertex_count = collector.vertex_count(words.next(), place)?;
        let edge_count = words.next().and_then(|word| word.parse().ok());
        let (edge_count, shape) = edge_count.zip(Shape::parse(words)).ok_or_else(|| {
            place.error("a METIS header is \"vertices edges [fmt [ncon]]\", with fmt from 0 to 111")
        })?;
        return Ok(Some((vertex_count, edge_count, shape)));
    }
    Ok(None)
}
