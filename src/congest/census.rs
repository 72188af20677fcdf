//! Computes n, and the height of the BFS tree, at every vertex (Algorithm 3, step 6).
//!
//! A vertex tells a neighbour in the tree how many vertices lie on its own side of their link, as
//! soon as all its other neighbours have told it. That costs the same two messages per link as
//! counting up to the root and broadcasting, but need not go by way of the root: every vertex has
//! the result by round min(2n, 3·D_u + 2).

use std::collections::{BTreeMap, BTreeSet};

use bytemuck::{Pod, Zeroable};

use super::bfs_tree::BfsTree;
use super::model::{Inbox, Kind, Outbox, Port, Value};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Tally {
    pub(super) vertex_count: u64,
    /// The largest depth.
    pub(super) height: u64,
}

impl Value for Tally {
    const KIND: Kind = Kind::Census;
}

#[derive(Default)]
pub(super) struct Census {
    heard: BTreeMap<Port, Tally>,
    told: BTreeSet<Port>,
    /// The tally of the whole tree.
    pub(super) result: Option<Tally>,
}

impl Census {
    pub(super) fn send(&mut self, tree: &BfsTree, outbox: &mut Outbox) {
        let (Some(children), false) = (tree.children(), self.is_finished()) else { return };
        let neighbours = children.iter().copied().chain(tree.parent);
        let missing = neighbours.clone().count() - self.heard.len();
        let so_far = self.tally(tree);
        for port in neighbours {
            let beyond = self.heard.get(&port).map(|tally| tally.vertex_count);
            let has_heard_the_others = missing == usize::from(beyond.is_none());
            if has_heard_the_others && self.told.insert(port) {
                let vertex_count = so_far.vertex_count - beyond.unwrap_or(0);
                outbox.send([port], Tally { vertex_count, ..so_far });
            }
        }
        self.conclude(tree);
    }

    /// The `tree` must have had the same inbox already.
    pub(super) fn receive(&mut self, tree: &BfsTree, inbox: &Inbox) {
        self.heard.extend(inbox.values::<Tally>());
        self.conclude(tree);
    }

    /// Whether the vertex has the result, and has passed it on.
    pub(super) fn is_finished(&self) -> bool {
        self.result.is_some() && self.told.len() == self.heard.len()
    }

    fn conclude(&mut self, tree: &BfsTree) {
        let degree = tree.children().map(|children| children.len() + tree.parent.iter().len());
        if self.result.is_none() && degree == Some(self.heard.len()) {
            self.result = Some(self.tally(tree));
        }
    }

    /// This vertex, and all that it has heard of.
    fn tally(&self, tree: &BfsTree) -> Tally {
        let own = Tally { vertex_count: 1, height: tree.depth.expect("the vertex is in the tree") };
        self.heard.values().fold(own, |sum, tally| Tally {
            vertex_count: sum.vertex_count + tally.vertex_count,
            height: sum.height.max(tally.height),
        })
    }
}
