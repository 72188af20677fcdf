//! Blocks made of compact regions, for roads, meshes and other graphs of high diameter.
//!
//! The regions come from the arcs alone, so shuffled ids do as well as ordered ones:
//!
//! 1. The ranks grow small cells of vertices, then cells of cells, until a few hundred per rank
//!    are left ([`cells`]). Each level takes a fixed number of exchanges, whatever the diameter.
//! 2. The root puts those in an order in which every range is compact ([`bisection`]), and deals
//!    ranges of that order to the ranks. Its memory grows with the ranks, not with the graph.
//! 3. The owners pass back down the levels to the vertices.

mod bisection;
mod cells;

use bytemuck::{Pod, Zeroable};

use super::dealing::deal;
use crate::comm::{Comm, ROOT};
use crate::graph::{Adjacency, Graph, group_by_key};

use cells::Level;

/// A smaller block is too small for several regions.
const LEAST_VERTICES_PER_RANK: u64 = 256;
/// Stripes that cut no more than this share of the arcs stay. They are thin bands of a mesh with
/// ordered ids, which balance the rounds better than regions do.
const SMALL_CUT: f64 = 0.08;
/// Regions must cut less than this share of the arcs, and less than half as many as stripes.
const LARGEST_CUT: f64 = 0.25;

/// The number of cells to aim for. Coarsening stops within three times as many.
const CELLS_PER_RANK: u64 = 256;
const LEAST_CELLS: u64 = 2048;
/// Cells with more neighbours than this, on average, are not those of a mesh.
const MOST_LINKS_PER_CELL: u64 = 64;
/// Fewer cells make a ragged region.
const CELLS_PER_REGION: usize = 8;

/// What an arc between two ranks adds to the cost of an arc.
const CUT_ARC_COST: f64 = 4.0;
/// How long ranks with one region each wait in a round, over how long they work. It falls with the
/// square root of the number of regions.
const WAITING_SHARE: f64 = 1.0;
/// The greatest load of a rank, over the mean, at which regions are still used.
const MOST_IMBALANCE: f64 = 1.15;

/// The owner of each vertex that this rank read, if regions are clearly better than stripes,
/// which cut `cut_by_stripes` arcs.
pub(super) fn find(comm: &Comm, graph: &Graph, cut_by_stripes: u64) -> Option<Vec<u32>> {
    let ranks = comm.size() as u64;
    if graph.vertex_count() < LEAST_VERTICES_PER_RANK * ranks
        || cut_by_stripes as f64 <= SMALL_CUT * graph.arc_count() as f64
        || comm.any(graph.arcs.row_count() as u64 >= cells::IDS_PER_RANK)
    {
        return None;
    }

    let cell_count = (CELLS_PER_RANK * ranks).max(LEAST_CELLS).min(graph.vertex_count() / 8);
    let mut level = Level::of_graph(comm, graph);
    let cell_cost = comm.sum(level.costs.iter().sum()).div_ceil(cell_count);
    // More links than this show that the cells are not compact, and would take too much memory.
    let most_links = (graph.vertex_count() + graph.arc_count() / 16) / ranks;
    let mut node_count = graph.vertex_count();
    let mut memberships = Vec::new();
    while node_count > 3 * cell_count {
        let (coarser, membership) = level.coarsen(comm, cell_cost, most_links as usize)?;
        level = coarser;
        memberships.push(membership);
        let fewer = comm.sum(level.costs.len() as u64);
        if fewer > node_count - node_count / 8 {
            return None;
        }
        node_count = fewer;
    }
    if comm.sum(level.links.heads.len() as u64) > MOST_LINKS_PER_CELL * 3 * cell_count {
        return None;
    }

    let coarse = CoarseGraph::gather(comm, &level);
    let dealt = comm.is_root().then(|| coarse.deal(comm.size(), graph.arc_count()));
    let largest_cut = (LARGEST_CUT * graph.arc_count() as f64).min(cut_by_stripes as f64 / 2.0);
    let dealt = dealt.filter(|dealt| dealt.is_balanced && dealt.cut < largest_cut);
    if !comm.any(dealt.is_some()) {
        return None;
    }
    let all_owners = dealt.map_or(Vec::new(), |dealt| dealt.owners);
    let mut owners = comm.scatter(&all_owners, level.costs.len());
    for membership in memberships.into_iter().rev() {
        owners = membership.pass_down(comm, &owners);
    }
    Some(owners)
}

