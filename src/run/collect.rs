//! Brings sums from the rows and arcs of the partition back to the graph's own order.

use bytemuck::{Pod, Zeroable};

use crate::comm::Comm;
use crate::engine::{Runner, Scoring};
use crate::graph::Graph;
use crate::numbers::{ExactSum, SharedSum};
use crate::partition::Partition;

/// The sum of the vertex `tail`, or of the edge from `tail` to `head`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Credit {
    sum: ExactSum,
    tail: u64,
    head: u64,
}

/// Adds what the runners of every replica have found to `sums`, which has every column of each of
/// this rank's vertices or edges.
pub(super) fn collect_sums(
    world: &Comm,
    graph: &Graph,
    partition: &Partition,
    runners: &[Runner],
    scoring: &Scoring,
    sums: &mut [ExactSum],
) {
    let row_of = |vertex: u64| (vertex - graph.vertices.start) as usize;
    // A row's edges are its last arcs, so they are found from the row's end.
    let mut edge_ends = vec![0; if scoring.edges { graph.arcs.row_count() } else { 0 }];
    if scoring.edges {
        for (edge, end) in graph.own_edges().zip(1..) {
            edge_ends[row_of(edge.tail)] = end;
        }
    }

    let columns = scoring.columns();
    for column in 0..columns {
        let lists = runners.iter().flat_map(Runner::sums);
        let lists: Vec<&[SharedSum]> =
            lists.map(|list| &list[list.len() / columns * column..]).collect();
        let credit = |place: usize, tail: u64, head: u64| {
            let mut sum = ExactSum::default();
            for list in &lists {
                sum.merge(list[place].get());
            }
            (!sum.is_zero()).then(|| (graph.blocks.owner(tail), Credit { sum, tail, head }))
        };
        let vertex = |row: u32| partition.vertices[row as usize];
        if !scoring.edges {
            let rows =
                (0..partition.own_count as u32).filter(|row| !partition.proxies.contains(row));
            let credits = rows.filter_map(|row| credit(row as usize, vertex(row), vertex(row)));
            world.route(credits, |_, Credit { sum, tail, .. }| {
                sums[row_of(tail) * columns + column].merge(sum);
            });
            continue;
        }
        let credits = partition.arcs().enumerate().filter_map(|(place, (tail, head))| {
            let (tail, head) = (vertex(tail), vertex(head));
            let ends = if graph.directed { (tail, head) } else { (tail.min(head), tail.max(head)) };
            // The arc from a proxy to its hub is no arc of the graph.
            credit(place, ends.0, ends.1).filter(|_| tail != head)
        });
        world.route(credits, |_, Credit { sum, tail, head }| {
            let heads = graph.arcs.row(row_of(tail));
            let from_end = heads.len() - heads.partition_point(|&other| other < head);
            sums[(edge_ends[row_of(tail)] - from_end) * columns + column].merge(sum);
        });
    }
}
