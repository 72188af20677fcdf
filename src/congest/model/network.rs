//! The communication network U_G: a two-way link wherever an arc runs in either direction.

use std::collections::BTreeMap;

use crate::comm::Comm;
use crate::graph::Graph;

/// What the algorithms call a vertex. Ids run from 1 to n, unless they await renumbering.
pub(crate) type Id = u64;

/// A vertex's own number for one of its links.
pub(crate) type Port = u32;

/// All that a vertex knows at the start. It does not even know its neighbours' ids.
pub(crate) struct Vertex {
    pub(crate) id: Id,
    links: Vec<Link>,
}

#[derive(Clone, Copy, Default)]
struct Link {
    /// The weight of the arc from the neighbour, if there is one.
    incoming: Option<f64>,
    outgoing: bool,
}

impl Vertex {
    pub(crate) fn ports(&self) -> impl Iterator<Item = Port> + use<> {
        0..self.links.len() as Port
    }

    /// The links to Γ_in.
    pub(crate) fn incoming(&self) -> impl Iterator<Item = Port> {
        self.ports().filter(|&port| self.links[port as usize].incoming.is_some())
    }

    /// The links to Γ_out.
    pub(crate) fn outgoing(&self) -> impl Iterator<Item = Port> {
        self.ports().filter(|&port| self.links[port as usize].outgoing)
    }

    /// The weight of the arc that comes in at `port`.
    pub(crate) fn weight(&self, port: Port) -> f64 {
        self.links[port as usize].incoming.expect("paths arrive along arcs")
    }
}

/// Where a link leads.
#[derive(Clone, Copy)]
pub(super) struct FarEnd {
    pub(super) vertex: u64,
    pub(super) rank: usize,
    pub(super) port: Port,
}

/// This rank's block of the network.
pub(crate) struct Network {
    pub(crate) vertices: Vec<Vertex>,
    /// For each vertex and port, in ascending order of the neighbour's index.
    pub(super) far_ends: Vec<Vec<FarEnd>>,
}

impl Network {
    /// Starts a program at each of this rank's vertices.
    pub(crate) fn at_each<'a, P>(&'a self, start: impl Fn(&'a Vertex) -> P) -> Vec<P> {
        self.vertices.iter().map(start).collect()
    }

    /// The vertex with index i gets the id i + 1.
    pub(crate) fn new(comm: &Comm, graph: &Graph) -> Self {
        let position = |vertex: u64| (vertex - graph.vertices.start) as usize;
        let owner = |vertex: u64| graph.blocks.owner(vertex);

        let mut links = vec![BTreeMap::<u64, Link>::new(); graph.arcs.row_count()];
        for arc in graph.own_arcs() {
            links[position(arc.tail)].entry(arc.head).or_default().outgoing = true;
        }
        comm.route(graph.own_arcs().map(|arc| (owner(arc.head), arc)), |_, arc| {
            links[position(arc.head)].entry(arc.tail).or_default().incoming = Some(arc.weight);
        });

        let near_ends = graph.vertices.clone().zip(&links).flat_map(|(vertex, links)| {
            (0..).zip(links.keys()).map(move |(port, &far)| (owner(far), [far, vertex, port]))
        });
        let mut far_ends = vec![Vec::new(); links.len()];
        for [ours, vertex, port] in comm.route_in_rank_order(near_ends) {
            far_ends[position(ours)].push(FarEnd {
                vertex,
                rank: owner(vertex),
                port: port as Port,
            });
        }

        let vertices = graph.vertices.clone().zip(links);
        let vertices = vertices
            .map(|(index, links)| Vertex { id: index + 1, links: links.into_values().collect() });
        Self { vertices: vertices.collect(), far_ends }
    }

    /// The index of the vertex behind `port` of the block's vertex at `position`.
    pub(crate) fn neighbour(&self, position: usize, port: Port) -> u64 {
        self.far_ends[position][port as usize].vertex
    }
}
