//! APSP-Finalizer (Algorithm 4): stops a strongly connected network early, and tells it D.
//!
//! The largest distance climbs the BFS tree and comes back down as the diameter. If the graph is
//! not strongly connected, some vertex never hears from all n sources, and nothing comes down.

use bytemuck::{Pod, Zeroable};

use super::bfs_tree::BfsTree;
use super::model::{Inbox, Kind, Outbox, Value};

/// d* on the way up, and D on the way down.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Farthest(u64);

impl Value for Farthest {
    const KIND: Kind = Kind::Finalizer;
}

#[derive(Default)]
pub(super) struct ApspFinalizer {
    /// f_v
    has_reported: bool,
    /// d*_x of the children x that have reported.
    reports: Vec<u64>,
    pub(super) diameter: Option<u64>,
    pub(super) has_stopped: bool,
}

impl ApspFinalizer {
    /// `farthest` is d*_v, once the vertex has sent its entry for each of the n sources.
    pub(super) fn send(&mut self, tree: &BfsTree, farthest: Option<u64>, outbox: &mut Outbox) {
        let Some(children) = tree.children() else { return };
        // Steps 2 to 9. A leaf, which steps 3 and 4 set apart, has heard from all its children.
        if let Some(farthest) = farthest
            && !self.has_reported
            && self.reports.len() == children.len()
        {
            let farthest = self.reports.iter().copied().fold(farthest, u64::max);
            match tree.parent {
                Some(parent) => outbox.send([parent], Farthest(farthest)),
                None => self.diameter = Some(farthest),
            }
            self.has_reported = true;
        }
        // Steps 1 and 9.
        if let Some(diameter) = self.diameter {
            outbox.send(children.iter().copied(), Farthest(diameter));
            self.has_stopped = true;
        }
    }

    pub(super) fn receive(&mut self, tree: &BfsTree, inbox: &Inbox) {
        for (port, Farthest(distance)) in inbox.values() {
            if Some(port) == tree.parent {
                self.diameter = Some(distance);
                self.has_stopped = tree.children().is_some_and(<[_]>::is_empty);
            } else {
                self.reports.push(distance);
            }
        }
    }
}
