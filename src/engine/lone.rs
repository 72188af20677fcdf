//! The packed breadth-first schedule on a thread that has the whole graph and a batch to itself.
//!
//! Such a batch has no messages and no steps, so its only log is one list of shortest-path arcs, in
//! the order of their rounds. The counts follow it forward as the search writes it, and the
//! quotients follow it backward. Each of those is one short loop, with nothing to do per entry.
//!
//! A vertex then holds σ and (β + δ) / σ, and gets its dependency as their product less β. Where
//! that subtraction would lose digits, the vertex's successors are added up again instead.

use super::arithmetic::Rows;
use super::batch::{Batch, trouble};
use super::lister::{Lister, Tails};
use super::precision::Stored;
use super::round_log::Entry;
use super::searches::breadth_first::BreadthFirst;
use super::searches::{Search, Start};
use super::sinks::{ScoreSink, Sums, edge_scores, vertex_scores};
use super::state::Cells;
use super::successors::{Successors, room, rows_ahead};
use super::task::{Counters, Goal, Scoring, Source, Task};
use crate::comm::Comm;
use crate::lanes::{ArcColumns, Counts, Mask, Pages, SIEVE_WIDTH, prefetch, vectorised};
use crate::technique::Technique;

/// A dependency below this share of β would lose more than ten bits in the subtraction.
const SMALL_DEPENDENCY: f64 = 1.0 / 1024.0;

/// With more shortest-path arcs per entry than this, it pays to add up each entry's in registers.
const LONG_RUN: u64 = 3;

pub(super) fn serves(goal: &Goal) -> bool {
    matches!(goal, Goal::Scores(scoring) if scoring.radii.len() == 1)
}

/// The bytes of one arc of the list.
pub(crate) fn arc_bytes(lanes: usize, goal: &Goal) -> usize {
    8 + lanes.div_ceil(8) + if goal.scores_edges() { size_of::<usize>() } else { 0 }
}

pub(super) struct LoneBatch<'a, C: Counts, S> {
    task: Task<'a>,
    search: BreadthFirst<'a, C::Mask>,
    unseen: Pages<C::Mask>,
    entries: Vec<Entry<C::Mask>>,
    arcs: ArcList<C::Mask>,
    /// The rows that the search has reached, and those of them that have successors in any lanes.
    reached: Vec<u32>,
    parents: Vec<u32>,
    /// Those lanes. All are empty between batches.
    parent_lanes: Pages<C::Mask>,
    counts: Pages<S>,
    quotients: Pages<C>,
    sink: ScoreSink<'a>,
    trouble: u8,
    counters: Counters,
}

/// Shortest-path arcs, whose tails are rows. It takes memory only as far as it has been filled.
struct ArcList<M> {
    tails: Pages<u32>,
    heads: Pages<u32>,
    lanes: Pages<M>,
    positions: Pages<usize>,
    length: usize,
    /// Beyond this there may be no room for another round.
    limit: usize,
    prefetches: bool,
}

impl<M: Mask> ArcList<M> {
    fn lister(&mut self) -> Lister<'_, M> {
        let Self { tails, heads, lanes, positions, .. } = self;
        let columns = ArcColumns { tails, heads, lanes, positions };
        Lister::new(columns, self.length, self.prefetches)
    }

    fn since(&self, start: usize) -> Successors<'_, M> {
        let all = (&self.tails[..], &self.heads[..], &self.lanes[..], &self.positions[..]);
        Successors::new(all, start..self.length, self.prefetches)
    }
}

impl<'a, C: Counts, S: Stored<C>> LoneBatch<'a, C, S> {
    pub(super) fn new(task: &Task<'a>, scoring: &'a Scoring, sums: Sums) -> Self {
        let partition = task.partition;
        let (rows, heads, arcs) =
            (partition.own_count, partition.head_count, partition.heads.len());
        let limit =
            (task.limits.log_bytes / arc_bytes(C::LANES, task.goal)).clamp(arcs, C::LANES * arcs);
        let room = limit + arcs + SIEVE_WIDTH;
        Self {
            task: *task,
            search: BreadthFirst::new(task, 0..rows),
            unseen: Pages::filled(rows.next_multiple_of(4), Mask::from_bits(u64::MAX)),
            entries: Vec::new(),
            arcs: ArcList {
                tails: Pages::growing(room),
                heads: Pages::growing(room),
                lanes: Pages::growing(room),
                positions: Pages::growing(if scoring.edges { room } else { 0 }),
                length: 0,
                limit,
                prefetches: task.techniques.has(Technique::Prefetching),
            },
            reached: Vec::new(),
            parents: Vec::new(),
            parent_lanes: Pages::zeroed(rows),
            counts: Pages::with_used_front(rows, heads),
            quotients: Pages::with_used_front(rows, heads),
            sink: ScoreSink::new(scoring, partition, sums, 0),
            trouble: 0,
            counters: Counters::default(),
        }
    }

