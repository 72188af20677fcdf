//! Tells the format of a text file: by a mark in its content, or else by its name.

use std::path::Path;

use super::lines::Lines;
use super::unpack::COMPRESSED;
use super::{dimacs, foreign, konect, matrix_market, metis};
use crate::error::{Error, Result};
use crate::formats::{Format, ReadOptions};

pub(super) fn format(lines: &mut Lines, options: &ReadOptions) -> Result<Format> {
    let (path, is_whole_file) = (lines.place().path, lines.is_last_block());
    let start = &String::from_utf8_lossy(lines.fragment()?);
    let extension = extension(path);
    if let Some(format) = marked(start) {
        return Ok(format);
    }
    if let Some(problem) = foreign::text(start, &extension) {
        return Err(Error::input(path, problem));
    }
    let is_table = options.delimiter.is_some() || options.header.is_some();
    Ok(match by_extension(&extension) {
        Some(Format::Metis) if start.starts_with('#') => Format::EdgeList,
        // Pajek's suffix is also that of many edge lists, and its files have a mark.
        Some(format) if format != Format::Pajek => format,
        _ if !is_table && metis::is_plausible(start, is_whole_file) => Format::Metis,
        _ => Format::EdgeList,
    })
}

pub(super) fn by_extension(extension: &str) -> Option<Format> {
    Some(match extension {
        "mtx" | "mm" => Format::MatrixMarket,
        "graph" | "metis" | "chaco" => Format::Metis,
        "gr" | "dimacs" | "col" | "clq" => Format::Dimacs,
        "e" | "v" => Format::Ldbc,
        "tntp" => Format::Tntp,
        "graphml" => Format::Graphml,
        "gexf" => Format::Gexf,
        "gml" => Format::Gml,
        "net" | "paj" => Format::Pajek,
        "csv" | "tsv" | "el" | "wel" | "edges" | "edgelist" | "ncol" => Format::EdgeList,
        _ => return None,
    })
}

/// The format that the start of a file announces.
pub(super) fn marked(start: &str) -> Option<Format> {
    let filled = || start.lines().map(str::trim).filter(|line| !line.is_empty());
    let content = || filled().filter(|line| !line.starts_with(['#', '%']));
    let first = filled().next()?;
    let is_vertices = |line: &str| {
        let mut words = line.split_whitespace();
        words.next().is_some_and(|word| word.eq_ignore_ascii_case("*vertices"))
    };
    let is_tntp_tag = |line: &str| {
        let line = line.get(..10).unwrap_or("");
        ["<NUMBER OF", "<END OF ME"].iter().any(|tag| line.eq_ignore_ascii_case(tag))
    };
    let has_element = |name: &str| {
        first.starts_with('<')
            && ["<", ":"].iter().any(|mark| start.contains(&[mark, name].concat()))
    };
    let mut comments = filled().take_while(|line| line.starts_with('%'));
    if comments.any(|line| matrix_market::banner_words(line).is_some()) {
        Some(Format::MatrixMarket)
    } else if konect::structure(first).is_some() {
        Some(Format::Konect)
    } else if has_element("graphml") {
        Some(Format::Graphml)
    } else if has_element("gexf") {
        Some(Format::Gexf)
    } else if content().take(20).any(is_tntp_tag) {
        Some(Format::Tntp)
    } else if content().find(|line| !line.starts_with('c')).is_some_and(dimacs::is_problem_line) {
        Some(Format::Dimacs)
    } else if content().take(20).any(is_vertices) {
        Some(Format::Pajek)
    } else {
        let words: Vec<&str> = content().flat_map(str::split_whitespace).take(200).collect();
        let opens = |pair: &[&str]| pair[0] == "graph" && pair[1].starts_with('[');
        let is_gml = words.windows(2).any(opens) || words.iter().any(|w| w.starts_with("graph["));
        (is_gml && !foreign::is_dot(start)).then_some(Format::Gml)
    }
}

/// The last suffix of the name that is not one of compression, in lower case.
pub(super) fn extension(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let name = COMPRESSED.iter().find_map(|suffix| name.strip_suffix(suffix)).unwrap_or(&name);
    name.rsplit_once('.').map_or("", |(_, extension)| extension).to_owned()
}
