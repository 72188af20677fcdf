//! A finished run seen from outside the network, where vertices have their indices again.

use super::model::{Id, Network, Phase, Runner, Traffic};
use super::paths::{Paths, Table};
use super::phases::Findings;

/// The cost of a run, and the results for this rank's vertices.
pub(crate) struct Solution {
    pub(crate) phases: Vec<Phase>,
    pub(crate) traffic: Traffic,
    /// D, in arcs; `None` if some vertex does not reach another.
    pub(crate) diameter: Option<u64>,
    /// L, for a DAG.
    pub(crate) longest_path: Option<u64>,
    /// Betweenness, halved in an undirected graph.
    pub(crate) scores: Option<Vec<f64>>,
    network: Network,
    tables: Vec<Table>,
    /// The id of every vertex of the graph.
    ids: Vec<Id>,
}

impl Solution {
    /// Collective.
    pub(super) fn new(runner: Runner, network: Network, findings: Findings) -> Self {
        let Runner { comm, graph, phases, traffic } = runner;
        let Findings { tables, betweenness, longest_path } = findings;
        let misses_a_source = |table: &Table| (table.iter().count() as u64) < graph.vertex_count();
        let is_strongly_connected = !comm.any(tables.iter().any(misses_a_source));
        let farthest = comm.max_length(tables.iter().map(Table::farthest).fold(0.0, f64::max));
        let copies = if graph.is_directed() { 1.0 } else { 2.0 };
        let ids: Vec<Id> = network.vertices.iter().map(|vertex| vertex.id).collect();
        Self {
            phases,
            traffic,
            diameter: is_strongly_connected.then_some(farthest as u64),
            longest_path,
            scores: betweenness.map(|sums| sums.iter().map(|sum| sum / copies).collect()),
            network,
            tables,
            ids: comm.concatenate(&ids),
        }
    }

    pub(crate) fn rounds(&self) -> u64 {
        self.phases.iter().map(|phase| phase.rounds).sum()
    }

    pub(crate) fn messages(&self) -> u64 {
        self.phases.iter().map(|phase| phase.messages).sum()
    }

    /// The shortest paths from `source` to the vertex at `position` in this rank's block.
    pub(crate) fn paths(&self, source: u64, position: usize) -> Option<&Paths> {
        self.tables[position].get(self.ids[source as usize])
    }

    /// The vertices before it on those paths, in ascending order.
    pub(crate) fn predecessors(&self, source: u64, position: usize) -> Vec<u64> {
        let ports = self.paths(source, position).into_iter().flat_map(|paths| &paths.predecessors);
        let mut vertices: Vec<_> =
            ports.map(|&port| self.network.neighbour(position, port)).collect();
        vertices.sort_unstable();
        vertices
    }
}
