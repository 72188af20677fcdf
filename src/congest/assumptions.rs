//! Refuses a graph that a variant is not meant for, and says why. These checks are not metered.

use bytesize::ByteSize;

use super::bfs_tree::BfsTree;
use super::llt::Llt;
use super::model::{Network, Runner};
use super::paths::Table;
use super::{Algorithm, Variant};
use crate::comm::Comm;
use crate::error::{Error, ErrorKind, Result};
use crate::graph::Graph;
use crate::numbers::ties;
use crate::world::World;

/// A vertex's paths, list pair, schedule and dependency for one source, with room for growth.
const BYTES_PER_SOURCE_AND_VERTEX: u64 = 160;
/// Each arc may be stored as a predecessor once per source.
const BYTES_PER_SOURCE_AND_ARC: u64 = 4;

pub(super) fn check_direction(graph: &Graph, variant: Variant) -> Result<()> {
    match (variant.algorithm, graph.is_directed()) {
        (Algorithm::Pebble, true) => Err(unsuitable(
            "the pebble algorithm needs an undirected graph, and this one is directed; \
             pass `directed=false`, or use `algorithm=mrbc`",
        )),
        (Algorithm::DagApsp, false) => Err(unsuitable(
            "the paper's weighted algorithms need a directed acyclic graph, and this one is \
             undirected; drop `weighted`, or use `mrbc bc` or `mrbc apsp`",
        )),
        _ => Ok(()),
    }
}

pub(super) fn check_memory(world: &World, graph: &Graph) -> Result<()> {
    let per_source = graph.arcs.row_count() as u64 * BYTES_PER_SOURCE_AND_VERTEX
        + graph.arcs.heads.len() as u64 * BYTES_PER_SOURCE_AND_ARC;
    let needed = world.comm.max(per_source).saturating_mul(graph.vertex_count());
    if needed <= world.memory_bytes {
        return Ok(());
    }
    Err(Error::resources(format!(
        "congest keeps state for every pair of vertices: {} vertices need {} per rank, and the memory \
         budget is {}; use more nodes or `memory={}M`, or use `mrbc bc` or `mrbc apsp`",
        graph.vertex_count(),
        ByteSize(needed),
        ByteSize(world.memory_bytes),
        needed.div_ceil(1 << 20),
    )))
}

/// Refuses a disconnected graph where the vertices must count themselves or pass a pebble round,
/// since both work only along links.
pub(super) fn check_connected(
    comm: &Comm,
    graph: &Graph,
    network: &Network,
    variant: Variant,
) -> Result<()> {
    let (subject, cure) = match variant.algorithm {
        Algorithm::Pebble => ("the pebble algorithm", "use `algorithm=mrbc`"),
        _ if !variant.knows_n => ("`unknown_n`", "drop `unknown_n`"),
        _ => return Ok(()),
    };
    let mut search = network.at_each(BfsTree::new);
    Runner::new(comm, graph).run("connectivity check", network, &mut search)?;
    let Some(apart) = first_label(comm, graph, search.iter().map(|tree| tree.depth.is_none()))
    else {
        return Ok(());
    };
    let root = first_label(comm, graph, std::iter::repeat(true)).unwrap_or_default();
    let connected = if graph.is_directed() { "weakly connected" } else { "connected" };
    Err(unsuitable(format!(
        "{subject} needs a {connected} graph, and this one is not {connected}: nothing joins \
         vertices {root} and {apart}; {cure}"
    )))
}

/// The levels that LLT found. A vertex without one is on or behind a cycle, which is refused.
pub(super) fn levels_if_acyclic(comm: &Comm, graph: &Graph, llt: &[Llt]) -> Result<Vec<u64>> {
    match first_label(comm, graph, llt.iter().map(|vertex| vertex.level().is_none())) {
        None => Ok(llt.iter().filter_map(Llt::level).collect()),
        Some(vertex) => Err(unsuitable(format!(
            "the paper's weighted algorithms need a directed acyclic graph, and this one has a \
             cycle at or before vertex {vertex}; drop `weighted`, or use `mrbc bc` or `mrbc apsp`"
        ))),
    }
}

/// Refuses a weight that is too light to count beside the distances in `tables`.
pub(super) fn check_weights<'a>(
    comm: &Comm,
    graph: &Graph,
    tables: impl Iterator<Item = &'a Table>,
) -> Result<()> {
    let lightest = graph.own_arcs().map(|arc| arc.weight).fold(f64::INFINITY, f64::min);
    let farthest = tables.map(Table::farthest).fold(0.0, f64::max);
    ties::check_resolution(comm.min_length(lightest), comm.max_length(farthest))
}

/// The label of the first vertex of the whole graph that is marked.
fn first_label(comm: &Comm, graph: &Graph, marks: impl Iterator<Item = bool>) -> Option<String> {
    let ours = graph.vertices.clone().zip(marks).find(|&(_, is_marked)| is_marked);
    comm.first(ours.map(|(vertex, _)| graph.label(vertex).printable()))
}

fn unsuitable(problem: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Graph, problem)
}
