//! Brings sums from the rows and arcs of the partition back to the graph's own order.

use bytemuck::{Pod, Zeroable};

use crate::comm::Comm;
use crate::engine::Crew;
use crate::graph::Graph;
use crate::numbers::ExactSum;
use crate::partition::Partition;

/// The sum of the vertex `tail`, or of the edge from `tail` to `head`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Credit {
    sum: ExactSum,
    tail: u64,
    head: u64,
}

/// Adds what the crews of every replica have found to the `sums` of this rank's vertices or edges.
pub(super) fn collect_sums(
    world: &Comm,
    graph: &Graph,
    partition: &Partition,
    crews: &[Crew],
    edges: bool,
    sums: &mut [ExactSum],
) {
    let lists: Vec<&[ExactSum]> = crews.iter().flat_map(Crew::sums).collect();
    let credit = |(place, (tail, head)): (usize, (u32, u32))| {
        let mut sum = ExactSum::default();
        lists.iter().for_each(|list| sum.merge(list[place]));
        let (tail, head) = (partition.vertices[tail as usize], partition.vertices[head as usize]);
        let (tail, head) =
            if graph.directed { (tail, head) } else { (tail.min(head), tail.max(head)) };
        (!sum.is_zero()).then(|| (graph.blocks.owner(tail), Credit { sum, tail, head }))
    };
    let row_of = |vertex: u64| (vertex - graph.vertices.start) as usize;
    if !edges {
        let rows = (0..partition.own_count as u32).map(|row| (row, row)).enumerate();
        return world.route(rows.filter_map(credit), |_, credit| {
            sums[row_of(credit.tail)].merge(credit.sum)
        });
    }

    // A row's edges are its last arcs, so they are found from the row's end.
    let mut edge_ends = vec![0; graph.arcs.row_count()];
    graph.own_edges().zip(1..).for_each(|(edge, end)| edge_ends[row_of(edge.tail)] = end);
    world.route(
        partition.arcs().enumerate().filter_map(credit),
        |_, Credit { sum, tail, head }| {
            let heads = graph.arcs.row(row_of(tail));
            let from_end = heads.len() - heads.partition_point(|&other| other < head);
            sums[edge_ends[row_of(tail)] - from_end].merge(sum);
        },
    );
}
