//! LDBC Graphalytics: `NAME.v` lists the vertices, `NAME.e` the edges, and `NAME.properties`, if it
//! is there, gives the direction.

use std::path::{Path, PathBuf};

use super::collector::Collector;
use super::detect::{COMPRESSED, extension};
use super::edge_list::{self, Layout};
use super::lines::Lines;
use super::numbering::{Numbering, Vertices};
use crate::error::{Error, Result};

/// `lines` may be those of either file.
pub(super) fn read(lines: &mut Lines, collector: &mut Collector) -> Result<Vertices> {
    let path = lines.place().path;
    if let Some(properties) = sibling(path, "properties") {
        collector.undirected = says_undirected(&properties)?;
    }
    if extension(path) == "v" {
        let missing = || Error::input(path, "this lists vertices, but no .e file is beside it");
        let edges = sibling(path, "e").ok_or_else(missing)?;
        return read_pair(lines, &mut Lines::open(&edges)?, collector);
    }
    match sibling(path, "v") {
        Some(vertices) => read_pair(&mut Lines::open(&vertices)?, lines, collector),
        None => {
            log::warn!(
                "{} has no .v file beside it, so isolated vertices are lost",
                path.display()
            );
            edge_list::read(lines, collector)
        }
    }
}

fn read_pair(
    vertices: &mut Lines,
    edges: &mut Lines,
    collector: &mut Collector,
) -> Result<Vertices> {
    let mut numbering = Numbering::new();
    while let Some((line, place)) = vertices.next()? {
        if let Some(label) = line.split_whitespace().next().filter(|word| !word.starts_with('#')) {
            numbering.ticket(label, place)?;
        }
    }
    let mut layout = Layout::fixed(collector.options)?;
    layout.vertex_file = Some(vertices.place().path.display().to_string());
    Ok(edge_list::read_rows(edges, &layout, numbering, collector)?.0)
}

fn says_undirected(properties: &Path) -> Result<bool> {
    let mut lines = Lines::open(properties)?;
    while let Some((line, _)) = lines.next()? {
        let setting = line.split_once('=').filter(|_| !line.starts_with('#'));
        if let Some((_, value)) = setting.filter(|(key, _)| key.trim().ends_with(".directed")) {
            return Ok(value.trim().eq_ignore_ascii_case("false"));
        }
    }
    Ok(false)
}

/// The file beside `path` that has this extension, compressed or not.
fn sibling(path: &Path, extension: &str) -> Option<PathBuf> {
    let is_compressed = COMPRESSED.iter().any(|suffix| path.to_string_lossy().ends_with(suffix));
    let plain = if is_compressed { path.with_extension("") } else { path.to_owned() };
    let suffixes = [""].into_iter().chain(COMPRESSED);
    let mut candidates = suffixes.map(|suffix| plain.with_extension([extension, suffix].concat()));
    candidates.find(|candidate| candidate.is_file())
}
