//! LLT (Algorithm 6): the level of each vertex of a DAG in a longest length tree, by delayed BFS.
//!
//! Every vertex without incoming arcs starts at level 0, as if a virtual source had just told it
//! to. That takes no round and no message. A vertex on or behind a cycle waits for ever. The
//! tree's parents π(v) serve no later step, and are not kept.

use bytemuck::{Pod, Zeroable};

use super::model::{Inbox, Kind, Outbox, Program, Round, Value, Vertex};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Level(u64);

impl Value for Level {
    const KIND: Kind = Kind::Tree;
}

pub(super) struct Llt<'a> {
    vertex: &'a Vertex,
    /// ℓ(v)
    level: u64,
    /// The vertices of Γ_in that have not sent their level.
    awaited: usize,
    must_broadcast: bool,
}

impl<'a> Llt<'a> {
    /// Step 1.
    pub(super) fn new(vertex: &'a Vertex) -> Self {
        let must_broadcast = vertex.outgoing().next().is_some();
        Self { vertex, level: 0, awaited: vertex.incoming().count(), must_broadcast }
    }

    /// ℓ(v), once it is final.
    pub(super) fn level(&self) -> Option<u64> {
        (self.awaited == 0).then_some(self.level)
    }
}

impl Program for Llt<'_> {
    /// Steps 2 and 8.
    fn send(&mut self, _: Round, outbox: &mut Outbox) {
        outbox.send(self.vertex.outgoing(), Level(self.level));
        self.must_broadcast = false;
    }

    /// Steps 4 to 6.
    fn receive(&mut self, _: Round, inbox: &Inbox) {
        for (_, Level(level)) in inbox.values() {
            self.level = self.level.max(level + 1);
            self.awaited -= 1;
        }
    }

    /// Step 7.
    fn is_running(&self, _: Round) -> bool {
        self.awaited == 0 && self.must_broadcast
    }
}
