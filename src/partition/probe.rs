//! Tells a small-world graph from one of high diameter, by how fast a search spreads.
//!
//! In a small world the frontier multiplies with every hop, so it is always most of what has been
//! reached. In a mesh or a road network it soon becomes a thin shell. The search visits a few
//! thousand vertices, however large the graph is.

use super::sample::hash;
use crate::comm::Comm;
use crate::graph::Graph;

const STARTS: u64 = 4;
/// The search ends when it has met the arcs of this many vertices of the mean degree.
const VERTICES: u64 = 8192;
/// A search that takes more hops than this is not in a small world.
const MOST_HOPS: usize = 20;

pub(super) fn is_small_world(comm: &Comm, graph: &Graph) -> bool {
    if graph.arc_count() == 0 {
        return true;
    }
    let mean_degree = graph.arc_count().div_ceil(graph.vertex_count());
    let enough_arcs = (VERTICES * mean_degree).min(graph.arc_count() / 8);
    let mut is_reached = vec![false; graph.arcs.row_count()];
    let mut frontier = starts(comm, graph);
    for &row in &frontier {
        is_reached[row] = true;
    }

    let mut arcs_met = 0;
    for _ in 0..MOST_HOPS {
        let arcs_out =
            comm.sum(frontier.iter().map(|&row| graph.arcs.span(row).len() as u64).sum());
        arcs_met += arcs_out;
        if arcs_met >= enough_arcs || arcs_out == 0 {
            return 2 * arcs_out > arcs_met;
        }
        let heads = frontier.iter().flat_map(|&row| graph.arcs.row(row));
        let mut next = Vec::new();
        comm.route(heads.map(|&head| (graph.blocks.owner(head), head)), |_, head| {
            let row = (head - graph.vertices.start) as usize;
            if !std::mem::replace(&mut is_reached[row], true) {
                next.push(row);
            }
        });
        frontier = next;
    }
    false
}

/// This rank's rows among the tails of a few random arcs.
fn starts(comm: &Comm, graph: &Graph) -> Vec<usize> {
    let first_arc = comm.sum_before(graph.arcs.heads.len() as u64);
    let arcs =
        (0..STARTS).filter_map(|draw| (hash(draw) % graph.arc_count()).checked_sub(first_arc));
    let ours = arcs.map(|arc| arc as usize).filter(|&arc| arc < graph.arcs.heads.len());
    ours.map(|arc| graph.arcs.offsets[1..].partition_point(|&end| end <= arc)).collect()
}
