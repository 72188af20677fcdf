//! The scalar kernel: one source at a time, on a rank that holds the whole graph.
//!
//! Scattered sources on a mesh or a road network share almost no entries, so lanes buy nothing.
//! With one lane and no other rank, the packed schedule needs no masks, messages or round log: a
//! queue is its timestamps, and a flat list of shortest-path arcs is replayed in both directions.

use super::batch::Batch;
use super::rounds::Stepper;
use super::{Counters, Scoring, Source};
use crate::comm::Mailbox;
use crate::lanes::Pages;
use crate::lanes::{SAFE_COUNT, prefetch};
use crate::numbers::ExactSum;
use crate::partition::Partition;

const UNREACHED: u32 = u32::MAX;
/// How many places ahead in the queue the search asks for a row's arcs.
const LOOKAHEAD: usize = 4;

pub(super) struct Solitary<'a> {
    partition: &'a Partition,
    scoring: &'a Scoring,
    source: Source,
    distances: Pages<u32>,
    /// σ and then β / σ, beside the sum over the successors. See [`super::tally`].
    cells: Pages<[f64; 2]>,
    /// The rows reached, nearest first, and the (tail, head) of the shortest-path arcs.
    queue: Pages<u32>,
    tight_arcs: Pages<[u32; 2]>,
    queue_length: usize,
    tight_count: usize,
    overflowed: bool,
    sums: Pages<ExactSum>,
    counters: Counters,
    /// Never used, as there is nobody to write to.
    mailbox: Mailbox,
}

impl<'a> Solitary<'a> {
    pub(super) fn new(partition: &'a Partition, scoring: &'a Scoring) -> Self {
        let (rows, heads) = (partition.own_count, partition.head_count);
        Self {
            partition,
            scoring,
            source: Source::new(0),
            distances: Pages::filled(rows, UNREACHED),
            cells: Pages::with_used_front(rows, heads),
            queue: Pages::growing(rows + 1 + LOOKAHEAD),
            tight_arcs: Pages::growing(partition.heads.len() + 1),
            queue_length: 0,
            tight_count: 0,
            overflowed: false,
            sums: Pages::with_used_front(rows, heads),
            counters: Counters::default(),
            mailbox: Mailbox::new(1),
        }
    }

    fn search(&mut self, source: u32) {
        let (offsets, all_heads) = (&self.partition.offsets[..], &self.partition.heads[..]);
        let (distances, queue, tight_arcs) =
            (&mut self.distances[..], &mut self.queue[..], &mut self.tight_arcs[..]);
        (queue[0], distances[source as usize]) = (source, 0);
        let (mut expanded, mut queued, mut tight, mut visits) = (0, 1, 0, 0);
        while expanded < queued {
            prefetch(
                all_heads.as_ptr().wrapping_add(offsets[queue[expanded + LOOKAHEAD] as usize]),
            );
            let tail = queue[expanded];
            let heads = &all_heads[offsets[tail as usize]..offsets[tail as usize + 1]];
            let offered = distances[tail as usize] + 1;
            for &head in heads {
                let known = distances[head as usize];
                distances[head as usize] = known.min(offered);
                (queue[queued], tight_arcs[tight]) = (head, [tail, head]);
                queued += usize::from(known == UNREACHED);
                tight += usize::from(known >= offered);
            }
            (expanded, visits) = (expanded + 1, visits + heads.len() as u64);
        }
        (self.queue_length, self.tight_count) = (queued, tight);
        let rounds = u64::from(distances[queue[queued - 1] as usize]) + 1;
        self.counters = Counters {
            forward_rounds: rounds,
            backward_rounds: rounds,
            entries_sent: queued as u64,
            arc_visits: visits,
            ..Counters::default()
        };
    }

    fn count_paths(&mut self, source: u32) {
        let (cells, distances) = (&mut self.cells[..], &mut self.distances[..]);
        cells[source as usize][0] = 1.0;
        for &[tail, head] in &self.tight_arcs[..self.tight_count] {
            cells[head as usize][0] += cells[tail as usize][0];
        }
        let (reached, mut overflowed) = (&self.queue[..self.queue_length], false);
        for &row in reached {
            let count = &mut cells[row as usize][0];
            overflowed |= *count >= SAFE_COUNT;
            *count = self.scoring.targets_of(row) / *count;
            distances[row as usize] = UNREACHED;
        }
        self.overflowed = overflowed;
        if overflowed {
            reached.iter().for_each(|&row| cells[row as usize] = [0.0; 2]);
        }
    }

    fn accumulate(&mut self) {
        let (cells, sums) = (&mut self.cells[..], &mut self.sums[..]);
        for &[tail, head] in self.tight_arcs[..self.tight_count].iter().rev() {
            let [quotient, sum] = cells[head as usize];
            cells[tail as usize][1] += quotient + sum;
        }
        let (mut weight, mut as_target) = (self.source.own_share, 0.0);
        for &row in &self.queue[..self.queue_length] {
            let [quotient, sum] = std::mem::take(&mut cells[row as usize]);
            sums[row as usize]
                .add(weight * self.scoring.targets_of(row) * sum / quotient + as_target);
            (weight, as_target) = (self.source.weight, self.scoring.endpoints.into());
        }
    }
}

impl Batch for Solitary<'_> {
    fn start(&mut self, sources: &[Source]) -> &mut dyn Stepper {
        self.source = sources[0];
        self
    }

    fn backward<'b>(&'b mut self, _: &'b [Source]) -> Option<Box<dyn Stepper + 'b>> {
        self.accumulate();
        None
    }

    fn overflowed(&self) -> bool {
        self.overflowed
    }

    fn counters(&self) -> Counters {
        self.counters
    }

    fn sums(&self) -> &[ExactSum] {
        &self.sums
    }
}

impl Stepper for Solitary<'_> {
    fn step(&mut self) -> bool {
        let source =
            self.partition.own_row(self.source.vertex).expect("one rank owns every vertex");
        self.search(source);
        self.count_paths(source);
        false
    }

    fn mailbox(&mut self) -> &mut Mailbox {
        &mut self.mailbox
    }
}
