//! The BFS tree B rooted at v_1 (Algorithm 3, step 1).
//!
//! It spans U_G. A tree of arcs alone could miss the vertices that v_1 does not reach, and the
//! APSP-Finalizer would then announce a diameter for a graph that has none.
//!
//! A vertex at depth k explores every link but its parent's in round k + 1. So the neighbours that
//! it has not heard from by round k + 2 are its children.

use bytemuck::{Pod, Zeroable};

use super::model::{Inbox, Kind, Outbox, Port, Program, Round, Value, Vertex};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Explore;

impl Value for Explore {
    const KIND: Kind = Kind::Tree;
}

pub(super) struct BfsTree<'a> {
    vertex: &'a Vertex,
    /// `None` until the search arrives.
    pub(super) depth: Option<u64>,
    /// p_v
    pub(super) parent: Option<Port>,
    silent: Vec<Port>,
    has_waited: bool,
}

impl<'a> BfsTree<'a> {
    pub(super) fn new(vertex: &'a Vertex) -> Self {
        let (depth, silent) = ((vertex.id == 1).then_some(0), vertex.ports().collect());
        Self { vertex, depth, parent: None, silent, has_waited: false }
    }

    /// C_v, once the vertex is sure of it.
    pub(super) fn children(&self) -> Option<&[Port]> {
        let is_sure = self.depth.is_some() && (self.has_waited || self.silent.is_empty());
        is_sure.then_some(&self.silent)
    }
}

impl Program for BfsTree<'_> {
    fn send(&mut self, round: Round, outbox: &mut Outbox) {
        if self.depth == Some(round - 1) {
            outbox.send(self.vertex.ports().filter(|&port| Some(port) != self.parent), Explore);
        }
    }

    fn receive(&mut self, round: Round, inbox: &Inbox) {
        for (port, Explore) in inbox.values() {
            if self.depth.is_none() {
                self.depth = Some(round);
                self.parent = Some(port);
            }
            self.silent.retain(|&other| other != port);
        }
        self.has_waited = self.depth.is_some_and(|depth| round >= depth + 2);
    }

    fn is_running(&self, _: Round) -> bool {
        self.depth.is_some() && !self.has_waited
    }
}
