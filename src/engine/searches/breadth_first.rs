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
use crate::engine::lister::{Lister, Tails};
use crate::engine::round_log::Entry;
use crate::engine::state::{Cells, State, view};
use crate::engine::successors::{Successor, Successors};
use crate::engine::{Goal, Task};
use crate::lanes::{Kernel, Mask, Pages, WIDTHS};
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
    kernel: Kernel,
    frontier: Frontier<M>,
    /// The rows that any lane has reached, and room for the others and one more.
    reached: Pages<u32>,
    reached_count: usize,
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
            kernel: task.kernel,
            reached: Pages::growing(rows.len() + 1),
            reached_count: 0,
            frontier: Frontier::new(rows),
            last_pushing_round: most_hops.saturating_mul(rounds_per_hop(task.partition)),
            starts: Vec::new(),
        }
    }

    /// [`Search::list`] for some `entries` of `round`. Returns the arcs that it has visited.
    pub(in crate::engine) fn list_round(
        &self,
        round: u32,
        entries: &[Entry<M>],
        unseen: &[u8],
        tails: Tails,
        lister: &mut Lister<M>,
    ) -> usize {
        if round > self.last_pushing_round {
            return 0;
        }
        lister.list_open(self.kernel, self.partition, entries, view(unseen), tails)
    }

    /// Gives the heads of so many `arcs` an entry in the next round, and shows the arcs to `visit`.
    #[inline(always)]
    pub(in crate::engine) fn reach(
        &mut self,
        count: usize,
        arcs: impl Iterator<Item = Successor>,
        visit: impl FnMut(Successor),
    ) {
        self.frontier.mark_heads(count, arcs, visit);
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
        for &row in &self.reached[..std::mem::take(&mut self.reached_count)] {
            unseen[row as usize - first] = M::from_bits(u64::MAX);
        }
        self.starts.extend(starts);
        self.starts.sort_unstable_by_key(|start| Reverse(start.delay));
    }

    fn reached(&self) -> &[u32] {
        &self.reached[..self.reached_count]
    }

    fn depart(&mut self, round: u32, unseen: &mut Cells, entries: &mut Vec<Entry<M>>) -> bool {
        let (before, pace) = (entries.len(), rounds_per_hop(self.partition));
        while let Some(start) = self.starts.pop_if(|start| start.delay * pace + 1 == round) {
            self.frontier.marker().mark(start.cell as usize, 1 << start.lane);
        }

        let (first, unseen) = unseen.view::<M>();
        let (reached, mut count) = (&mut self.reached[..], self.reached_count);
        let mut see = |Entry { cell, lanes }: Entry<M>| {
            let unseen = &mut unseen[cell as usize - first];
            reached[count] = cell;
            count += usize::from(unseen.bits() == M::from_bits(u64::MAX).bits());
            *unseen = M::from_bits(unseen.bits() & !lanes.bits());
        };
        if self.partition.has_proxies && round.is_multiple_of(2) {
            self.frontier.drain_rows_into(&self.partition.proxies, entries);
            entries[before..].iter().for_each(|&entry| see(entry));
        } else {
            self.frontier.drain_into(entries, see);
        }
        self.reached_count = count;
        !self.starts.is_empty() || !self.frontier.is_empty()
    }

    fn list(&self, sent: Sent<M>, unseen: &[u8], lister: &mut Lister<M>) {
        self.list_round(sent.round, sent.entries, unseen, Tails::Places, lister);
    }

    fn deliver(&mut self, _: Sent<M>, successors: Successors<M>, _: &mut State) {
        self.reach(successors.len(), successors.iter(), |_| {});
    }

    fn toggle(&mut self, entries: &[Entry<M>], unseen: &mut Cells) {
        let (first, unseen) = unseen.view::<M>();
        for &Entry { cell, lanes } in entries {
            let unseen = &mut unseen[cell as usize - first];
            *unseen = M::from_bits(unseen.bits() ^ lanes.bits());
        }
    }
}