    /// Lists the shortest-path arcs and counts the paths, unless the list runs out of room.
    #[inline(always)]
    fn search(&mut self, starts: &[Start]) -> bool {
        let Self { search, entries, arcs, counters, .. } = self;
        let mut unseen = Cells { first: 0, bytes: bytemuck::cast_slice_mut(&mut self.unseen) };
        search.restart(starts, &mut unseen);
        arcs.length = 0;
        let counts = &mut self.counts[..];
        // A source's row may be on a fresh page, which must be written before it is read.
        for &row in self.reached.iter().chain(starts.iter().map(|start| &start.cell)) {
            counts[row as usize] = S::zeroed();
        }
        for start in starts {
            counts[start.cell as usize].accumulate(1 << start.lane, S::of(C::splat(1.0)));
        }
        for round in 1.. {
            entries.clear();
            let has_more = search.depart(round, &mut unseen, entries);
            if entries.is_empty() && !has_more {
                break;
            }
            let (start, mut lister) = (arcs.length, arcs.lister());
            let visits = search.list_round(round, entries, unseen.bytes, Tails::Cells, &mut lister);
            arcs.length = lister.end;
            if arcs.length > arcs.limit {
                return false;
            }
            search.reach(
                arcs.length - start,
                arcs.since(start).forward(counts.as_ptr()),
                #[inline(always)]
                |arc| {
                    let sent = counts[arc.tail];
                    counts[arc.head].accumulate(arc.lanes, sent);
                },
            );
            counters.forward_rounds = round.into();
            counters.entries_sent += entries.len() as u64;
            counters.arc_visits += visits as u64;
        }
        counters.backward_rounds = counters.forward_rounds;
        counters.row_moves = 2 * arcs.length as u64;

        // If they are many, the sweeps over them are faster in the order of the rows.
        let (rows, unseen) = (self.task.partition.own_count, &self.unseen[..]);
        if search.reached().len() > rows / 4 {
            let is_reached =
                |row: u32| unseen[row as usize].bits() != C::Mask::from_bits(!0).bits();
            select(0..rows as u32, is_reached, &mut self.reached);
        } else {
            self.reached.clear();
            self.reached.extend(search.reached());
        }
        true
    }

    /// Sets the quotients β / σ, unless a count is too large for `S`.
    #[inline(always)]
    fn invert(&mut self) -> bool {
        let (counts, quotients) = (&self.counts[..], &mut self.quotients[..]);
        let mut too_large = 0;
        for (at, &row) in self.reached.iter().enumerate() {
            if let Some(&later) = self.reached.get(at + rows_ahead::<(C, S)>()) {
                prefetch(counts.as_ptr().wrapping_add(later as usize));
                prefetch(quotients.as_ptr().wrapping_add(later as usize));
            }
            let count = counts[row as usize].load();
            too_large |= S::too_large(count);
            quotients[row as usize] = C::splat(self.sink.scoring.target_weight(row)).div(count);
        }
        too_large == 0
    }

    /// Adds each vertex's quotient to those of its predecessors, and notes which have successors.
    #[inline(always)]
    fn replay(&mut self) {
        let quotients = &mut self.quotients[..];
        let parent_lanes = &mut self.parent_lanes[..quotients.len()];
        let mut arcs = self.arcs.since(0).backward(quotients.as_ptr());
        let has_long_runs = self.arcs.length as u64 > LONG_RUN * self.counters.entries_sent;
        if !has_long_runs {
            while let Some(arc) = arcs.next() {
                if let Some(later) = arcs.later_tail() {
                    prefetch(quotients.as_ptr().wrapping_add(later));
                }
                quotients[arc.tail] = quotients[arc.tail].add_in(arc.lanes, quotients[arc.head]);
                parent_lanes[arc.tail] = Mask::from_bits(parent_lanes[arc.tail].bits() | arc.lanes);
            }
            return;
        }
        while let Some(tail) = arcs.next_tail() {
            if let Some(later) = arcs.later_tail() {
                prefetch(quotients.as_ptr().wrapping_add(later));
            }
            let (mut sum, mut all_lanes) = (C::zeroed(), 0);
            while let Some((_, arc)) = arcs.next_of(tail) {
                sum = sum.add_in(arc.lanes, quotients[arc.head]);
                all_lanes |= arc.lanes;
            }
            quotients[tail] = quotients[tail].add(sum);
            parent_lanes[tail] = Mask::from_bits(parent_lanes[tail].bits() | all_lanes);
        }
    }