/// The last level's cells, numbered in rank order. It is empty on all ranks but the root.
struct CoarseGraph {
    costs: Vec<u64>,
    /// Each link stands in both directions, and each direction weighs half of the arcs between its
    /// two cells.
    links: Adjacency<u32>,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct CoarseLink {
    from: u32,
    to: u32,
    arcs: f64,
}

/// One way to deal the cells.
struct Dealt {
    owners: Vec<u32>,
    /// The arcs between ranks.
    cut: f64,
    is_balanced: bool,
}

impl CoarseGraph {
    fn gather(comm: &Comm, level: &Level) -> Self {
        let mut firsts = vec![0];
        for count in comm.gather(level.costs.len() as u64) {
            firsts.push(firsts[firsts.len() - 1] + count as u32);
        }
        let links = (0..level.costs.len()).flat_map(|cell| {
            let firsts = &firsts;
            level.links.span(cell).map(move |link| {
                let (rank, index) = level.locate(level.links.heads[link]);
                let from = firsts[comm.rank()] + cell as u32;
                (
                    ROOT,
                    CoarseLink { from, to: firsts[rank] + index, arcs: level.links.weight(link) },
                )
            })
        });
        let links = comm.route_in_rank_order(links);
        let costs = comm.route_in_rank_order(level.costs.iter().map(|&cost| (ROOT, cost)));
        let (offsets, heads) =
            group_by_key(costs.len(), links.iter().map(|link| (link.from as usize, link.to)));
        let weights = Some(links.iter().map(|link| link.arcs).collect());
        Self { costs, links: Adjacency { offsets, heads, weights } }
    }

    /// More regions per rank balance the rounds better, but cut more arcs. This takes the power of
    /// two at which the two losses add up to the least.
    fn deal(&self, ranks: usize, arc_count: u64) -> Dealt {
        let doublings = (self.costs.len() / (ranks * CELLS_PER_REGION)).max(1).ilog2();
        let order = bisection::order(&self.links, &self.costs, ranks, doublings);
        let choices = (0..=doublings).map(|doublings| {
            let regions_per_rank = 1 << doublings;
            let dealt = self.deal_in_order(&order, ranks, regions_per_rank);
            let waiting = WAITING_SHARE / (regions_per_rank as f64).sqrt();
            let loss = waiting + CUT_ARC_COST * dealt.cut / arc_count as f64;
            (if dealt.is_balanced { loss } else { f64::INFINITY }, dealt)
        });
        choices.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there is at least one choice").1
    }

    fn deal_in_order(&self, order: &[u32], ranks: usize, regions_per_rank: usize) -> Dealt {
        let costs: Vec<u64> = order.iter().map(|&cell| self.costs[cell as usize]).collect();
        let mut owners = vec![0; order.len()];
        let mut loads = vec![0; ranks];
        for (&cell, owner) in order.iter().zip(deal(&costs, ranks, regions_per_rank)) {
            owners[cell as usize] = owner;
            loads[owner as usize] += self.costs[cell as usize];
        }
        let mut cut = 0.0;
        for (cell, &owner) in owners.iter().enumerate() {
            for link in self.links.span(cell) {
                if owners[self.links.heads[link] as usize] != owner {
                    cut += self.links.weight(link);
                }
            }
        }
        let most_load = MOST_IMBALANCE * loads.iter().sum::<u64>() as f64 / ranks as f64;
        Dealt { owners, cut, is_balanced: loads.iter().all(|&load| load as f64 <= most_load) }
    }
}
