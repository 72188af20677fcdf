//! Recognises the formats that cannot be read, so that each is refused by its name and none passes
//! for an edge list.

use rustc_hash::FxHashSet;

/// The first bytes of files that are not text, and what to say about each.
const SIGNATURES: [(&[u8], &str); 17] = [
    (b"\xd0\xcf\x11\xe0", "this is an Excel workbook; save the sheet as CSV"),
    (b"\x89HDF", "this is an HDF5 file, which cannot be read as text, packed or from a pipe"),
    (b"MATLAB 5.0 MAT", "this is a MATLAB file before version 7.3; save it again with -v7.3"),
    (b"PAR1\x15", "this is a Parquet file, which cannot be read as text, packed or from a pipe"),
    (b"ARROW1\0", "this is an Arrow or Feather file; save the table as Parquet or CSV"),
    (b"\x93NUMPY", "this is NumPy's npy; save the array with numpy.savetxt"),
    (b"\x80\x02", PICKLE),
    (b"\x80\x03", PICKLE),
    (b"\x80\x04\x95", PICKLE),
    (b"\x80\x05\x95", PICKLE),
    (b"X\n\0\0\0", "this is R's rds; save the edges with write.csv"),
    (b"SQLite format 3", "this is an SQLite database; export the edges as CSV"),
    (b"7z\xbc\xaf", "this is a 7z archive; unpack it first"),
    (b"Rar!\x1a", "this is a RAR archive; unpack it first"),
    (b"%PDF-", "this is a PDF document, not a graph"),
    (b"\xff\xfe\0\0", "this is UTF-32 text; save it as UTF-8"),
    (b"\0\0\xfe\xff", "this is UTF-32 text; save it as UTF-8"),
];

const PICKLE: &str = "this is a Python pickle; load it, and save the graph as GraphML or CSV";

/// What is wrong with a file that starts with these bytes, if it is known not to be text.
pub(super) fn binary(start: &[u8]) -> Option<&'static str> {
    SIGNATURES.iter().find(|(signature, _)| start.starts_with(signature)).map(|&(_, fault)| fault)
}

/// What is wrong with a text file, if it is in a known format that cannot be read.
pub(super) fn text(start: &str, extension: &str) -> Option<String> {
    const EXPORT: &str = "save the graph as GraphML or as an edge list";
    let start = start.trim_start();
    let opens = |marks: &[&str]| marks.iter().any(|mark| start.starts_with(mark));
    let (name, cure) = match extension {
        _ if start.is_empty() => return None,
        _ if opens(&["version https://git-lfs"]) => ("a Git LFS pointer", "run git lfs pull"),
        _ if opens(&["<!DOCTYPE html", "<!doctype html", "<html"]) => {
            ("an HTML page", "download the raw file")
        }
        "graphml" | "gml" | "gexf" => return None,
        "adjlist" | "adj" | "lgl" => ("an adjacency list", "save it with one edge per line"),
        "sif" => ("Cytoscape's SIF", "export the network as GraphML"),
        "g6" | "s6" | "d6" => ("graph6", EXPORT),
        "rb" | "rua" | "rsa" | "psa" => ("Rutherford-Boeing", "download the Matrix Market form"),
        _ if extension == "tgf" || is_tgf(start) => ("TGF", EXPORT),
        _ if matches!(extension, "dot" | "gv") || is_dot(start) => ("Graphviz's DOT", EXPORT),
        _ if extension == "md" || is_markdown_table(start) => ("Markdown", "save the table as CSV"),
        _ if matches!(extension, "json" | "jsonl" | "geojson" | "cyjs") || is_json(start) => {
            ("JSON", EXPORT)
        }
        _ if opens(&["<?xml", "<!DOCTYPE", "<!doctype", "<graph "]) => ("XML", EXPORT),
        _ if opens(&["LEDA.GRAPH"]) => ("LEDA", EXPORT),
        _ if opens(&["nodedef>"]) => ("GDF", EXPORT),
        _ if opens(&["(tlp "]) => ("Tulip's TLP", EXPORT),
        _ if opens(&["*Node data", "*node data", "*Tie data"]) => ("NetDraw's VNA", EXPORT),
        _ if opens(&["DL n", "dl n", "DL N", "DL\n", "dl\n"]) => ("UCINET's DL", EXPORT),
        _ => return None,
    };
    Some(format!("this looks like {name}, which cannot be read; {cure}"))
}

/// Whether the text opens with `digraph {` or the like, on one line or several.
pub(super) fn is_dot(start: &str) -> bool {
    let after_comment =
        start.trim_start().strip_prefix("/*").and_then(|rest| rest.split_once("*/"));
    let lines = after_comment.map_or(start, |(_, rest)| rest).lines().map(str::trim);
    let mut code = lines.filter(|line| !line.is_empty() && !line.starts_with(['#', '/']));
    let Some(first) = code.next() else { return false };
    let keyword = first.split([' ', '{']).next().unwrap_or("").to_ascii_lowercase();
    let opens = first.contains('{') || code.next().is_some_and(|line| line.starts_with('{'));
    matches!(&keyword[..], "strict" | "graph" | "digraph") && opens && !first.ends_with("{}")
}

fn is_json(start: &str) -> bool {
    let mut marks = start.chars().filter(|c| !c.is_whitespace());
    matches!((marks.next(), marks.next()), (Some('{'), Some('"')) | (Some('['), Some('[' | '{')))
        || ["{\n", "[\n"].iter().any(|mark| start.starts_with(mark))
}

/// Whether an early line is the rule under a table's header, such as `|---|:-:|`.
fn is_markdown_table(start: &str) -> bool {
    let is_rule = |line: &str| {
        line.contains('|') && line.contains('-') && line.chars().all(|c| "|-:+ ".contains(c))
    };
    start.lines().take(30).any(is_rule)
}

/// Whether the text lists each vertex once, and then after a `#` has edges between them.
fn is_tgf(start: &str) -> bool {
    let Some((vertices, edges)) = start.split_once("\n#\n") else { return false };
    let mut ids = FxHashSet::default();
    let mut vertices = vertices.lines().map(str::split_whitespace);
    let is_declaration = |id: &str| !id.starts_with('#');
    if !vertices
        .clone()
        .filter_map(|mut words| words.next())
        .all(|id| is_declaration(id) && ids.insert(id))
    {
        return false;
    }
    let is_edge =
        |line: &str| line.split_whitespace().take(2).filter(|id| ids.contains(id)).count() == 2;
    let mut edges = edges.lines().filter(|line| !line.trim().is_empty()).take(100).peekable();
    let is_labelled =
        |mut words: std::str::SplitWhitespace| words.nth(1).is_none_or(|word| !ids.contains(word));
    edges.peek().is_some() && edges.all(is_edge) && vertices.all(is_labelled)
}
