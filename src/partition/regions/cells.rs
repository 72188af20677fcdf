//! Coarsens a graph that is spread over the ranks, by growing cells round random seeds.
//!
//! A *node* is a vertex on the first level, and a cell of the level below on the others. Some nodes
//! are seeds, and every other node joins the cell that reaches it first, along arcs in either
//! direction. A node tells its neighbours its cell once, so a level costs about as much as one
//! search. A neighbour that is in another cell by then notes a link between the two cells.
//!
//! Nodes that no cell has reached become seeds in later waves, so the number of hops is bounded
//! even on a path. This is the idea of Miller, Peng and Xu's low-diameter decomposition.

use std::borrow::Cow;

use bytemuck::{Pod, Zeroable};
use rustc_hash::FxHashMap;

use crate::comm::Comm;
use crate::graph::{Adjacency, Blocks, Graph, group_by_key};
use crate::partition::dealing::VERTEX_COST;
use crate::partition::order::prefetch_row;
use crate::partition::sample::hash;

/// Each rank numbers its cells within a range of this many ids, without asking the others.
pub(super) const IDS_PER_RANK: u64 = 1 << 32;
/// The nodes per cell that the first wave of seeds aims for, in a sparse graph.
const NODES_PER_CELL: u64 = 64;
/// For each wave, how many times as dense as the first its seeds are, and the hops until the next.
/// The last wave takes every node that is left.
const WAVES: [(u64, usize); 4] = [(1, 12), (4, 6), (16, 3), (u64::MAX, 1)];

/// The rows of this many nodes are fetched together, so that their cache misses overlap.
const NODES_AT_A_TIME: usize = 64;

const NO_CELL: u64 = u64::MAX;

/// This rank's nodes of one level.
pub(super) struct Level<'a> {
    /// How many levels lie below this one.
    depth: u64,
    /// The ids of each rank's nodes.
    ids: Blocks,
    /// The work of each node, in arcs.
    pub(super) costs: Vec<u64>,
    /// The neighbours of each node, weighted above the first level by the arcs between them.
    pub(super) links: Cow<'a, Adjacency>,
    /// On the first level of a directed graph, the tails of the arcs into each vertex.
    reversed: Option<Adjacency>,
}

/// Which nodes of a level make up this rank's cells of the next.
pub(super) struct Membership {
    members: Vec<Member>,
    /// How many nodes of the finer level this rank has.
    node_count: usize,
}

struct Member {
    cell: u32,
    rank: u32,
    node: u32,
}

/// Tells the receiver that its node or cell `index` is joined to `cell` by this many `arcs`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Contact {
    cell: u64,
    index: u32,
    arcs: f32,
}

/// The cells while they grow.
struct Growth {
    /// The cell of each of this rank's nodes.
    cells: Vec<u64>,
    /// How many of them were seeds.
    seed_count: usize,
    /// The arcs from each of this rank's cells, by index, to each other cell.
    links: FxHashMap<(u32, u64), f32>,
    /// No link is noted once there are this many.
    most_links: usize,
}

impl Growth {
    /// Takes what nodes have heard from other cells to the ranks of their own cells.
    fn note_links(&mut self, comm: &Comm, contacts: Vec<Contact>) {
        let contacts = contacts.into_iter().map(|contact| {
            let (rank, index) = locate_cell(self.cells[contact.index as usize]);
            (rank, Contact { index, ..contact })
        });
        comm.route(contacts, |_, contact| {
            if self.links.len() < self.most_links {
                *self.links.entry((contact.index, contact.cell)).or_default() += contact.arcs;
            }
        });
    }
}

/// The rank that has a cell, and the cell's index there.
fn locate_cell(cell: u64) -> (usize, u32) {
    ((cell / IDS_PER_RANK) as usize, (cell % IDS_PER_RANK) as u32)
}

impl<'a> Level<'a> {
    pub(super) fn of_graph(comm: &Comm, graph: &'a Graph) -> Self {
        let reversed = graph.directed.then(|| reversed(comm, graph));
        let in_degrees = reversed.as_ref().unwrap_or(&graph.arcs).degrees();
        Self {
            depth: 0,
            ids: graph.blocks.clone(),
            costs: in_degrees.map(|degree| degree as u64 + VERTEX_COST).collect(),
            links: Cow::Borrowed(&graph.arcs),
            reversed,
        }
    }

