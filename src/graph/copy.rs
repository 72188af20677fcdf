//! Copies of a graph: gathered on the root, replicated, or reversed.

use std::borrow::Cow;
use std::ops::Range;

use super::{Adjacency, Arc, Graph, Labels, group_by_key};
use crate::comm::Comm;

impl Graph {
    /// The whole graph's arcs on the root, and none on the other ranks.
    pub(crate) fn gather(&self, comm: &Comm) -> Adjacency {
        let wanted = if comm.is_root() { 0..self.vertex_count() } else { 0..0 };
        self.fetch_rows(comm, comm, wanted)
    }

    /// As [`Self::gather`], but with no copy where there is only one rank.
    pub(crate) fn on_root(&self, comm: &Comm) -> Cow<'_, Adjacency> {
        if comm.size() == 1 { Cow::Borrowed(&self.arcs) } else { Cow::Owned(self.gather(comm)) }
    }

    /// A copy, without labels, for each `group` of consecutive ranks of `world`.
    pub(crate) fn replicate(&self, world: &Comm, group: &Comm) -> Self {
        let copies = world.size() / group.size();
        let (first, last) = (group.rank() * copies, (group.rank() + 1) * copies - 1);
        let rows = self.blocks.range(first).start..self.blocks.range(last).end;
        let arcs = self.fetch_rows(world, group, rows);
        Self::from_share(group, Labels::Counted { first: 0 }, arcs, self.directed)
    }

    /// The same blocks with every arc turned round, and without labels.
    pub(crate) fn reversed(&self, comm: &Comm) -> Self {
        let turned = |arc: Arc| Arc { tail: arc.head, head: arc.tail, ..arc };
        let sent = self.own_arcs().map(|arc| (self.blocks.owner(arc.head), turned(arc)));
        // Ranks in order send their tails in order, so each new row comes out ascending.
        let arcs = comm.route_in_rank_order(sent);
        let row_of = |arc: &Arc| (arc.tail - self.vertices.start) as usize;
        let rows = self.arcs.row_count();
        let (offsets, heads) = group_by_key(rows, arcs.iter().map(|arc| (row_of(arc), arc.head)));
        let weights = self
            .is_weighted()
            .then(|| group_by_key(rows, arcs.iter().map(|arc| (row_of(arc), arc.weight))).1);
        let arcs = Adjacency { offsets, heads, weights };
        Self::from_share(comm, Labels::Counted { first: 0 }, arcs, self.directed)
    }

    /// The `wanted` rows. Those of each `group` follow each other from row 0, in rank order.
    fn fetch_rows(&self, world: &Comm, group: &Comm, wanted: Range<u64>) -> Adjacency {
        let degrees: Vec<usize> = self.arcs.degrees().collect();
        let mut offsets = vec![0];
        for degree in world.reslice(&degrees, wanted) {
            offsets.push(offsets[offsets.len() - 1] + degree);
        }
        let length = offsets[offsets.len() - 1] as u64;
        let first = group.sum_before(length);
        let heads = world.reslice(&self.arcs.heads, first..first + length);
        let weights =
            self.arcs.weights.as_ref().map(|all| world.reslice(all, first..first + length));
        Adjacency { offsets, heads, weights }
    }
}
