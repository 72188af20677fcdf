//! Any graph with positive weights, which the paper leaves open. A batch has three phases.
//!
//! 1. *Search.* Distances by label correction, in all lanes at once. Each round only the nearest
//!    of the improved vertices send, which keeps close to Dijkstra's order with no global queue
//!    and no bucket width to tune.
//! 2. *Mark.* Each vertex sends its final distances once. That shows each arc the lanes in which it
//!    is tight, and each vertex how many predecessors it has.
//! 3. *Order.* The tight arcs of a lane form a DAG, and the paper's delayed BFS orders it: a vertex
//!    sends once it has heard from every predecessor. These are the timestamps, and the path counts
//!    follow them.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::Zeroable;

use super::frontier::Frontier;
use super::{Needs, Phase, Search, Sent, Start};
use crate::engine::lister::Lister;
use crate::engine::round_log::Entry;
use crate::engine::state::{Cells, State, view};
use crate::engine::successors::{Successor, Successors};
use crate::engine::{Goal, Task};
use crate::graph::{TieMargin, TieWatch};
use crate::lanes::{Lengths, Mask, Pages, WIDEST, vectorised};
use crate::partition::Partition;

/// Other widths would add to the build and gain nothing.
pub(in crate::engine) const LANES: &[usize] = &[1, 16, WIDEST];

pub(in crate::engine) fn needs(lanes: f64, goal: &Goal) -> Needs {
    let (row, mask) = (8.0 * lanes, (lanes / 8.0).ceil());
    let counts = if goal.needs_counts() { row } else { 0.0 };
    let unheard = if goal.needs_distances_only() { 0.0 } else { row };
    Needs {
        // The distances, the improved lanes with their queue, and the frontier.
        per_row: row + 16.0 + 8.0 + mask + 4.0,
        // The entries of the second phase are one more per vertex.
        per_head: counts + unheard + 4.0 + 4.0 + mask,
        per_arc: mask,
        ..Needs::default()
    }
}

/// One in this many of the improved vertices sends in a round of the search.
const NEAREST_SHARE: usize = 4;

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Search,
    Mark,
    Order,
}

/// For each arc, the lanes in which it is on a shortest path. One worker lists all of the entries
/// of a row, so no other touches the row's arcs.
pub(in crate::engine) type TightArcs<M> = Arc<Vec<<M as Mask>::Shared>>;

pub(in crate::engine) struct Weighted<'a, L: Lengths> {
    partition: &'a Partition,
    first_row: usize,
    stage: Stage,
    last_stage: Stage,
    reach: f64,
    tie_watch: Option<&'a TieWatch>,
    /// For each row, the lanes that have improved since it sent, and how near one of them is.
    improved: Vec<(L::Mask, f64)>,
    /// The rows that have such lanes, each with room for its nearness.
    pending: Vec<(f64, u32)>,
    /// At first every lane that has a distance, and in the last phase those that are next to send.
    frontier: Frontier<L::Mask>,
    tight: TightArcs<L::Mask>,
    /// For each row and lane, the predecessors that have yet to send.
    unheard: Pages<L>,
    starts: Vec<Start>,
    reached: Vec<u32>,
    farthest: f64,
}

impl<'a, L: Lengths> Weighted<'a, L> {
    pub(in crate::engine) fn new(
        task: &Task<'a>,
        rows: Range<usize>,
        tight: TightArcs<L::Mask>,
    ) -> Self {
        let orders = !task.goal.needs_distances_only();
        Self {
            partition: task.partition,
            first_row: rows.start,
            stage: Stage::Search,
            last_stage: if orders { Stage::Order } else { Stage::Mark },
            reach: task.goal.reach().min(f64::MAX),
            tie_watch: task.goal.tie_watch(),
            improved: vec![(Zeroable::zeroed(), f64::INFINITY); rows.len()],
            pending: Vec::new(),
            unheard: Pages::zeroed(if orders { rows.len() } else { 0 }),
            frontier: Frontier::new(rows),
            tight,
            starts: Vec::new(),
            reached: Vec::new(),
            farthest: 0.0,
        }
    }

    /// Notes that some `lanes` of the row at `place` are nearer, and one of them is at `distance`.
    #[inline(always)]
    fn improve(&mut self, place: usize, lanes: u64, distance: f64) {
        let (waiting, nearness) = &mut self.improved[place];
        if waiting.bits() == 0 {
            self.pending.push((distance, place as u32));
        }
        *waiting = Mask::from_bits(waiting.bits() | lanes);
        *nearness = distance.min(*nearness);
    }

    fn depart_nearest(&mut self, entries: &mut Vec<Entry<L::Mask>>) {
        for (nearness, place) in &mut self.pending {
            *nearness = self.improved[*place as usize].1;
        }
        let staying = self.pending.len() - self.pending.len().div_ceil(NEAREST_SHARE);
        if staying > 0 {
            self.pending.select_nth_unstable_by_key(staying, |(nearness, _)| !nearness.to_bits());
        }
        let mut reached = self.frontier.marker();
        for (_, place) in self.pending.drain(staying..).rev() {
            let unimproved = (Zeroable::zeroed(), f64::INFINITY);
            let (lanes, _) = std::mem::replace(&mut self.improved[place as usize], unimproved);
            let row = self.first_row + place as usize;
            reached.mark(row, lanes.bits());
            entries.push(Entry { cell: row as u32, lanes });
        }
    }

