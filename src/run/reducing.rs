//! Whether a run makes the exact reductions. If it does not, the log says why.

use crate::comm::Comm;
use crate::engine::Schedule;
use crate::graph::{Adjacency, Graph, TieMargin};
use crate::plan::reduce::{self, Scored};
use crate::plan::{Options, Selection, Sources};
use crate::world::{World, resident_bytes};

/// Without weights, the reductions are repaid by this many sources per arc that a vertex has.
const SOURCES_PER_DEGREE: u64 = 48;
/// A weighted search is far dearer, so fewer of them repay the same.
const WEIGHTED_SOURCES_PER_DEGREE: u64 = 12;

/// Whether the options and the sizes call for them. `is_saved` if the run keeps a checkpoint.
pub(super) fn should_reduce(
    world: &World,
    graph: &Graph,
    options: &Options,
    selection: &Selection,
    is_saved: bool,
) -> bool {
    if !options.reduce || options.schedule != Schedule::Packed {
        return false;
    }
    let (sources, vertices) = (selection.vertices.len() as u64, graph.vertex_count());
    let per_degree =
        if graph.is_weighted() { WEIGHTED_SOURCES_PER_DEGREE } else { SOURCES_PER_DEGREE };
    let is_exact = sources == vertices;
    // A run on chosen sources never gathers the graph for them, and nor must a resumption of it.
    let is_at_hand = matches!(options.sources, Sources::All) || (world.ranks() == 1 && !is_saved);
    let reason = if !options.cutoffs.is_empty() {
        "they do not serve `cutoff`"
    } else if !is_exact && graph.directed {
        "on a directed graph they are made only with every vertex as a source"
    } else if !is_exact && sources < per_degree * graph.arc_count() / vertices {
        "the sources are too few to repay them"
    } else if !is_exact && !is_at_hand {
        "on some of the sources they are made only on one rank, with no checkpoint"
    } else if bytes_to_reduce(world, graph, options) > world.memory_bytes / 3 * 2 {
        // The rounds need room too, beside the graph that the reductions leave.
        "the whole graph does not fit in the memory budget of rank 0"
    } else if vertices >= 1 << 30 {
        "the graph has too many vertices"
    } else {
        return true;
    };
    step_aside(reason);
    false
}

pub(super) fn step_aside(reason: &str) {
    log::info!("no reductions: {reason}");
}

pub(super) fn bytes_to_reduce(world: &World, graph: &Graph, options: &Options) -> u64 {
    world.comm.max(resident_bytes()) + reduce::peak_bytes(graph, scored(graph, options))
}

pub(super) fn scored(graph: &Graph, options: &Options) -> Scored {
    match (options.edges, graph.directed) {
        (true, true) => Scored::Arcs,
        (true, false) => Scored::Edges,
        (false, _) if options.endpoints => Scored::Endpoints,
        (false, _) => Scored::Vertices,
    }
}

/// On every rank, the margin of the `whole` graph that the root holds.
pub(super) fn shared_margin(comm: &Comm, whole: &Adjacency) -> Result<TieMargin, String> {
    let sent = comm.is_root().then(|| match TieMargin::of(whole) {
        Ok(margin) => Ok((margin.width.to_bits(), margin.is_certain)),
        Err(reason) => Err(reason.to_owned()),
    });
    let (bits, is_certain) = comm.first(sent).expect("the root has spoken")?;
    Ok(TieMargin { width: f64::from_bits(bits), is_certain })
}
