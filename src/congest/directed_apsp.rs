//! Directed-APSP (Algorithm 3): distances, path counts and predecessors in an unweighted graph.
//!
//! Every vertex sends once for each source that reaches it, in the round that its list gives.
//! That rule needs no n, so the census of step 6 runs beside the loop, as the tree of step 1 does.
//! Counting first would add its rounds to the 2n that Table 1 allows.

use super::apsp_finalizer::ApspFinalizer;
use super::bfs_tree::BfsTree;
use super::census::Census;
use super::list::{List, Pair};
use super::model::{Inbox, Outbox, Program, Round, Vertex};
use super::paths::{Offer, Paths, Table};

pub(super) struct DirectedApsp<'a> {
    vertex: &'a Vertex,
    vertex_count: Option<u64>,
    list: List,
    pub(super) table: Table,
    /// The BFS tree, which is built only if a census or a finalizer needs it.
    tree: Option<BfsTree<'a>>,
    census: Option<Census>,
    finalizer: Option<ApspFinalizer>,
}

impl<'a> DirectedApsp<'a> {
    /// Steps 3 to 5.
    pub(super) fn new(vertex: &'a Vertex, vertex_count: Option<u64>, finalize: bool) -> Self {
        Self {
            vertex,
            vertex_count,
            list: List::of(vertex.id),
            table: Table::of(vertex.id),
            tree: (finalize || vertex_count.is_none()).then(|| BfsTree::new(vertex)),
            census: vertex_count.is_none().then(Census::default),
            finalizer: finalize.then(ApspFinalizer::default),
        }
    }

    /// D, if the finalizer has brought it.
    pub(super) fn diameter(&self) -> Option<u64> {
        self.finalizer.as_ref()?.diameter
    }

    /// R = min(n + 3D, 2n), by which every vertex has stopped. If D has not reached one of them
    /// by round 2n then n + 3D is later, so all name the same round.
    pub(super) fn termination_round(&self) -> Round {
        let n = self.vertex_count.expect("a vertex stops only when it knows n");
        self.diameter().map_or(2 * n, |diameter| (n + 3 * diameter).min(2 * n))
    }
}

impl Program for DirectedApsp<'_> {
    fn send(&mut self, round: Round, outbox: &mut Outbox) {
        // Steps 8 and 9.
        if let Some(Pair { source, .. }) = self.list.take_due(round) {
            outbox.send(self.vertex.outgoing(), self.table.offer(source, round));
        }

        // Steps 1, 6 and 10.
        let Some(tree) = &mut self.tree else { return };
        tree.send(round, outbox);
        if let Some(census) = &mut self.census {
            census.send(tree, outbox);
            self.vertex_count = census.result.map(|tally| tally.vertex_count);
        }
        if let Some(finalizer) = &mut self.finalizer {
            let is_full = Some(self.list.len()) == self.vertex_count;
            finalizer.send(tree, self.list.farthest_if_all_sent().filter(|_| is_full), outbox);
        }
    }

    fn receive(&mut self, round: Round, inbox: &Inbox) {
        // Step 11.
        for (port, Offer { source, distance, path_count }) in inbox.values() {
            let (distance, known) = (distance + 1.0, self.table.slot(source));
            match known {
                // Steps 14 and 15.
                Some(paths) if paths.distance == distance => paths.add(port, path_count),
                Some(paths) if paths.distance < distance => {}
                // Steps 12 and 13 for a new source, 16 and 17 for a shorter path.
                _ => {
                    let former = known.as_ref().map(|paths| paths.distance as u64);
                    self.list.insert(Pair { distance: distance as u64, source }, former, round);
                    known.insert(Paths::of_length(distance)).add(port, path_count);
                }
            }
        }

        let Some(tree) = &mut self.tree else { return };
        tree.receive(round, inbox);
        if let Some(census) = &mut self.census {
            census.receive(tree, inbox);
            self.vertex_count = census.result.map(|tally| tally.vertex_count);
        }
        if let Some(finalizer) = &mut self.finalizer {
            finalizer.receive(tree, inbox);
        }
    }

    /// Step 7.
    fn is_running(&self, round: Round) -> bool {
        let has_stopped = self.finalizer.as_ref().is_some_and(|finalizer| finalizer.has_stopped);
        !has_stopped && self.vertex_count.is_none_or(|n| round <= 2 * n)
    }
}
