//! Splits the hubs whose incoming arcs are too many for one rank.
//!
//! Such arcs stay with the owners of their tails. Every block is followed by one spare position
//! per hub, at which they end. A spare position that gets an arc becomes a proxy: an own row with
//! one arc to the hub, which like any other arc is held by the owner of its head.

use rustc_hash::FxHashMap;

use super::owners::Place;
use super::sample::Sample;
use super::shuffle::Received;
use super::stripes::Stripes;
use crate::comm::Comm;
use crate::graph::Graph;

/// A smaller hub delays a round by less than the relay from its proxies would.
const LEAST_IN_DEGREE: u64 = 4096;

/// The hubs that are split. Every rank knows them all, and there are at most two per rank.
#[derive(Default)]
pub(super) struct Hubs {
    /// In ascending order.
    vertices: Vec<u64>,
    places: Vec<Place>,
}

impl Hubs {
    /// The heads of at least half of a rank's share of the arcs, going by the sample. Smaller hubs
    /// are balanced by giving their owners fewer other vertices.
    pub(super) fn find(comm: &Comm, graph: &Graph, sample: &Sample) -> Self {
        let least = (graph.arc_count() / (2 * comm.size() as u64)).max(LEAST_IN_DEGREE);
        let mut counts = FxHashMap::<u64, u64>::default();
        let mut ours = Vec::new();
        let heads = sample.arcs.iter().map(|&(_, head)| (graph.blocks.owner(head), head));
        let enough = least.div_ceil(sample.stride);
        comm.route(heads, |_, head| {
            let count = counts.entry(head).or_default();
            *count += 1;
            if *count == enough {
                ours.push(head);
            }
        });
        ours.sort_unstable();
        let vertices = if comm.any(!ours.is_empty()) { comm.concatenate(&ours) } else { ours };
        Self { vertices, places: Vec::new() }
    }

    /// Notes where the hubs themselves live, once the stripes are dealt.
    pub(super) fn locate(&mut self, stripes: &Stripes) {
        self.places = self.vertices.iter().map(|&hub| stripes.place(hub)).collect();
    }

    pub(super) fn count(&self) -> usize {
        self.vertices.len()
    }

    pub(super) fn vertex(&self, hub: usize) -> u64 {
        self.vertices[hub]
    }

    pub(super) fn index_of(&self, vertex: u64) -> Option<usize> {
        self.vertices.binary_search(&vertex).ok()
    }

    /// Where the arc from a vertex of `tail_rank` to `head` ends.
    pub(super) fn place_of_head(&self, stripes: &Stripes, tail_rank: u32, head: u64) -> Place {
        let place = stripes.place(head);
        match self.index_of(head) {
            Some(hub) if place.rank != tail_rank => {
                let position = stripes.block_length(tail_rank as usize) + hub;
                Place { rank: tail_rank, position: position as u32 }
            }
            _ => place,
        }
    }

    /// The most arcs that end at one hub on all ranks together, from the `in_degrees` of this
    /// rank's positions.
    pub(super) fn greatest_in_degree(&self, comm: &Comm, in_degrees: &[u32]) -> u64 {
        let first_spare = in_degrees.len() - self.count();
        let ours = (first_spare..).zip(&self.places).map(|(spare, place)| {
            let is_ours = place.rank as usize == comm.rank();
            in_degrees[if is_ours { place.position as usize } else { spare }].into()
        });
        comm.sum_each(&ours.collect::<Vec<u64>>()).into_iter().max().unwrap_or(0)
    }

    /// Adds the arcs from other ranks' proxies to this rank's hubs, and returns the positions of
    /// this rank's proxies.
    pub(super) fn link_proxies(
        &self,
        comm: &Comm,
        received: &mut Received,
        in_degrees: &mut [u32],
    ) -> Vec<u32> {
        let first_spare = (in_degrees.len() - self.count()) as u32;
        let spares = (first_spare..).zip(&self.places);
        let proxies: Vec<_> = spares.filter(|&(spare, _)| in_degrees[spare as usize] > 0).collect();
        let arcs = proxies.iter().map(|&(proxy, hub)| (hub.rank as usize, [proxy, hub.position]));
        comm.route(arcs, |rank, [proxy, hub]| {
            received.tails.push(Place { rank: rank as u32, position: proxy });
            received.arcs.heads.push(hub);
            received.arcs.offsets.push(received.arcs.heads.len());
            in_degrees[hub as usize] += 1;
        });
        proxies.into_iter().map(|(proxy, _)| proxy).collect()
    }
}