    /// The rank that has a node, and the node's index there.
    pub(super) fn locate(&self, node: u64) -> (usize, u32) {
        let rank = self.ids.owner(node);
        (rank, (node - self.ids.range(rank).start) as u32)
    }

    /// The next level, whose cells aim to cost no more than `most_cost`. `None` if the links of
    /// some rank's cells reach `most_links`.
    pub(super) fn coarsen(
        &self,
        comm: &Comm,
        most_cost: u64,
        most_links: usize,
    ) -> Option<(Self, Membership)> {
        let Growth { cells, seed_count, links, .. } = self.grow(comm, most_cost, most_links);
        if comm.any(links.len() == most_links) {
            return None;
        }
        let mut coarser = Self {
            depth: self.depth + 1,
            ids: Blocks::from_lengths(vec![IDS_PER_RANK; comm.size()]),
            costs: vec![0; seed_count],
            links: Cow::Owned(into_rows(links, seed_count)),
            reversed: None,
        };

        let nodes = (0..).zip(cells).zip(&self.costs).filter(|&((_, cell), _)| cell != NO_CELL);
        let reports = nodes.map(|((node, cell), &cost)| {
            let (rank, index) = locate_cell(cell);
            (rank, [index.into(), node, cost])
        });
        let mut members = Vec::new();
        comm.route(reports, |rank, [cell, node, cost]| {
            coarser.costs[cell as usize] += cost;
            members.push(Member { cell: cell as u32, rank: rank as u32, node: node as u32 });
        });
        Some((coarser, Membership { members, node_count: self.costs.len() }))
    }

    fn grow(&self, comm: &Comm, most_cost: u64, most_links: usize) -> Growth {
        let aim = self.cost_to_aim_for(comm).min(most_cost);
        let first_node = self.ids.range(comm.rank()).start;
        let mut growth = Growth {
            cells: vec![NO_CELL; self.costs.len()],
            seed_count: 0,
            links: FxHashMap::default(),
            most_links,
        };
        // A small component that has become one node needs no cell, as any rank may have it.
        let is_whole = |node| {
            self.neighbours(node).iter().all(|some| some.is_empty())
                && self.costs[node] <= most_cost
        };
        let mut waiting: Vec<u32> =
            (0..self.costs.len() as u32).filter(|&node| !is_whole(node as usize)).collect();

        let mut frontier = Vec::new();
        for (density, hops) in WAVES {
            waiting.retain(|&node| growth.cells[node as usize] == NO_CELL);
            for &node in &waiting {
                let draw = hash(hash(self.depth).wrapping_add(first_node + u64::from(node)));
                let draw = ((u128::from(draw) * u128::from(aim)) >> u64::BITS) as u64;
                if draw < self.costs[node as usize].saturating_mul(density) {
                    growth.cells[node as usize] =
                        comm.rank() as u64 * IDS_PER_RANK + growth.seed_count as u64;
                    growth.seed_count += 1;
                    frontier.push((node, growth.cells[node as usize]));
                }
            }
            for _ in 0..hops {
                frontier = self.spread(comm, &frontier, &mut growth);
            }
        }
        growth
    }

    /// Where degrees are high, cells must be larger for most arcs to lie inside them.
    fn cost_to_aim_for(&self, comm: &Comm) -> u64 {
        let ours =
            [self.costs.len() as u64, self.links.heads.len() as u64, self.costs.iter().sum()];
        let [nodes, links, cost] = comm.sum_each(&ours)[..] else { unreachable!("three sums") };
        (cost / nodes).saturating_mul(NODES_PER_CELL * (links / nodes / 8).max(1))
    }

    /// One hop: the nodes that have just joined a cell tell their neighbours. It returns those
    /// that join in turn, with their cells.
    fn spread(&self, comm: &Comm, frontier: &[(u32, u64)], growth: &mut Growth) -> Vec<(u32, u64)> {
        let news = frontier.chunks(NODES_AT_A_TIME).flat_map(|nodes| self.news_from(nodes));
        let mut joined = Vec::new();
        let mut contacts = Vec::new();
        comm.route(news, |_, contact| {
            let cell = &mut growth.cells[contact.index as usize];
            if *cell == NO_CELL {
                *cell = contact.cell;
                joined.push((contact.index, contact.cell));
            } else if *cell != contact.cell {
                contacts.push(contact);
            }
        });
        growth.note_links(comm, contacts);
        joined
    }

