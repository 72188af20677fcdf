//! The pebble-scheduled APSP and BC of the appendix, for connected undirected graphs.
//!
//! A pebble walks the BFS tree depth first. At each new vertex it pauses for a round, and then
//! starts that vertex's BFS. By the triangle inequality no two searches reach a vertex in the same
//! round, so each is passed on at once. Nothing here checks that; the runner does.
//!
//! The appendix leaves open how the vertices learn D_u. A census and the APSP-Finalizer tell them.

use bytemuck::{Pod, Zeroable};

use super::accumulation::Accumulation;
use super::apsp_finalizer::ApspFinalizer;
use super::bfs_tree::BfsTree;
use super::census::Census;
use super::model::{Id, Inbox, Kind, Outbox, Port, Program, Round, Value, Vertex};
use super::paths::{Offer, Paths, Table};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Pebble;

impl Value for Pebble {
    const KIND: Kind = Kind::Pebble;
}

/// The pebble's walk over a given tree, and the searches that it starts.
pub(super) struct Searches<'a> {
    vertex: &'a Vertex,
    /// The round in which the pebble leaves, while it is here.
    departure: Option<Round>,
    departures: usize,
    /// The sources whose searches have just arrived.
    arrived: Vec<Id>,
    sent: u64,
    farthest: u64,
    table: Table,
}

impl<'a> Searches<'a> {
    /// The vertex that holds the pebble at first has a `departure`.
    pub(super) fn new(vertex: &'a Vertex, departure: Option<Round>) -> Self {
        let table = Table::of(vertex.id);
        Self { vertex, departure, departures: 0, arrived: Vec::new(), sent: 0, farthest: 0, table }
    }

    pub(super) fn send(
        &mut self,
        round: Round,
        parent: Option<Port>,
        children: &[Port],
        outbox: &mut Outbox,
    ) {
        if self.departure.take_if(|&mut departure| departure <= round).is_some() {
            if self.departures == 0 {
                self.arrived.push(self.vertex.id);
            }
            outbox.send(children.get(self.departures).copied().or(parent), Pebble);
            self.departures += 1;
        }
        for source in self.arrived.drain(..) {
            let offer = self.table.offer(source, round);
            outbox.send(self.vertex.outgoing(), offer);
            self.farthest = self.farthest.max(offer.distance as u64);
            self.sent += 1;
        }
    }

    pub(super) fn receive(&mut self, round: Round, inbox: &Inbox) {
        for (_, Pebble) in inbox.values() {
            let pause = u64::from(self.departures == 0);
            self.departure = Some(round + pause + 1);
        }
        for (port, Offer { source, distance, path_count }) in inbox.values() {
            let paths = self.table.slot(source).get_or_insert_with(|| {
                self.arrived.push(source);
                Paths::of_length(distance + 1.0)
            });
            if paths.distance == distance + 1.0 {
                paths.add(port, path_count);
            }
        }
    }
}

pub(super) struct PebbleApsp<'a> {
    searches: Searches<'a>,
    tree: BfsTree<'a>,
    census: Census,
    finalizer: ApspFinalizer,
}

impl<'a> PebbleApsp<'a> {
    pub(super) fn new(vertex: &'a Vertex) -> Self {
        Self {
            searches: Searches::new(vertex, (vertex.id == 1).then_some(1)),
            tree: BfsTree::new(vertex),
            census: Census::default(),
            finalizer: ApspFinalizer::default(),
        }
    }

    /// The last search starts before round 3n. That search, the reports up the tree and the
    /// broadcast of the diameter then take D_u rounds each.
    pub(super) fn termination_round(&self) -> Round {
        3 * self.searches.sent + 3 * self.diameter()
    }

    /// The appendix's schedule: T_s(v) = T_s + D_u − d(s, v), where BFS(s) started in round T_s.
    pub(super) fn accumulation(&self) -> Accumulation<'_> {
        let Searches { vertex, table, sent: n, .. } = &self.searches;
        Accumulation::new(vertex.id, table, 3 * n + self.diameter(), |paths| {
            let distance = paths.distance as u64;
            let start = paths.timestamp - distance;
            start + self.diameter() - distance
        })
    }

    pub(super) fn into_table(self) -> Table {
        self.searches.table
    }

    fn diameter(&self) -> u64 {
        self.finalizer.diameter.expect("a vertex stops only when it knows the diameter")
    }
}

impl Program for PebbleApsp<'_> {
    fn send(&mut self, round: Round, outbox: &mut Outbox) {
        let Self { searches, tree, census, finalizer } = self;
        tree.send(round, outbox);
        census.send(tree, outbox);
        // The root waits for its children. From there on the tree grows ahead of the pebble.
        if let Some(children) = tree.children() {
            searches.send(round, tree.parent, children, outbox);
        }
        let is_full = census.result.is_some_and(|tally| tally.vertex_count == searches.sent);
        finalizer.send(tree, is_full.then_some(searches.farthest), outbox);
    }

    fn receive(&mut self, round: Round, inbox: &Inbox) {
        self.searches.receive(round, inbox);
        self.tree.receive(round, inbox);
        self.census.receive(&self.tree, inbox);
        self.finalizer.receive(&self.tree, inbox);
    }

    fn is_running(&self, _: Round) -> bool {
        !self.finalizer.has_stopped
    }
}
