//! LDBC Graphalytics: `NAME.v` lists the vertices, `NAME.e` the edges, and `NAME.properties`, if it
//! is there, gives the direction.

use std::path::{Path, PathBuf};

use super::collector::Collector;
use super::detect::extension;
use super::edge_list::{self, Layout, Links};
use super::lines::Lines;
use super::numbering::{Numbering, Vertices};
use super::unpack::{self, COMPRESSED};
use crate::error::{Error, Result};

/// `lines` may be those of either file.
pub(super) fn read(lines: &mut Lines, collector: &mut Collector) -> Result<Vertices> {
    let path = lines.place().path;
    if let Some(properties) = sibling(path, "properties") {
        collector.undirected = Lines::read(&properties, says_undirected)?;
    }
    if extension(path) == "v" {
        let missing = || Error::input(path, "this lists vertices, but no .e file is beside it");
        let edges = sibling(path, "e").ok_or_else(missing)?;
        let numbering = read_vertices(lines)?;
        return Lines::read(&edges, |edges| read_edges(edges, numbering, path, collector));
    }
    let Some(vertices) = sibling(path, "v") else {
        log::warn!("{} has no .v file beside it, so isolated vertices are lost", path.display());
        return edge_list::read(lines, collector);
    };
    read_edges(lines, Lines::read(&vertices, read_vertices)?, &vertices, collector)
}

fn read_vertices(lines: &mut Lines) -> Result<Numbering> {
    let mut numbering = Numbering::new();
    while let Some((line, place)) = lines.next()? {
        if let Some(label) = line.split_whitespace().next().filter(|word| !word.starts_with('#')) {
            numbering.ticket(label, place)?;
        }
    }
    Ok(numbering)
}

fn read_edges(
    lines: &mut Lines,
    numbering: Numbering,
    vertex_file: &Path,
    collector: &mut Collector,
) -> Result<Vertices> {
    let layout = Layout::fixed(lines, collector.options)?;
    let listed = (vertex_file.display().to_string(), numbering.len());
    let mut links = Links::new(&layout.columns, numbering, collector, lines.place());
    links.listed = Some(listed);
    links.read(lines, &layout)?;
    Ok(links.finish())
}

fn says_undirected(lines: &mut Lines) -> Result<bool> {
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
    let in_archive = || Some(plain.with_extension(extension)).filter(|path| unpack::exists(path));
    candidates.find(|candidate| candidate.is_file()).or_else(in_archive)
}