    /// What some nodes, given with their cells, tell their neighbours, and the neighbours' ranks.
    fn news_from(&self, nodes: &[(u32, u64)]) -> Vec<(usize, Contact)> {
        // The graph's own weights are lengths, and a directed arc is heard of from both its ends.
        let weights = self.links.weights.as_ref().filter(|_| self.depth > 0);
        let arcs_per_link = if self.reversed.is_some() { 0.5 } else { 1.0 };
        let mut count = 0;
        for neighbours in nodes.iter().flat_map(|&(node, _)| self.neighbours(node as usize)) {
            prefetch_row(neighbours);
            count += neighbours.len();
        }
        let mut news = Vec::with_capacity(count);
        for &(node, cell) in nodes {
            for neighbours in self.neighbours(node as usize) {
                for (link, &neighbour) in (self.links.offsets[node as usize]..).zip(neighbours) {
                    let (rank, index) = self.locate(neighbour);
                    let arcs = weights.map_or(arcs_per_link, |weights| weights[link] as f32);
                    news.push((rank, Contact { cell, index, arcs }));
                }
            }
        }
        news
    }

    /// A node's neighbours in `links` and in `reversed`.
    #[inline(always)]
    fn neighbours(&self, node: usize) -> [&[u64]; 2] {
        [self.links.row(node), self.reversed.as_ref().map_or(&[], |reversed| reversed.row(node))]
    }
}

impl Membership {
    /// The owners of this rank's nodes, from the `owners` of its cells. The nodes that are in no
    /// cell go to the ranks in turn.
    pub(super) fn pass_down(self, comm: &Comm, owners: &[u32]) -> Vec<u32> {
        let mut found = vec![None; self.node_count];
        let news = self
            .members
            .into_iter()
            .map(|member| (member.rank as usize, [member.node, owners[member.cell as usize]]));
        comm.route(news, |_, [node, owner]| found[node as usize] = Some(owner));

        let mut turn = comm.sum_before(found.iter().filter(|owner| owner.is_none()).count() as u64);
        let mut next_in_turn = || {
            turn += 1;
            (turn % comm.size() as u64) as u32
        };
        found.into_iter().map(|owner| owner.unwrap_or_else(&mut next_in_turn)).collect()
    }
}

/// The tails of the arcs into each vertex that this rank read. Counting them first takes a second
/// pass, but less than half the memory.
fn reversed(comm: &Comm, graph: &Graph) -> Adjacency {
    let row_of = |vertex: u64| (vertex - graph.vertices.start) as usize;
    let mut offsets = vec![0; graph.arcs.row_count() + 1];
    let heads = graph.arcs.heads.iter().map(|&head| (graph.blocks.owner(head), head));
    comm.route(heads, |_, head| offsets[row_of(head)] += 1);
    for row in 1..offsets.len() {
        offsets[row] += offsets[row - 1];
    }
    // Each offset moves from the end of its row to the start as the row fills.
    let mut tails = vec![0; offsets[offsets.len() - 1]];
    let arcs = graph.own_arcs().map(|arc| (graph.blocks.owner(arc.head), [arc.head, arc.tail]));
    comm.route(arcs, |_, [head, tail]| {
        offsets[row_of(head)] -= 1;
        tails[offsets[row_of(head)]] = tail;
    });
    Adjacency { offsets, heads: tails, weights: None }
}

fn into_rows(links: FxHashMap<(u32, u64), f32>, cell_count: usize) -> Adjacency {
    let mut links: Vec<_> = links.into_iter().collect();
    links.sort_unstable_by_key(|&(ends, _)| ends);
    let by_cell = links.iter().map(|&((cell, neighbour), _)| (cell as usize, neighbour));
    let (offsets, heads) = group_by_key(cell_count, by_cell);
    Adjacency {
        offsets,
        heads,
        weights: Some(links.iter().map(|&(_, arcs)| arcs.into()).collect()),
    }
}
