//! Makes a partition from the graph as it was read.

use rayon::prelude::*;

use super::ghosts::{self, Links};
use super::order::{self, NO_ARCS};
use super::owners::Owners;
use super::{Layout, Partition, shuffle};
use crate::comm::Comm;
use crate::error::{Error, Result};
use crate::graph::{Adjacency, Graph};
use crate::technique::{Technique, Techniques};

impl Partition {
    pub(crate) fn build(
        comm: &Comm,
        graph: &Graph,
        layout: Layout,
        techniques: Techniques,
    ) -> Result<Self> {
        let layout_with =
            |technique| if techniques.has(technique) { layout } else { Layout::Contiguous };
        let ordering = layout_with(Technique::Ordering);
        if comm.size() == 1 {
            Self::of_whole_graph(comm, graph, ordering)
        } else {
            Self::of_block(comm, graph, layout_with(Technique::Striping), ordering)
        }
    }

    /// With one rank no arc moves, and a vertex's position in the block is the vertex itself.
    fn of_whole_graph(comm: &Comm, graph: &Graph, layout: Layout) -> Result<Self> {
        let own_count = graph.arcs.row_count();
        refuse_too_many_rows(comm, own_count)?;
        let in_degrees = order::in_degrees(&graph.arcs.heads, own_count);
        let order = order::of_block(layout, &in_degrees, |position| graph.arcs.row(position));
        let head_count = order::head_count(&order, &in_degrees);
        let max_in_degree = greatest(&in_degrees);
        drop(in_degrees);

        let rows = order::inverse(&order, own_count);
        let Adjacency { offsets, heads, weights } = order::renumbered(&graph.arcs, &order, &rows);
        Ok(Self {
            ranks: comm.size(),
            own_count,
            head_count,
            vertices: order.par_iter().map(|&position| position.into()).collect(),
            offsets,
            heads,
            weights,
            max_in_degree,
            proxies: 0..0,
            has_proxies: false,
            rows,
            links: Links::default(),
        })
    }

    /// `dealing` chooses the block, and `ordering` the order of its rows.
    fn of_block(comm: &Comm, graph: &Graph, dealing: Layout, ordering: Layout) -> Result<Self> {
        let owners = Owners::choose(comm, graph, dealing);
        let position_count = owners.block.len() + owners.hubs.count();
        refuse_too_many_rows(comm, position_count)?;
        let mut received = shuffle::to_heads(comm, graph, &owners);
        let (block, hubs) = owners.into_block_and_hubs();

        let mut in_degrees = order::in_degrees(&received.arcs.heads, position_count);
        let max_in_degree =
            comm.max(greatest(&in_degrees)).max(hubs.greatest_in_degree(comm, &in_degrees));
        let proxies = hubs.link_proxies(comm, &mut received, &mut in_degrees);
        refuse_too_many_rows(comm, received.tails.len())?;

        // Which of the received rows has the arcs out of each position.
        let mut received_at = vec![NO_ARCS; position_count];
        for (index, tail) in (0..).zip(&received.tails) {
            if tail.rank as usize == comm.rank() {
                received_at[tail.position as usize] = index;
            }
        }
        let mut order = order::of_block(ordering, &in_degrees[..block.len()], |position| {
            &received.arcs.heads[order::span(&received.arcs, received_at[position])]
        });
        order.splice(..0, proxies.iter().copied());
        let head_count = order::head_count(&order, &in_degrees);
        let mut rows = order::inverse(&order, position_count);

        let vertex_at = |position: usize| match position.checked_sub(block.len()) {
            Some(hub) => hubs.vertex(hub),
            None => block[position],
        };
        let own_rows = ghosts::Rows {
            vertices: order.iter().map(|&position| vertex_at(position as usize)).collect(),
            received: order.iter().map(|&position| received_at[position as usize]).collect(),
        };
        let own_count = order.len();
        let block_length = block.len();
        drop((block, order, received_at, in_degrees));
        let (all_rows, links) = ghosts::subscribe(comm, own_rows, received.tails, &rows);

        let Adjacency { offsets, heads, weights } =
            order::renumbered(&received.arcs, &all_rows.received, &rows);
        rows.truncate(block_length);
        Ok(Self {
            ranks: comm.size(),
            own_count,
            head_count,
            vertices: all_rows.vertices,
            offsets,
            heads,
            weights,
            max_in_degree,
            proxies: 0..proxies.len() as u32,
            has_proxies: comm.any(!proxies.is_empty()),
            rows,
            links,
        })
    }
}

fn greatest(in_degrees: &[u32]) -> u64 {
    in_degrees.iter().copied().max().unwrap_or(0).into()
}

/// Own rows and ghosts together must have 32-bit numbers.
fn refuse_too_many_rows(comm: &Comm, rows: usize) -> Result<()> {
    if comm.any(rows >= 1 << 31) {
        return Err(Error::resources("a rank would hold 2^31 vertices or more; add ranks"));
    }
    Ok(())
}
