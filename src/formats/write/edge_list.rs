//! A graph as an edge list, which keeps labels but not direction or isolated vertices.

use std::fmt::Write;
use std::path::Path;

use rayon::slice::ParallelSliceMut;

use super::write_lines;
use crate::comm::Comm;
use crate::error::{Error, Result};
use crate::graph::{Graph, Label, Labels};

pub(super) fn write(comm: &Comm, path: &Path, graph: &Graph, separator: char) -> Result<()> {
    if let Labels::Names(names) = &graph.labels {
        comm.agree(names.iter().try_for_each(|name| check_name(path, name, separator)))?;
    }
    let mut heads = graph.arcs.heads.clone();
    heads.par_sort_unstable();
    heads.dedup();
    heads.shrink_to_fit();
    let mut requests = Vec::new();
    let addressed = heads.iter().map(|&head| (graph.blocks.owner(head), head));
    comm.route(addressed, |asker, head| requests.push((asker, head)));
    warn_of_losses(comm, graph, &requests);

    let header = match (separator, graph.is_weighted()) {
        (' ', _) => String::new(),
        (_, false) => format!("source{separator}target\n"),
        (_, true) => format!("source{separator}target{separator}weight\n"),
    };
    let arcs = graph.own_arcs().filter(|arc| graph.directed || arc.tail < arc.head);
    let weight_separator = graph.is_weighted().then_some(separator);
    if let Labels::Counted { first } = graph.labels {
        return write_lines(comm, path, header, arcs, weight_separator, |line, arc| {
            write!(line, "{}{separator}{}", first + arc.tail as i64, first + arc.head as i64)
        });
    }
    let answers = answer(comm, graph, requests, separator);
    let fields: Vec<&str> = answers.iter().flat_map(|text| text.split_terminator('\0')).collect();
    write_lines(comm, path, header, arcs, weight_separator, |line, arc| {
        let head = fields[heads.partition_point(|&head| head < arc.head)];
        write!(line, "{}{separator}{head}", field(graph.label(arc.tail), separator))
    })
}

/// Sends each (rank, vertex) of `requests` the vertex's field and a NUL. Returns what each rank
/// sent to this one.
fn answer(comm: &Comm, graph: &Graph, requests: Vec<(usize, u64)>, separator: char) -> Vec<String> {
    let bytes = requests.into_iter().flat_map(|(asker, vertex)| {
        let text = field(graph.label(vertex), separator) + "\0";
        text.into_bytes().into_iter().map(move |byte| (asker, byte))
    });
    let mut answers = vec![Vec::new(); comm.size()];
    comm.route(bytes, |owner, byte| answers[owner].push(byte));
    answers.into_iter().map(|text| String::from_utf8(text).expect("labels are text")).collect()
}

/// `requests` name the vertices of this rank that are the head of some arc.
fn warn_of_losses(comm: &Comm, graph: &Graph, requests: &[(usize, u64)]) {
    let rows = 0..graph.arcs.row_count();
    let mut isolated: Vec<bool> = rows.map(|row| graph.arcs.span(row).is_empty()).collect();
    for (_, head) in requests {
        isolated[(head - graph.vertices.start) as usize] = false;
    }
    let isolated = comm.sum(isolated.into_iter().map(u64::from).sum());
    if isolated > 0 {
        log::warn!("an edge list leaves out the {isolated} isolated vertices; .h5 keeps them");
    }
    if !graph.directed {
        log::warn!("an edge list does not record direction; read this one with --undirected");
    }
}

fn field(label: Label, separator: char) -> String {
    match label {
        Label::Name(name) if separator != ' ' && !is_bare_word(&name) => {
            format!("\"{}\"", name.replace('"', "\"\""))
        }
        label => label.to_string(),
    }
}

fn is_bare_word(name: &str) -> bool {
    let is_special = |character: char| character.is_whitespace() || "\",;".contains(character);
    !name.is_empty() && !name.starts_with(['#', '%']) && !name.contains(is_special)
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
