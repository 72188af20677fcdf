//! Brings sums from the rows and arcs that the workers know back to the graph's own order.

use bytemuck::{Pod, Zeroable};

use super::worker::Worker;
use crate::comm::Comm;
use crate::engine::Scoring;
use crate::graph::Graph;
use crate::numbers::ExactSum;
use crate::plan::Method;

/// The sum of the vertex `tail`, or of the edge from `tail` to `head`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Credit {
    sum: ExactSum,
    tail: u64,
    head: u64,
}

pub(super) struct Collector<'a> {
    pub(super) world: &'a Comm,
    pub(super) graph: &'a Graph,
    pub(super) workers: &'a [Worker<'a>],
    pub(super) scoring: &'a Scoring,
}

impl Collector<'_> {
    /// Adds what the workers of every replica have found to `sums`, which has every column of each
    /// of this rank's vertices or edges.
    pub(super) fn collect(&self, method: &Method, sums: &mut [ExactSum]) {
        for column in 0..self.scoring.columns() {
            match (method, self.scoring.edges) {
                (Method::Rounds(rounds), false) => {
                    let partition = &rounds.partition;
                    let rows = partition.vertices[..partition.own_count].iter().enumerate();
                    let rows = rows.filter(|&(row, _)| !partition.proxies.contains(&(row as u32)));
                    self.of_vertices(column, rows.map(|(row, &vertex)| (row, vertex)), sums);
                }
                (Method::Rounds(rounds), true) => {
                    let vertex = |row: u32| rounds.partition.vertices[row as usize];
                    let arcs = rounds.partition.arcs();
                    self.of_edges(
                        column,
                        arcs.map(|(tail, head)| (vertex(tail), vertex(head))),
                        sums,
                    );
                }
                (Method::Hierarchy(_), false) => {
                    self.of_vertices(column, (0..).zip(0..self.graph.vertex_count()), sums);
                }
                (Method::Hierarchy(contracted), true) => {
                    let whole = &contracted.graph;
                    let arcs = (0..whole.row_count()).flat_map(|tail| {
                        whole.row(tail).iter().map(move |&head| (tail as u64, head))
                    });
                    self.of_edges(column, arcs, sums);
                }
            }
        }
    }

    /// `vertices` are the (place, vertex) of the workers' sums.
    fn of_vertices(
        &self,
        column: usize,
        vertices: impl Iterator<Item = (usize, u64)>,
        sums: &mut [ExactSum],
    ) {
        let columns = self.scoring.columns();
        let credits =
            vertices.filter_map(|(place, vertex)| self.credit(column, place, vertex, vertex));
        self.world.route(credits, |_, Credit { sum, tail, .. }| {
            sums[self.row_of(tail) * columns + column].merge(sum);
        });
    }

    /// `arcs` are the (tail, head) of the workers' sums, in order.
    fn of_edges(
        &self,
        column: usize,
        arcs: impl Iterator<Item = (u64, u64)>,
        sums: &mut [ExactSum],
    ) {
        let (graph, columns) = (self.graph, self.scoring.columns());
        // A row's edges are its last arcs, so they are found from the row's end.
        let mut edge_ends = vec![0; graph.arcs.row_count()];
        for (edge, end) in graph.own_edges().zip(1..) {
            edge_ends[self.row_of(edge.tail)] = end;
        }
        let credits = arcs.enumerate().filter_map(|(place, (tail, head))| {
            let ends = if graph.directed { (tail, head) } else { (tail.min(head), tail.max(head)) };
            // The arc from a proxy to its hub is no arc of the graph.
            self.credit(column, place, ends.0, ends.1).filter(|_| tail != head)
        });
        self.world.route(credits, |_, Credit { sum, tail, head }| {
            let heads = graph.arcs.row(self.row_of(tail));
            let from_end = heads.len() - heads.partition_point(|&other| other < head);
            sums[(edge_ends[self.row_of(tail)] - from_end) * columns + column].merge(sum);
        });
    }

    /// The workers' total at `place`, if it is not zero, and the rank that it is for.
    #[inline]
    fn credit(&self, column: usize, place: usize, tail: u64, head: u64) -> Option<(usize, Credit)> {
        let mut sum = ExactSum::default();
        for worker in self.workers {
            sum.merge(worker.sum(column, self.scoring.columns(), place));
        }
        (!sum.is_zero()).then(|| (self.graph.blocks.owner(tail), Credit { sum, tail, head }))
    }

    fn row_of(&self, vertex: u64) -> usize {
        (vertex - self.graph.vertices.start) as usize
    }
}
