//! Chooses which rank owns each vertex: by stripes of ids, or by regions of the graph.
//!
//! Every choice rests on counts, so the same graph and rank count always give the same blocks.

use bytemuck::{Pod, Zeroable};

use super::hubs::Hubs;
use super::sample::Sample;
use super::stripes::{self, Stripes};
use super::{Layout, probe, regions};
use crate::comm::Comm;
use crate::graph::Graph;

/// Where a vertex lives: its owner, and its position in the owner's block.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Place {
    pub(super) rank: u32,
    pub(super) position: u32,
}

pub(super) struct Owners {
    /// This rank's vertices, in ascending order.
    pub(super) block: Vec<u64>,
    pub(super) directory: Directory,
    /// Only stripes have any.
    pub(super) hubs: Hubs,
}

/// How a vertex's place is found.
pub(super) enum Directory {
    /// Any rank can work it out.
    Stripes(Stripes),
    /// The rank that read the vertex knows. These are the places of those that this rank read.
    Listed(Vec<Place>),
}

impl Owners {
    pub(super) fn choose(comm: &Comm, graph: &Graph, layout: Layout) -> Self {
        let sample = Sample::take(comm, graph);
        let mut hubs = Hubs::default();
        if layout == Layout::FastWithProxies && !graph.is_weighted() {
            hubs = Hubs::find(comm, graph, &sample);
        }
        let is_contiguous = layout == Layout::Contiguous;
        let is_small_world =
            !is_contiguous && (hubs.count() > 0 || probe::is_small_world(comm, graph));
        let stripes_per_rank = if is_contiguous {
            1
        } else {
            stripes::count_per_rank(comm, graph, &sample, is_small_world)
        };
        let stripes = Stripes::balanced(comm, graph, &sample, &hubs, stripes_per_rank);
        hubs.locate(&stripes);

        if !is_contiguous && !is_small_world {
            let is_cut = |tail, head| stripes.place(tail).rank != stripes.place(head).rank;
            let cut_by_stripes = sample.count(comm, is_cut);
            if let Some(ranks) = regions::find(comm, graph, cut_by_stripes) {
                return Self::listed(comm, graph, &ranks);
            }
        }
        Self { block: stripes.block(comm.rank()), directory: Directory::Stripes(stripes), hubs }
    }

    /// From the owner of each vertex that this rank read.
    fn listed(comm: &Comm, graph: &Graph, ranks: &[u32]) -> Self {
        let vertices = ranks.iter().map(|&rank| rank as usize).zip(graph.vertices.clone());
        let block = comm.route_in_rank_order(vertices);

        // The vertices that one rank read are consecutive in each block.
        let firsts = (0..comm.size()).filter_map(|reader| {
            let read = graph.blocks.range(reader);
            let first = block.partition_point(|&vertex| vertex < read.start);
            read.contains(block.get(first)?).then_some((reader, first as u32))
        });
        let mut next_position = vec![0; comm.size()];
        comm.route(firsts, |owner, first| next_position[owner] = first);
        let places = ranks.iter().map(|&rank| {
            let position = next_position[rank as usize];
            next_position[rank as usize] += 1;
            Place { rank, position }
        });
        Self { block, directory: Directory::Listed(places.collect()), hubs: Hubs::default() }
    }

    /// Frees the directory, which only the shuffle needs.
    pub(super) fn into_block_and_hubs(self) -> (Vec<u64>, Hubs) {
        (self.block, self.hubs)
    }
}