    /// Scores the vertices from their quotients, and returns those whose dependencies are too
    /// small.
    #[inline(always)]
    fn score_vertices(&mut self) -> Vec<u32> {
        let Self { sink, reached, parents, .. } = self;
        let (counts, quotients) = (&self.counts[..], &self.quotients[..]);
        let (unseen, parent_lanes) = (&self.unseen[..], &mut self.parent_lanes[..]);
        let scores = vertex_scores::Scores::<C::Lengths>::of(sink);
        if sink.scoring.endpoints {
            for &row in &*reached {
                scores.add_as_target(row, !unseen[row as usize].bits());
            }
        }

        select(reached.iter().copied(), |row| parent_lanes[row as usize].bits() != 0, parents);
        let mut small = Vec::new();
        for (at, &row) in parents.iter().enumerate() {
            if let Some(&later) = parents.get(at + rows_ahead::<(C, S)>()) {
                prefetch(counts.as_ptr().wrapping_add(later as usize));
                prefetch(quotients.as_ptr().wrapping_add(later as usize));
                scores.prefetch(later);
            }
            let lanes =
                std::mem::replace(&mut parent_lanes[row as usize], Mask::from_bits(0)).bits();
            let own_weight = sink.scoring.target_weight(row);
            let flows = counts[row as usize].load().mul(quotients[row as usize]).to_lengths();
            let dependencies = flows.add(Counts::splat(-own_weight));
            let dependencies = <C::Lengths as Counts>::splat(0.0).replace(lanes, dependencies);
            if scores.are_small(row, dependencies, lanes, SMALL_DEPENDENCY * own_weight) {
                small.push(row);
            } else {
                scores.add_dependencies(row, dependencies);
            }
        }
        small
    }

    /// Scores some `rows` from the sums of their successors' quotients, with no subtraction.
    #[inline(always)]
    fn score_from_successors(&mut self, mut rows: Vec<u32>) {
        let (counts, quotients) = (&self.counts[..], &self.quotients[..]);
        let (is_wanted, scores) =
            (&mut self.parent_lanes[..], vertex_scores::Scores::<C::Lengths>::of(&self.sink));
        rows.sort_unstable();
        for &row in &rows {
            is_wanted[row as usize] = Mask::from_bits(1);
        }
        let mut sums = vec![C::zeroed(); rows.len()];
        for arc in self.arcs.since(0).iter() {
            if is_wanted[arc.tail].bits() != 0 {
                let sum = &mut sums[rows.partition_point(|&row| (row as usize) < arc.tail)];
                *sum = sum.add_in(arc.lanes, quotients[arc.head]);
            }
        }
        for (&row, sum) in rows.iter().zip(sums) {
            is_wanted[row as usize] = Mask::from_bits(0);
            scores.add_dependencies(row, counts[row as usize].load().mul(sum).to_lengths());
        }
    }

    /// The replay where arcs are scored.
    #[inline(always)]
    fn score_arcs(&mut self) {
        let (counts, quotients) = (&self.counts[..], &mut self.quotients[..]);
        let scores = edge_scores::Scores::<C::Lengths>::of(&self.sink);
        let (all, mut arcs) = (self.arcs.since(0), self.arcs.since(0).backward(quotients.as_ptr()));
        while let Some(tail) = arcs.next_tail() {
            if let Some(later) = arcs.later_tail() {
                prefetch(counts.as_ptr().wrapping_add(later));
                prefetch(quotients.as_ptr().wrapping_add(later));
            }
            let (count, mut sum) = (counts[tail].load(), quotients[tail]);
            while let Some((at, arc)) = arcs.next_of(tail) {
                sum = sum.add_in(arc.lanes, quotients[arc.head]);
                let shares = C::zeroed().replace(arc.lanes, count.mul(quotients[arc.head]));
                scores.add(all.positions[at], arc.head, shares.to_lengths());
            }
            quotients[tail] = sum;
        }
    }
}

/// Sets `selected` to those of some `rows` that are `wanted`, with no branch.
#[inline(always)]
fn select(
    rows: impl ExactSizeIterator<Item = u32>,
    wanted: impl Fn(u32) -> bool,
    selected: &mut Vec<u32>,
) {
    let (room, mut length) = (room(selected, rows.len()), 0);
    for row in rows {
        room[length] = row;
        length += usize::from(wanted(row));
    }
    selected.truncate(length);
}

/// Each pass is over when it has started, and has no steps.
impl<C: Counts, S: Stored<C>> Batch for LoneBatch<'_, C, S> {
    fn start(&mut self, sources: &[Source]) {
        let start = |(lane, source): (usize, &Source)| {
            let cell = self.task.partition.own_row(source.vertex).expect("it has every vertex");
            Start { cell, lane, source: lane, delay: source.delay }
        };
        let starts: Vec<Start> = sources.iter().enumerate().map(start).collect();
        self.sink.take_up(sources, &Rows::<C::Lengths, C::Lengths>::NEW);
        self.counters = Counters::default();
        if !vectorised!(C, self.search(&starts)) {
            self.trouble = trouble::LOG_FULL;
        } else if !vectorised!(C, self.invert()) {
            self.trouble = trouble::OVERFLOW;
        }
    }

    fn start_replay(&mut self, _: &Comm, _: usize) {
        if self.sink.scoring.edges {
            return vectorised!(C, self.score_arcs());
        }
        vectorised!(C, self.replay());
        let small = vectorised!(C, self.score_vertices());
        if !small.is_empty() {
            vectorised!(C, self.score_from_successors(small));
        }
    }

    fn send(&mut self) -> bool {
        false
    }

    fn trouble(&self) -> u8 {
        self.trouble
    }

    fn counters(&self) -> Counters {
        self.counters
    }
}
