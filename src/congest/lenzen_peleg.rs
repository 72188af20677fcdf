//! The APSP algorithm of Lenzen and Peleg, as the paper reviews it. It finds distances only.
//!
//! In every round a vertex sends its smallest pair that is still `ready`. A shorter path makes a
//! source ready again, so a vertex may send several times for one source.
//!
//! It takes 2n rounds. In an undirected graph n + D_u are enough, and twice the height of a BFS
//! tree is at least D_u, so a vertex that knows the height can stop sooner.

use std::collections::BTreeSet;

use super::bfs_tree::BfsTree;
use super::census::Census;
use super::list::Pair;
use super::model::{Inbox, Outbox, Program, Round, Vertex};
use super::paths::{Paths, Table};

pub(super) struct LenzenPeleg<'a> {
    vertex: &'a Vertex,
    ready: BTreeSet<Pair>,
    pub(super) table: Table,
    vertex_count: Option<u64>,
    stops_by_height: bool,
    census: Option<(BfsTree<'a>, Census)>,
}

impl<'a> LenzenPeleg<'a> {
    pub(super) fn new(
        vertex: &'a Vertex,
        vertex_count: Option<u64>,
        stops_by_height: bool,
    ) -> Self {
        let needs_census = stops_by_height || vertex_count.is_none();
        Self {
            vertex,
            ready: [Pair { distance: 0, source: vertex.id }].into(),
            table: Table::of(vertex.id),
            vertex_count,
            stops_by_height,
            census: needs_census.then(|| (BfsTree::new(vertex), Census::default())),
        }
    }
}

impl Program for LenzenPeleg<'_> {
    fn send(&mut self, round: Round, outbox: &mut Outbox) {
        if let Some(pair) = self.ready.pop_first() {
            outbox.send(self.vertex.outgoing(), pair);
        }
        if let Some((tree, census)) = &mut self.census {
            tree.send(round, outbox);
            census.send(tree, outbox);
        }
    }

    fn receive(&mut self, round: Round, inbox: &Inbox) {
        for (_, Pair { distance, source }) in inbox.values() {
            let (distance, known) = (distance + 1, self.table.slot(source));
            let former = known.as_ref().map(|paths| paths.distance as u64);
            if former.is_none_or(|former| distance < former) {
                if let Some(distance) = former {
                    self.ready.remove(&Pair { distance, source });
                }
                self.ready.insert(Pair { distance, source });
                *known = Some(Paths::of_length(distance as f64));
            }
        }
        if let Some((tree, census)) = &mut self.census {
            tree.receive(round, inbox);
            census.receive(tree, inbox);
        }
    }

    fn is_running(&self, round: Round) -> bool {
        if let Some((_, census)) = &self.census
            && let Some(tally) = census.result
        {
            let n = tally.vertex_count;
            let extra = if self.stops_by_height { n.min(2 * tally.height) } else { n };
            return round <= n + extra || !census.is_finished();
        }
        self.vertex_count.is_none_or(|n| round <= 2 * n)
    }
}
