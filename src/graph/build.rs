//! Graphs from a program's own lists.

use super::{Arc, Assembly, Blocks, Graph, Label, Labels, Orientation};
use crate::error::{Error, ErrorKind, Result};
use crate::world::World;

impl Graph {
    /// A directed graph on the vertices `0..vertex_count`, from (tail, head) pairs.
    ///
    /// Each rank gives any share of the arcs. Self loops are dropped and repeats merged.
    pub fn from_arcs(
        world: &World,
        vertex_count: u64,
        arcs: impl IntoIterator<Item = (u64, u64)>,
    ) -> Result<Self> {
        Self::from_pairs(world, vertex_count, Orientation::Directed, arcs)
    }

    /// An undirected graph, otherwise as [`Graph::from_arcs`].
    pub fn from_edges(
        world: &World,
        vertex_count: u64,
        edges: impl IntoIterator<Item = (u64, u64)>,
    ) -> Result<Self> {
        Self::from_pairs(world, vertex_count, Orientation::Undirected, edges)
    }

    /// The labels of this rank's vertices. The ranks' lists follow each other in rank order.
    pub fn labels(&self) -> impl Iterator<Item = Label> {
        self.vertices.clone().map(|vertex| self.label(vertex))
    }

    fn from_pairs(
        world: &World,
        vertex_count: u64,
        orientation: Orientation,
        pairs: impl IntoIterator<Item = (u64, u64)>,
    ) -> Result<Self> {
        let mut assembly =
            Assembly::new(world, Blocks::even(vertex_count, world.ranks()), orientation, false)?;
        let mut outcome = Ok(());
        assembly.add(pairs.into_iter().map_while(|(tail, head)| {
            if tail.max(head) >= vertex_count {
                let problem = format!(
                    "the pair ({tail}, {head}) is outside a graph of {vertex_count} vertices"
                );
                outcome = Err(Error::new(ErrorKind::Input, problem));
            }
            outcome.is_ok().then_some(Arc { tail, head, weight: 1.0 })
        }));
        world.comm.agree(outcome)?;
        // The caller's iterator need not be `Send`, so only the sorting runs in the pool.
        let received = assembly.into_received();
        world.install(|world| Ok(received.finish(&world.comm, Labels::Counted { first: 0 })))
    }
}
