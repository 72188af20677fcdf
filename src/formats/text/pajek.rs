//! Pajek: `*Vertices n` with their labels, and then sections of arcs or edges.

use std::collections::BTreeMap;

use super::collector::Collector;
use super::declared::{labelled, unescaped};
use super::fields::{is_missing, number};
use super::lines::{Lines, Place, quoted};
use super::numbering::Vertices;
use super::store::Kind;
use crate::error::Result;

#[derive(Clone, Copy)]
enum Section {
    /// Text before the first vertex, or the values of a project file's partition or vector.
    Skipped,
    Vertices,
    /// `tail head [weight]`
    Pairs(Kind),
    /// `tail head head ...`
    Lists(Kind),
    /// The number of cells read.
    Matrix(u64),
}

struct Network<'a, 'c, 'w> {
    collector: &'a mut Collector<'c, 'w>,
    section: Section,
    vertex_count: Option<u32>,
    /// In a two-mode network, the number of vertices in the first mode; otherwise 0.
    first_mode: u32,
    labels: BTreeMap<u32, String>,
    has_arcs: bool,
}

pub(super) fn read(lines: &mut Lines, collector: &mut Collector) -> Result<Vertices> {
    let mut network = Network {
        collector,
        section: Section::Skipped,
        vertex_count: None,
        first_mode: 0,
        labels: BTreeMap::new(),
        has_arcs: false,
    };
    let mut has_text = false;
    while let Some((line, place)) = lines.next()? {
        let line = line.trim();
        if line.is_empty() || line.starts_with(['%', '#']) {
            continue;
        }
        has_text = true;
        match line.strip_prefix('*') {
            None => network.entry(line, place)?,
            Some(heading) if network.begin(heading, place)? => {}
            Some(_) => break,
        }
    }
    let end = lines.place();
    network.end_section(end)?;
    if has_text && network.vertex_count.is_none() {
        return Err(end.error("the file ends with no *Vertices line"));
    }
    let count = network.vertex_count.unwrap_or(0);
    let labels = network.labels.values().map(|label| Some(&label[..]));
    Ok(labelled(labels, count as usize, "label", end).unwrap_or(Vertices::from_one(count)))
}