    fn depart_reached(&mut self, distances: &[L], entries: &mut Vec<Entry<L::Mask>>) {
        let before = entries.len();
        self.frontier.drain_into(entries, |_| {});
        vectorised!(L, {
            let mut farthest = L::splat(self.farthest);
            for &Entry { cell, lanes } in &entries[before..] {
                self.reached.push(cell);
                let distances = distances[cell as usize - self.first_row];
                farthest = farthest.replace(lanes.bits() & farthest.at_most(distances), distances);
            }
            self.farthest = farthest.values().iter().copied().fold(0.0, f64::max);
        });
    }
}

impl<L: Lengths> Search<L::Mask> for Weighted<'_, L> {
    fn phase(&self) -> Phase {
        Phase {
            carries_distances: self.stage == Stage::Search
                || (self.stage, self.last_stage) == (Stage::Mark, Stage::Order),
            carries_counts: false,
            is_last: self.stage == self.last_stage,
            needs_positions: self.stage == Stage::Search,
        }
    }

    fn prepare(&mut self, distances: &mut Cells) {
        distances.view::<f64>().1.fill(f64::INFINITY);
    }

    fn restart(&mut self, starts: &[Start], distances: &mut Cells) {
        let (first, distances) = distances.view::<L>();
        vectorised!(L, {
            for row in self.reached.drain(..) {
                distances[row as usize - first] = L::splat(f64::INFINITY);
            }
            for start in starts {
                let place = start.cell as usize - first;
                distances[place] = distances[place].replace(1 << start.lane, L::zeroed());
                self.improve(place, 1 << start.lane, 0.0);
            }
        });
        self.stage = Stage::Search;
        self.starts.clear();
        self.starts.extend(starts);
    }

    fn reached(&self) -> &[u32] {
        &self.reached
    }

    fn depart(&mut self, _: u32, distances: &mut Cells, entries: &mut Vec<Entry<L::Mask>>) -> bool {
        match self.stage {
            Stage::Search => self.depart_nearest(entries),
            Stage::Mark => self.depart_reached(distances.view().1, entries),
            Stage::Order => {
                for start in self.starts.drain(..) {
                    self.frontier.marker().mark(start.cell as usize, 1 << start.lane);
                }
                self.frontier.drain_into(entries, |_| {});
            }
        }
        !self.pending.is_empty()
    }

    fn list(&self, sent: Sent<L::Mask>, distances: &[u8], lister: &mut Lister<L::Mask>) {
        if (self.stage, self.last_stage) == (Stage::Mark, Stage::Mark) {
            return;
        }
        vectorised!(L, {
            let (known, sent_distances) = (view::<L>(distances), view::<L>(sent.distances));
            let weights = self.partition.weights.as_deref().unwrap_or_default();
            let (tight, reach) = (&self.tight[..], L::splat(self.reach));
            let (partition, entries) = (self.partition, sent.entries);
            if self.stage == Stage::Order {
                let cross =
                    |lanes: u64, arc: usize, head| (head, lanes & L::Mask::load(&tight[arc]));
                return lister.list(
                    partition,
                    entries,
                    0,
                    |_, entry| { entry.lanes }.bits(),
                    cross,
                );
            }
            let is_searching = self.stage == Stage::Search;
            lister.list(
                partition,
                entries,
                0,
                #[inline(always)]
                |index, entry| ({ entry.lanes }.bits(), sent_distances[index]),
                #[inline(always)]
                |(lanes, sent): (u64, L), arc, head| {
                    let offered = sent.add(L::splat(weights[arc]));
                    let known = known[head as usize];
                    if is_searching {
                        return (head, lanes & !known.at_most(offered) & offered.at_most(reach));
                    }
                    if let Some(watch) = self.tie_watch {
                        let near = offered.at_most(known.add(L::splat(watch.margin.width)));
                        let sure = offered.at_most(known.mul(L::splat(TieMargin::ROUNDING)));
                        if lanes & near & !sure != 0 {
                            watch.raise_doubt();
                        }
                    }
                    let ties = offered.at_most(known.longest_tie()) & known.at_most(reach);
                    L::Mask::store(&tight[arc], lanes & ties);
                    (head, lanes & ties)
                },
            );
        });
    }

    fn deliver(&mut self, sent: Sent<L::Mask>, arcs: Successors<L::Mask>, state: &mut State) {
        vectorised!(L, {
            let (first, distances) = state.known.view::<L>();
            match self.stage {
                Stage::Search => {
                    let weights = self.partition.weights.as_deref().unwrap_or_default();
                    let sent = view::<L>(sent.distances);
                    for (arc, &position) in arcs.iter().zip(arcs.positions) {
                        let offered = sent[arc.tail].add(L::splat(weights[position]));
                        let known = &mut distances[arc.head - first];
                        let shorter = arc.lanes & !known.at_most(offered);
                        if shorter != 0 {
                            *known = known.replace(shorter, offered);
                            let distance = known.values()[shorter.trailing_zeros() as usize];
                            self.improve(arc.head - first, shorter, distance);
                        }
                    }
                }
                Stage::Mark => {
                    let unheard = &mut self.unheard[..];
                    for Successor { head: row, lanes, .. } in arcs.iter() {
                        unheard[row - first] = unheard[row - first].add_in(lanes, L::splat(1.0));
                    }
                }
                Stage::Order => {
                    let (unheard, mut frontier) = (&mut self.unheard[..], self.frontier.marker());
                    for Successor { head: row, lanes, .. } in arcs.iter() {
                        let left = unheard[row - first].add_in(lanes, L::splat(-1.0));
                        unheard[row - first] = left;
                        frontier.mark(row, lanes & left.at_most(L::zeroed()));
                    }
                }
            }
        });
    }

    fn next_phase(&mut self) {
        self.stage = if self.stage == Stage::Search { Stage::Mark } else { Stage::Order };
    }

    fn farthest(&self) -> f64 {
        self.farthest
    }
}
