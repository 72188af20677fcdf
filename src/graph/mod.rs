//! The graph as it was read: each rank holds a contiguous block of vertices and their outgoing
//! arcs.
//!
//! A vertex is known everywhere by its index, 0..n in file order. Its [`Label`] is the user's
//! name for it, and matters only in flags and output.

mod adjacency;
mod assemble;
mod blocks;
mod copy;
mod from_lists;
mod generate;
mod grouping;
mod labels;
mod lengths;
mod lookup;
mod margin;
mod size;
mod tile;

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use crate::comm::Comm;

pub(crate) use adjacency::Adjacency;
pub(crate) use assemble::{Arc, Assembly, Orientation};
pub(crate) use blocks::Blocks;
pub use from_lists::WeightOptions;
pub(crate) use generate::{Recipe, Shape, generate};
pub(crate) use grouping::{KeySorter, group_by_key};
pub use labels::Label;
pub(crate) use labels::Labels;
pub(crate) use lengths::Lengths;
pub(crate) use lookup::route_names;
pub(crate) use margin::{TieMargin, TieWatch};
pub(crate) use size::Size;
pub(crate) use tile::{Distances, Predecessors, Tile, TileSink, Totals};

/// The most vertices that a graph may have.
pub(crate) const MAX_VERTICES: u64 = 1 << 40;

/// This rank's share of a graph with no self loops and no repeated arcs.
///
/// It takes 8 bytes per vertex and 8 per arc, or 16 with weights. An undirected edge is two
/// arcs.
#[derive(Clone, Debug)]
pub struct Graph {
    pub(crate) blocks: Blocks,
    /// The vertices of this rank's block.
    pub(crate) vertices: Range<u64>,
    pub(crate) labels: Labels,
    /// A row for each vertex of the block, with its heads in ascending order.
    pub(crate) arcs: Adjacency,
    pub(crate) directed: bool,
    pub(crate) arc_count: u64,
}

impl Graph {
    /// Joins the ranks' shares, which must follow each other in rank order, into one graph.
    pub(crate) fn from_share(comm: &Comm, labels: Labels, arcs: Adjacency, directed: bool) -> Self {
        let blocks = Blocks::from_lengths(comm.gather(arcs.row_count() as u64));
        Self {
            vertices: blocks.range(comm.rank()),
            arc_count: comm.sum(arcs.heads.len() as u64),
            blocks,
            labels,
            arcs,
            directed,
        }
    }

    /// The number of vertices in the whole graph.
    pub fn vertex_count(&self) -> u64 {
        self.blocks.vertex_count()
    }

    /// The number of arcs in the whole graph. An undirected edge counts twice.
    pub fn arc_count(&self) -> u64 {
        self.arc_count
    }

    /// Whether arcs have a direction.
    pub fn is_directed(&self) -> bool {
        self.directed
    }

    /// Whether arcs have lengths other than 1.
    pub fn is_weighted(&self) -> bool {
        self.arcs.weights.is_some()
    }

    /// The labels of this rank's vertices. The ranks' lists follow each other in rank order.
    pub fn labels(&self) -> impl Iterator<Item = Label> {
        self.vertices.clone().map(|vertex| self.label(vertex))
    }

    /// This rank's arcs as (tail, head, length) in ascending order, or each undirected edge once,
    /// from its earlier end. Vertices are numbered from 0 in the order of [`Graph::labels`].
    pub fn edges(&self) -> impl Iterator<Item = (u64, u64, f64)> {
        self.own_edges().map(|arc| (arc.tail, arc.head, arc.weight))
    }

    /// The label of a vertex of this rank's block.
    pub(crate) fn label(&self, vertex: u64) -> Label {
        self.labels.get((vertex - self.vertices.start) as usize, vertex)
    }

    /// This rank's arcs, in order. Without weights each weighs 1.
    pub(crate) fn own_arcs(&self) -> impl Iterator<Item = Arc> {
        self.vertices.clone().enumerate().flat_map(move |(row, tail)| {
            self.arcs.span(row).map(move |arc| Arc {
                tail,
                head: self.arcs.heads[arc],
                weight: self.arcs.weight(arc),
            })
        })
    }

    /// This rank's arcs, or of an undirected graph each edge once, from its earlier end.
    pub(crate) fn own_edges(&self) -> impl Iterator<Item = Arc> {
        self.own_arcs().filter(|arc| self.directed || arc.tail < arc.head)
    }

    /// A digest of the vertices, labels, arcs and weights that does not depend on the rank count.
    /// Files record it, so its definition is part of their formats.
    pub(crate) fn fingerprint(&self, comm: &Comm) -> u64 {
        let digest = |words: [u64; 3]| xxh3_64(words.map(u64::to_le_bytes).as_flattened());
        let arcs = self.own_arcs().map(|arc| digest([arc.tail, arc.head, arc.weight.to_bits()]));
        let labels = self.vertices.clone().map(|vertex| match self.label(vertex) {
            Label::Id(id) => digest([vertex, u64::MAX, id as u64]),
            Label::Name(name) => digest([vertex, u64::MAX - 1, xxh3_64(name.as_bytes())]),
        });
        let content = comm.sum(arcs.chain(labels).fold(0, u64::wrapping_add));
        digest([content, self.vertex_count(), u64::from(self.directed)])
    }
}
