//! Tells the format of a text file: by a mark in its content, or else by its name.

use std::path::Path;

use super::lines::Lines;
use super::{dimacs, konect, matrix_market, metis};
use crate::error::{Error, Result};
use crate::formats::Format;

/// The suffixes of compressed files, which say nothing about the format.
pub(super) const COMPRESSED: [&str; 4] = [".gz", ".gzip", ".zst", ".zstd"];

pub(super) fn format(lines: &mut Lines) -> Result<Format> {
    let (path, is_whole_file) = (lines.place().path, lines.is_last_block());
    let start = &String::from_utf8_lossy(lines.fragment()?);
    let extension = extension(path);
    if let Some(format) = marked(start) {
        return Ok(format);
    }
    if let Some(name) = unsupported(start, &extension) {
        return Err(Error::input(
            path,
            format!(
                "this looks like {name}, which cannot be read; save the graph as GraphML or as an \
                 edge list, or name its format with --format"
            ),
        ));
    }
    Ok(match &extension[..] {
        "mtx" | "mm" => Format::MatrixMarket,
        "graph" | "metis" | "chaco" if !start.starts_with('#') => Format::Metis,
        "gr" | "dimacs" | "col" | "clq" => Format::Dimacs,
        "e" | "v" => Format::Ldbc,
        "graphml" => Format::Graphml,
        "gml" => Format::Gml,
        "csv" | "tsv" | "el" | "wel" | "edges" | "edgelist" | "ncol" => Format::EdgeList,
        _ if metis::is_plausible(start, is_whole_file) => Format::Metis,
        _ => Format::EdgeList,
    })
}

/// The format that the start of a file announces.
fn marked(start: &str) -> Option<Format> {
    let filled = || start.lines().map(str::trim).filter(|line| !line.is_empty());
    let content = || filled().filter(|line| !line.starts_with(['#', '%']));
    let first = filled().next()?;
    let is_vertices = |line: &str| {
        let mut words = line.split_whitespace();
        words.next().is_some_and(|word| word.eq_ignore_ascii_case("*vertices"))
    };
    let mut comments = filled().take_while(|line| line.starts_with('%'));
    if comments.any(|line| matrix_market::banner_words(line).is_some()) {
        Some(Format::MatrixMarket)
    } else if konect::structure(first).is_some() {
        Some(Format::Konect)
    } else if first.starts_with('<') && (start.contains("<graphml") || start.contains(":graphml")) {
        Some(Format::Graphml)
    } else if content().find(|line| !line.starts_with('c')).is_some_and(dimacs::is_problem_line) {
        Some(Format::Dimacs)
    } else if content().take(20).any(is_vertices) {
        Some(Format::Pajek)
    } else {
        let words: Vec<&str> = content().flat_map(str::split_whitespace).take(200).collect();
        let opens = |pair: &[&str]| pair[0] == "graph" && pair[1].starts_with('[');
        let is_gml = words.windows(2).any(opens) || words.iter().any(|w| w.starts_with("graph["));
        (is_gml && !is_dot(first)).then_some(Format::Gml)
    }
}

fn is_dot(line: &str) -> bool {
    let keyword = line.split([' ', '{']).next();
    matches!(keyword, Some("strict" | "graph" | "digraph"))
        && line.contains('{')
        && !line.ends_with("{}")
}

/// The name of a format that would otherwise be misread as an edge list.
fn unsupported(start: &str, extension: &str) -> Option<&'static str> {
    let start = start.trim_start();
    let first = start.lines().find(|line| !line.starts_with(['#', '/']))?;
    let opens = |marks: &[&str]| marks.iter().any(|mark| start.starts_with(mark));
    Some(match extension {
        "adjlist" | "adj" | "lgl" => "an adjacency list",
        "sif" => "Cytoscape's SIF",
        "dot" | "gv" => "Graphviz",
        "graphml" | "gml" => return None,
        _ if is_dot(first) => "Graphviz",
        _ if opens(&["<?xml", "<gexf", "<!DOCTYPE", "<!doctype", "<html"]) => "XML or HTML",
        _ if opens(&["{\"", "{\n", "[\n", "[{", "[["]) => "JSON",
        _ if opens(&["LEDA.GRAPH"]) => "LEDA",
        _ if opens(&["nodedef>"]) => "GDF",
        _ if opens(&["DL n", "dl n", "DL N", "DL\n", "dl\n"]) => "UCINET's DL",
        _ if opens(&["version https://git-lfs"]) => "a Git LFS pointer",
        _ => return None,
    })
}

/// The last suffix of the name that is not one of compression, in lower case.
pub(super) fn extension(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let name = COMPRESSED.iter().find_map(|suffix| name.strip_suffix(suffix)).unwrap_or(&name);
    name.rsplit_once('.').map_or("", |(_, extension)| extension).to_owned()
}
