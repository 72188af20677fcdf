//! Turns arbitrary ids into 1..n when n is not known (the start of the paper's section on DAGs).
//!
//! First every vertex broadcasts its id, by the rule of Directed-APSP on U_G. Then the vertex with
//! the smallest id numbers them in order, and pipelines the numbers down its shortest-path tree.
//! Each phase fits in 2n rounds. The graph must be weakly connected.

use bytemuck::{Pod, Zeroable};
use rustc_hash::FxHashMap;

use super::list::{List, Pair};
use super::model::{Id, Inbox, Kind, Outbox, Port, Program, Round, Value, Vertex};

pub(super) struct IdBroadcast<'a> {
    vertex: &'a Vertex,
    list: List,
    distances: FxHashMap<Id, u64>,
    /// The smallest id so far, its distance, and the link that leads towards it.
    leader: (Id, u64, Option<Port>),
}

impl<'a> IdBroadcast<'a> {
    pub(super) fn new(vertex: &'a Vertex) -> Self {
        let (id, distances) = (vertex.id, FxHashMap::from_iter([(vertex.id, 0)]));
        Self { vertex, list: List::of(id), distances, leader: (id, 0, None) }
    }

    /// n, once the vertex has stopped.
    pub(super) fn vertex_count(&self) -> u64 {
        self.list.len()
    }
}

impl Program for IdBroadcast<'_> {
    fn send(&mut self, round: Round, outbox: &mut Outbox) {
        if let Some(pair) = self.list.take_due(round) {
            outbox.send(self.vertex.ports(), pair);
        }
    }

    fn receive(&mut self, round: Round, inbox: &Inbox) {
        for (port, Pair { distance, source }) in inbox.values() {
            let (distance, former) = (distance + 1, self.distances.get(&source).copied());
            if former.is_none_or(|former| distance < former) {
                self.distances.insert(source, distance);
                self.list.insert(Pair { distance, source }, former, round);
                self.leader = self.leader.min((source, distance, Some(port)));
            }
        }
    }

    /// A further pair would be at most one hop beyond the last and one position after it, and by
    /// Lemma 1 would arrive before its round. If that passes in silence, the list is complete.
    fn is_running(&self, round: Round) -> bool {
        let next_is_due = |farthest| (farthest + 1) + (self.list.len() + 1);
        self.list.farthest_if_all_sent().is_none_or(|farthest| round < next_is_due(farthest))
    }
}

/// Sent to the parent in the leader's tree.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Child;

impl Value for Child {
    const KIND: Kind = Kind::Tree;
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Rename {
    old: Id,
    new: Id,
}

impl Value for Rename {
    const KIND: Kind = Kind::Source;
}

pub(super) struct Renumbering {
    old_id: Id,
    pub(super) new_id: Option<Id>,
    pub(super) vertex_count: u64,
    parent: Option<Port>,
    children: Vec<Port>,
    /// The next to leave is the last.
    to_pass_on: Vec<Rename>,
}

impl Renumbering {
    pub(super) fn after(broadcast: IdBroadcast) -> Self {
        let (_, _, parent) = broadcast.leader;
        let mut this = Self {
            old_id: broadcast.vertex.id,
            new_id: None,
            vertex_count: broadcast.vertex_count(),
            parent,
            children: Vec::new(),
            to_pass_on: Vec::new(),
        };
        if parent.is_none() {
            let mut ids: Vec<Id> = broadcast.distances.into_keys().collect();
            ids.sort_unstable();
            for (new, old) in (1..).zip(ids) {
                this.learn(Rename { old, new });
            }
        }
        this
    }

    fn learn(&mut self, rename: Rename) {
        if rename.old == self.old_id {
            self.new_id = Some(rename.new);
        } else {
            self.to_pass_on.push(rename);
        }
    }
}

impl Program for Renumbering {
    fn send(&mut self, round: Round, outbox: &mut Outbox) {
        if round == 1 {
            outbox.send(self.parent, Child);
        } else if let Some(rename) = self.to_pass_on.pop() {
            outbox.send(self.children.iter().copied(), rename);
        }
    }

    fn receive(&mut self, _: Round, inbox: &Inbox) {
        self.children.extend(inbox.values().map(|(port, Child)| port));
        for (_, rename) in inbox.values() {
            self.learn(rename);
        }
    }

    fn is_running(&self, round: Round) -> bool {
        round <= 2 * self.vertex_count
    }
}
