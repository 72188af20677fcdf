//! A graph as Matrix Market, which keeps direction and isolated vertices but not labels.

use std::fmt::Write;
use std::path::Path;

use super::{is_whole, write_lines};
use crate::comm::Comm;
use crate::error::Result;
use crate::graph::{Graph, Label, Labels};

pub(super) fn write(comm: &Comm, path: &Path, graph: &Graph) -> Result<()> {
    let mut vertices = graph.vertices.clone();
    if comm.any(vertices.any(|vertex| graph.label(vertex) != Label::Id(vertex as i64 + 1))) {
        match graph.labels {
            Labels::Counted { first: 0 } => log::info!("Matrix Market numbers the vertices from 1"),
            _ => log::warn!("Matrix Market renumbers the vertices from 1; .h5 keeps their labels"),
        }
    }
    let field = match &graph.arcs.weights {
        None => "pattern",
        Some(weights) if comm.any(!weights.iter().copied().all(is_whole)) => "real",
        Some(_) => "integer",
    };
    let (symmetry, entries) = if graph.directed {
        ("general", graph.arc_count)
    } else {
        ("symmetric", graph.arc_count / 2)
    };
    let size = graph.vertex_count();
    let header =
        format!("%%MatrixMarket matrix coordinate {field} {symmetry}\n{size} {size} {entries}\n");
    let arcs = graph.own_arcs().filter(|arc| graph.directed || arc.tail > arc.head);
    write_lines(comm, path, header, arcs, graph.is_weighted().then_some(' '), |line, arc| {
        write!(line, "{} {}", arc.tail + 1, arc.head + 1)
    })
}
