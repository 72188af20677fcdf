//! Writes our graph file: Binsparse CSR with a row for each tail, plus direction and labels.

use std::path::Path;

use serde_json::json;

use super::{GRAPH_CONTENT, GRAPH_FORMAT_VERSION, Writer};
use crate::comm::Comm;
use crate::error::Result;
use crate::graph::Graph;

pub(crate) fn write_graph(comm: &Comm, path: &Path, graph: &Graph) -> Result<()> {
    let writer = Writer::create(comm, path, GRAPH_CONTENT, GRAPH_FORMAT_VERSION)?;
    let (arcs, vertex_count) = (&graph.arcs, graph.vertex_count());

    let first_arc = comm.sum_before(arcs.heads.len() as u64);
    // A block's first pointer is the last of the block before it.
    let offsets = &arcs.offsets[usize::from(!comm.is_root())..];
    let pointers = offsets.iter().map(|&offset| first_arc + offset as u64);
    let pointer_type = index_column(&writer, "pointers_to_1", graph.arc_count, pointers)?;
    let index_type = index_column(&writer, "indices_1", vertex_count, arcs.heads.iter().copied())?;
    let value_type = match &arcs.weights {
        Some(weights) => {
            writer.column("values", weights.len(), weights.iter().copied()).map(|()| "float64")
        }
        None => writer.column("values", comm.is_root().into(), [1u8]).map(|()| "iso[bint8]"),
    }?;
    writer.vertex_column(graph)?;

    let descriptor = json!({"binsparse": {
        "version": "0.1.0",
        "format": "CSR",
        "shape": [vertex_count, vertex_count],
        "number_of_stored_values": graph.arc_count,
        "data_types": {"pointers_to_1": pointer_type, "indices_1": index_type, "values": value_type},
    }});
    writer.text_attribute("binsparse", &descriptor.to_string())?;
    writer.attribute("directed", u8::from(graph.directed))?;
    writer.commit()
}

/// Writes numbers up to `largest` at 32 bits if they fit, and returns Binsparse's name of the type.
fn index_column(
    writer: &Writer,
    name: &str,
    largest: u64,
    values: impl ExactSizeIterator<Item = u64>,
) -> Result<&'static str> {
    let length = values.len();
    if u32::try_from(largest).is_ok() {
        writer.column(name, length, values.map(|value| value as u32)).map(|()| "uint32")
    } else {
        writer.column(name, length, values).map(|()| "uint64")
    }
}
