//! Breadth-first search from up to 64 sources at once, one per lane, on masks alone: τ = d + 1.
//!
//! A vertex sends one entry for all of the lanes that reached it in the last round. An arc is on a
//! shortest path in the lanes that have not yet seen its head, and that mask is all that the search
//! knows of a vertex. The path counts follow along the arcs that it lists.
//!
//! Where hubs are split, each round is followed by one in which only their proxies send, so that a
//! hub hears from all of its tails before it sends itself.

use std::cmp::Reverse;
use std::ops::Range;

use super::frontier::Frontier;
use super::{Needs, Phase, Search, Sent, Start};
use crate::engine::round_log::Entry;
use crate::engine::state::{Cells, State, view};
use crate::engine::successors::{Lister, Successors};
use crate::engine::{Goal, Task};
use crate::lanes::{Mask, WIDTHS};
use crate::partition::Partition;

pub(in crate::engine) const LANES: &[usize] = &WIDTHS;

pub(in crate::engine) fn needs(lanes: f64, goal: &Goal) -> Needs {
    let mask = (lanes / 8.0).ceil();
    let counts = if goal.needs_counts() { 8.0 * lanes } else { 0.0 };
    // Two masks and the frontier's list; then the counts and the list of rows reached.
    Needs { per_row: 2.0 * mask + 2.0, per_head: counts + 4.0, ..Needs::default() }
}

pub(in crate::engine) struct BreadthFirst<'a, M> {
    partition: &'a Partition,
    frontier: Frontier<M>,
    reached: Vec<u32>,
    /// The entries of later rounds have come as far as paths may.
    last_pushing_round: u32,
    /// The sources that have yet to start, the next one last.
    starts: Vec<Start>,
}

impl<'a, M: Mask> BreadthFirst<'a, M> {
    pub(in crate::engine) fn new(task: &Task<'a>, rows: Range<usize>) -> Self {
        let most_hops = task.goal.reach() as u32;
        Self {
            partition: task.partition,
            frontier: Frontier::new(rows),
            reached: Vec::new(),
            last_pushing_round: most_hops.saturating_mul(rounds_per_hop(task.partition)),
            starts: Vec::new(),
        }
    }
}

pub(in crate::engine) fn rounds_per_hop(partition: &Partition) -> u32 {
    1 + u32::from(partition.has_proxies)
}

/// The distance of the entries of `round`, from a source that did not start late.
pub(in crate::engine) fn hops(partition: &Partition, round: u32) -> u32 {
    if partition.has_proxies { round / 2 } else { round - 1 }
}

impl<M: Mask> Search<M> for BreadthFirst<'_, M> {
    fn phase(&self) -> Phase {
        Phase { is_last: true, ..Phase::default() }
    }

    fn prepare(&mut self, unseen: &mut Cells) {
        unseen.bytes.fill(u8::MAX);
    }

    fn restart(&mut self, starts: &[Start], unseen: &mut Cells) {
        let (first, unseen) = unseen.view::<M>();
        for row in self.reached.drain(..) {
            unseen[row as usize - first] = M::from_bits(u64::MAX);
        }
        self.starts.extend(starts);
        self.starts.sort_unstable_by_key(|start| Reverse(start.delay));
    }

    fn reached(&self) -> &[u32] {
        &self.reached
    }

    fn depart(&mut self, round: u32, unseen: &mut Cells, entries: &mut Vec<Entry<M>>) -> bool {
        let (before, pace) = (entries.len(), rounds_per_hop(self.partition));
        while let Some(start) = self.starts.pop_if(|start| start.delay * pace + 1 == round) {
            self.frontier.marker().mark(start.cell as usize, 1 << start.lane);
        }
        if self.partition.has_proxies && round.is_multiple_of(2) {
            self.frontier.drain_rows_into(&self.partition.proxies, entries);
        } else {
            self.frontier.drain_into(entries);
        }

        let (first, unseen) = unseen.view::<M>();
        let mut length = self.reached.len();
        self.reached.resize(length + entries.len() - before, 0);
        for &Entry { cell, lanes } in &entries[before..] {
            let unseen = &mut unseen[cell as usize - first];
            self.reached[length] = cell;
            length += usize::from(unseen.bits() == M::from_bits(u64::MAX).bits());
            *unseen = M::from_bits(unseen.bits() & !lanes.bits());
        }
        self.reached.truncate(length);
        !self.starts.is_empty() || !self.frontier.is_empty()
    }

    fn list(&self, sent: Sent<M>, unseen: &[u8], lister: &mut Lister<M>) {
        if sent.round > self.last_pushing_round {
            return;
        }
        let unseen = view::<M>(unseen);
        let cross = |lanes: u64, _, head: u32| (head, lanes & unseen[head as usize].bits());
        lister.list(self.partition, sent.entries, 0, |_, entry| { entry.lanes }.bits(), cross);
    }

    fn deliver(&mut self, _: Sent<M>, successors: Successors<M>, _: &mut State) {
        self.frontier.mark_all(successors.heads());
    }

    fn toggle(&mut self, entries: &[Entry<M>], unseen: &mut Cells) {
        let (first, unseen) = unseen.view::<M>();
        for &Entry { cell, lanes } in entries {
            let unseen = &mut unseen[cell as usize - first];
            *unseen = M::from_bits(unseen.bits() ^ lanes.bits());
        }
    }
}
