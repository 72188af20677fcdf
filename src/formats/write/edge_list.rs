//! A graph as an edge list, which keeps labels but not direction or isolated vertices.

use std::fmt::{self, Write};
use std::path::Path;

use super::write_lines;
use crate::comm::Comm;
use crate::error::{Error, Result};
use crate::graph::{Graph, Label, Labels};

pub(super) fn write(comm: &Comm, path: &Path, graph: &Graph, separator: char) -> Result<()> {
    if let Labels::Names(names) = &graph.labels {
        comm.agree(names.iter().try_for_each(|name| check_name(path, name, separator)))?;
    }
    warn_of_losses(comm, graph);

    let header = match (separator, graph.is_weighted()) {
        (' ', _) => String::new(),
        (_, false) => format!("source{separator}target\n"),
        (_, true) => format!("source{separator}target{separator}weight\n"),
    };
    let heads = graph.labels_of(comm, graph.own_edges().map(|arc| arc.head));
    let weight_separator = graph.is_weighted().then_some(separator);
    write_lines(comm, path, header, graph.own_edges(), weight_separator, |line, arc| {
        write_field(line, graph.label(arc.tail), separator)?;
        line.push(separator);
        write_field(line, heads.get(arc.head), separator)
    })
}

fn warn_of_losses(comm: &Comm, graph: &Graph) {
    let rows = 0..graph.arcs.row_count();
    let mut isolated: Vec<bool> = rows.map(|row| graph.arcs.span(row).is_empty()).collect();
    // In an undirected graph every head is a tail too.
    if graph.directed {
        let heads = graph.arcs.heads.iter().map(|&head| (graph.blocks.owner(head), head));
        comm.route(heads, |_, head| isolated[(head - graph.vertices.start) as usize] = false);
    }
    let isolated = comm.sum(isolated.into_iter().map(u64::from).sum());
    if isolated > 0 {
        log::warn!("an edge list leaves out the {isolated} isolated vertices; .h5 keeps them");
    }
    if !graph.directed {
        log::warn!("an edge list does not record direction; read this one with `directed=false`");
    }
}

fn write_field(line: &mut String, label: Label, separator: char) -> fmt::Result {
    match label {
        Label::Name(name) if separator != ' ' && !is_bare_word(&name) => {
            write!(line, "\"{}\"", name.replace('"', "\"\""))
        }
        label => write!(line, "{label}"),
    }
}

fn is_bare_word(name: &str) -> bool {
    let is_special = |character: char| character.is_whitespace() || "\",;".contains(character);
    // A reader looks past separators for the bracket that closes an open one.
    let is_open = name.matches(['(', '[', '{']).count() > name.matches([')', ']', '}']).count();
    let starts_comment = name.starts_with(['#', '%']) || name == "//";
    !name.is_empty() && !is_open && !starts_comment && !name.contains(is_special)
}

/// Refuses a name that would be read back as something else, or run by a spreadsheet.
fn check_name(path: &Path, name: &str, separator: char) -> Result<()> {
    let is_formula = name.starts_with(['=', '+', '-', '@']) && name.parse::<f64>().is_err();
    let problem = match separator {
        _ if name.is_empty() || name.contains(char::is_control) => "is not plain text; write .h5",
        ' ' if !is_bare_word(name) => "needs quotes; write .csv or .h5",
        ',' | '\t' if is_formula => "would be a formula in a spreadsheet; write .h5",
        _ => return Ok(()),
    };
    Err(Error::output(path, format!("the name {name:?} {problem}")))
}