impl Network<'_, '_, '_> {
    /// Starts a section, and tells whether it still belongs to the first network.
    fn begin(&mut self, heading: &str, place: Place) -> Result<bool> {
        self.end_section(place)?;
        let mut words = heading.split_whitespace();
        let name = words.next().unwrap_or("").to_ascii_lowercase();
        self.section = match (&name[..], self.vertex_count, self.section) {
            ("vertices", None, _) => {
                let count = self.collector.vertex_count(words.next(), place)?;
                let first_mode = words.next().and_then(|word| word.parse().ok());
                self.first_mode = first_mode.filter(|&first| first < count).unwrap_or(0);
                self.vertex_count = Some(count);
                Section::Vertices
            }
            ("network", None, _)
            | ("vertices", _, Section::Skipped)
            | ("partition" | "vector" | "permutation" | "cluster" | "hierarchy", ..) => {
                Section::Skipped
            }
            ("network" | "vertices", ..) => {
                place.warn("another network starts here; only the first is read");
                self.section = Section::Skipped;
                return Ok(false);
            }
            ("arcs", Some(_), _) => Section::Pairs(Kind::Arc),
            ("edges", Some(_), _) => Section::Pairs(Kind::Edge),
            ("arcslist", Some(_), _) => Section::Lists(Kind::Arc),
            ("edgeslist", Some(_), _) => Section::Lists(Kind::Edge),
            ("matrix", Some(_), _) => Section::Matrix(0),
            (_, None, _) => return Err(place.error("expected *Vertices before this section")),
            _ => return Err(place.error(format!("cannot read a section {}", quoted(&name)))),
        };
        // Pajek writes both headings even when one section is empty.
        if let Section::Pairs(Kind::Edge) | Section::Lists(Kind::Edge) = self.section {
            self.collector.undirected = !self.has_arcs;
        }
        Ok(true)
    }

    fn end_section(&self, place: Place) -> Result<()> {
        let (rows, columns) = self.matrix_shape();
        match self.section {
            Section::Matrix(cells) if cells != rows * columns => {
                Err(place.error(format!("the {rows} by {columns} matrix ends after {cells} cells")))
            }
            _ => Ok(()),
        }
    }

    fn matrix_shape(&self) -> (u64, u64) {
        let (count, first_mode) = (self.vertex_count.unwrap_or(0).into(), self.first_mode.into());
        (if first_mode == 0 { count } else { first_mode }, count - first_mode)
    }

    fn entry(&mut self, line: &str, place: Place) -> Result<()> {
        let count = self.vertex_count.unwrap_or(0);
        let mut words = line.split_ascii_whitespace();
        match self.section {
            Section::Skipped => Ok(()),
            Section::Vertices => {
                let (first, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
                let label =
                    label(rest.trim_start()).ok_or_else(|| place.error("a quote is open"))?;
                match self.labels.insert(place.vertex(Some(first), count)?, unescaped(label).into())
                {
                    Some(_) => Err(place.error(format!("vertex {first} is declared twice"))),
                    None => Ok(()),
                }
            }
            Section::Pairs(kind) => {
                let ends = [place.vertex(words.next(), count)?, place.vertex(words.next(), count)?];
                // Drawing attributes may follow the ends directly.
                let is_weight = |word: &&str| {
                    number(word).is_some()
                        || is_missing(word)
                        || !word.starts_with(char::is_alphabetic)
                };
                let weight = words
                    .next()
                    .filter(is_weight)
                    .filter(|word| !word.starts_with(['[', '"', '{']));
                self.link(kind, ends, weight, place)
            }
            Section::Lists(kind) => {
                let tail = place.vertex(words.next(), count)?;
                for word in words {
                    let head = place.vertex(Some(word.trim_start_matches('-')), count)?;
                    self.link(kind, [tail, head], None, place)?;
                }
                Ok(())
            }
            Section::Matrix(first) => {
                for (cell, word) in (first..).zip(words) {
                    self.section = Section::Matrix(cell + 1);
                    self.cell(cell, word, place)?;
                }
                Ok(())
            }
        }
    }

    fn cell(&mut self, cell: u64, word: &str, place: Place) -> Result<()> {
        let (rows, columns) = self.matrix_shape();
        if cell >= rows * columns {
            return Err(place.error(format!("the matrix has more than {rows} by {columns} cells")));
        }
        let ends = [(cell / columns) as u32, (cell % columns) as u32 + self.first_mode];
        let kind = if self.first_mode == 0 { Kind::Arc } else { Kind::Edge };
        match number(word) {
            None => Err(place.error(format!("expected a number, found {}", quoted(word)))),
            Some(0.0) => Ok(()),
            Some(_) => self.link(kind, ends, Some(word), place),
        }
    }

    fn link(&mut self, kind: Kind, ends: [u32; 2], weight: Option<&str>, at: Place) -> Result<()> {
        if kind == Kind::Arc {
            self.has_arcs = true;
            self.collector.undirected = false;
        }
        self.collector.link_weighing_one_by_default(kind, ends, weight, at)
    }
}

/// The label at the start of `text`, or `None` if its quote is never closed.
fn label(text: &str) -> Option<&str> {
    let Some(inside) = text.strip_prefix('"') else {
        return Some(text.split_ascii_whitespace().next().unwrap_or(""));
    };
    // networkx does not escape a quote inside a label, so the closing one is that before a blank.
    let mut quotes = inside.match_indices('"').map(|(end, _)| inside.split_at(end));
    let closing = quotes.find(|(_, rest)| rest.len() == 1 || rest[1..].starts_with([' ', '\t']));
    closing.map(|(label, _)| label)
}
