//! The scalar kernel: a [lone batch](super::lone) of one source, for the scores of vertices.
//!
//! Scattered sources on a mesh share almost no entries, so lanes buy nothing. One lane needs no
//! masks, and its numbers can be kept by place in the search's queue. Both passes over the list of
//! shortest-path arcs are then sweeps that stay in cache. It takes no more memory than a lone
//! batch with masks.

use super::batch::Batch;
use super::sinks::Sums;
use super::state::Scratch;
use super::task::{Counters, Goal, Scoring, Source};
use crate::comm::Comm;
use crate::lanes::{Counts, Pages, Scalar, prefetch};
use crate::numbers::Wide;
use crate::partition::Partition;

pub(super) fn serves(goal: &Goal) -> bool {
    matches!(goal, Goal::Scores(scoring) if !scoring.edges && scoring.columns() == 1)
}

const UNREACHED: u32 = u32::MAX;
/// How many places ahead in the queue the search asks for a row's arcs.
const LOOKAHEAD: usize = 4;

pub(super) struct OneSource<'a> {
    partition: &'a Partition,
    scoring: &'a Scoring,
    /// Each row's place in the queue.
    places: Pages<u32>,
    /// The rows reached, nearest first, and the places of the ends of the shortest-path arcs.
    queue: Pages<u32>,
    tight_arcs: Pages<[u32; 2]>,
    queue_length: usize,
    tight_count: usize,
    /// Whether counts have outgrown `f64`.
    is_wide: bool,
    counts: Scratch,
    /// The quotient β / σ of each place, and the sum over its successors.
    quotients: Scratch,
    sums: Sums,
    counters: Counters,
}

impl<'a> OneSource<'a> {
    pub(super) fn new(
        partition: &'a Partition,
        scoring: &'a Scoring,
        sums: Sums,
        is_wide: bool,
    ) -> Self {
        let rows = partition.own_count;
        Self {
            partition,
            scoring,
            places: Pages::filled(rows, UNREACHED),
            queue: Pages::growing(rows + 1 + LOOKAHEAD),
            tight_arcs: Pages::growing(partition.heads.len() + 1),
            queue_length: 0,
            tight_count: 0,
            is_wide,
            counts: Scratch::default(),
            quotients: Scratch::default(),
            sums,
            counters: Counters::default(),
        }
    }

    fn search(&mut self, source: u32) {
        let (offsets, all_heads) = (&self.partition.offsets[..], &self.partition.heads[..]);
        let (places, queue) = (&mut self.places[..], &mut self.queue[..]);
        let tight_arcs = &mut self.tight_arcs[..];
        let most_hops = self.scoring.radii[0] as u64;
        queue[0] = source;
        places[source as usize] = 0;
        let (mut level, mut hops, mut tight, mut visits) = (0..1, 0, 0, 0);
        while hops < most_hops {
            let mut queued = level.end;
            for tail in level.clone() {
                let later = queue[tail as usize + LOOKAHEAD] as usize;
                prefetch(all_heads.as_ptr().wrapping_add(offsets[later]));
                let row = queue[tail as usize] as usize;
                let heads = &all_heads[offsets[row]..offsets[row + 1]];
                for &head in heads {
                    let known = places[head as usize];
                    let place = known.min(queued);
                    places[head as usize] = place;
                    queue[queued as usize] = head;
                    queued += u32::from(known == UNREACHED);
                    tight_arcs[tight] = [tail, place];
                    tight += usize::from(known >= level.end);
                }
                visits += heads.len() as u64;
            }
            if queued == level.end {
                break;
            }
            level = level.end..queued;
            hops += 1;
        }
        self.queue_length = level.end as usize;
        self.tight_count = tight;
        for &row in &queue[..self.queue_length] {
            places[row as usize] = UNREACHED;
        }
        self.counters = Counters {
            forward_rounds: hops + 1,
            backward_rounds: hops + 1,
            entries_sent: level.end.into(),
            arc_visits: visits,
            ..Counters::default()
        };
    }

    /// Counts the paths and adds up the scores, unless a count is too large for `N`.
    fn score<N: Counts>(&mut self, source: &Source) -> bool {
        let (queue, scoring) = (&self.queue[..self.queue_length], self.scoring);
        let tight_arcs = &self.tight_arcs[..self.tight_count];
        let counts = self.counts.rows::<N>(queue.len());
        counts.fill(N::zeroed());
        counts[0] = N::splat(1.0);
        for &[tail, head] in tight_arcs {
            counts[head as usize] = counts[head as usize].add(counts[tail as usize]);
        }

        let quotients = self.quotients.rows::<[N; 2]>(queue.len());
        let mut too_large = 0;
        for ((quotient, &count), &row) in quotients.iter_mut().zip(&*counts).zip(queue) {
            too_large |= count.near_overflow();
            *quotient = [N::splat(scoring.target_weight(row)).div(count), N::zeroed()];
        }
        if too_large != 0 {
            return false;
        }
        for &[tail, head] in tight_arcs.iter().rev() {
            let [quotient, sum] = quotients[head as usize];
            quotients[tail as usize][1] = quotients[tail as usize][1].add(quotient.add(sum));
        }

        let sums = &self.sums[..];
        sums[queue[0] as usize].add(source.own_share * quotients[0][1].total());
        for ((&row, &count), &[_, sum]) in queue.iter().zip(&*counts).zip(&*quotients).skip(1) {
            let as_target = if scoring.endpoints { scoring.target_weight(row) } else { 0.0 };
            sums[row as usize].add(source.weight * (count.mul(sum).total() + as_target));
        }
        true
    }
}

/// The whole batch runs when it starts, and its passes have no steps.
impl Batch for OneSource<'_> {
    fn start(&mut self, sources: &[Source]) {
        let source = &sources[0];
        self.search(self.partition.own_row(source.vertex).expect("one rank owns every vertex"));
        self.is_wide = self.is_wide || !self.score::<Scalar>(source);
        if self.is_wide {
            self.score::<Wide>(source);
        }
    }

    fn start_replay(&mut self, _: &Comm, _: usize) {}

    fn send(&mut self) -> bool {
        false
    }

    fn counters(&self) -> Counters {
        self.counters
    }
}
