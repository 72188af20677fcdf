//! The accumulation of the paper's algorithm BC, the same for every schedule: replay the
//! timestamps from last to first.
//!
//! When an entry of v is replayed, each successor w already holds (1 + δ(w)) / σ(w) in place of
//! σ(w). Their sum times σ(v) is the dependency δ(v). A ghost row sums the successors on its rank,
//! and returns that to the owner as bare numbers in the logged order.

use bytemuck::Zeroable;

use super::forward::Forward;
use super::lanes::{Counts, prefetch, vectorised};
use super::program::{Block, Entry, ShortestPaths};
use super::round_log::Span;
use super::rounds::Stepper;
use super::successors::Successors;
use super::table::Table;
use super::{Scoring, Source};
use crate::comm::{Buffer, Mailbox};
use crate::numbers::ExactSum;
use crate::partition::Partition;

/// How many entries ahead the replay asks for an entry's own row.
const PREFETCH_ENTRIES: usize = 4;

/// The scores that one thread has added up, over all of its batches.
pub(super) struct Tally<'a, C> {
    scoring: &'a Scoring,
    /// For each own row, or for each arc.
    pub(super) sums: Table<ExactSum>,
    /// [`Source::weight`] by group and lane.
    source_weights: Vec<C>,
}

impl<'a, C: Counts> Tally<'a, C> {
    pub(super) fn new(scoring: &'a Scoring, partition: &Partition) -> Self {
        let length = if scoring.edges { partition.heads.len() } else { partition.own_count };
        Self { scoring, sums: Table::zeroed(length), source_weights: Vec::new() }
    }

    /// Gives each shortest-path arc out of an entry σ(tail) × (1 + δ(head)) / σ(head).
    #[inline(always)]
    fn credit_arcs(
        &mut self,
        partition: &Partition,
        tail: u32,
        tail_counts: C,
        successors: impl Iterator<Item = (u32, u64)>,
        quotient_of: impl Fn(u32) -> C,
    ) {
        let mut arc = partition.span(tail).start;
        for (head, mask) in successors {
            while partition.heads[arc] != head {
                arc += 1;
            }
            self.sums[arc]
                .add(C::zeroed().replace(mask, tail_counts.mul(quotient_of(head))).total());
        }
    }
}

/// The backward pass of a batch whose forward pass has ended.
pub(super) struct Backward<'a, 'b, P: ShortestPaths> {
    forward: &'b mut Forward<'a, P>,
    tally: &'b mut Tally<'a, P::Counts>,
    /// The steps and the spans of the log that are still to be replayed.
    steps_left: usize,
    spans_left: usize,
    /// The spans from here on have been rewound.
    rewound: usize,
    /// The own entries whose returns are under way.
    awaited: Option<Span>,
}

impl<'a, 'b, P: ShortestPaths> Backward<'a, 'b, P> {
    pub(super) fn new(
        forward: &'b mut Forward<'a, P>,
        tally: &'b mut Tally<'a, P::Counts>,
        sources: &[Source],
    ) -> Self {
        let (groups, lanes) = (forward.program.groups(), P::Counts::LANES);
        tally.source_weights.resize(groups, Zeroable::zeroed());
        for (index, source) in sources.iter().enumerate() {
            let (group, bit) = (index / lanes, 1 << (index % lanes));
            let weights = &mut tally.source_weights[group];
            *weights = weights.replace(bit, Counts::splat(source.weight));
            let row = forward.partition.own_row(source.vertex).filter(|_| !tally.scoring.edges);
            let Some(row) = row else { continue };
            // The sum at a source is the number of targets that it reaches, and its own count is
            // needed for nothing else. So that count sets the share of the sum that it scores.
            let counts = &mut forward.program.counts()[row as usize * groups + group];
            *counts = counts.replace(bit, Counts::splat(source.own_share / source.weight));
            if tally.scoring.endpoints {
                tally.sums[row as usize].merge(ExactSum::MINUS_ONE);
            }
        }
        forward.counters.backward_rounds = forward.clock.last_timestamp.into();
        let (steps_left, spans) = (forward.clock.step, forward.log.spans.len());
        Self { forward, tally, steps_left, spans_left: spans, rewound: spans, awaited: None }
    }

    /// Sums the successors of the ghost entries of a span, for their owner.
    fn return_sums(&mut self, span: &Span) {
        vectorised!(P, {
            let Forward { program, log, mailbox, partition, counters, .. } = &mut *self.forward;
            let (parcel, groups) = (&mut mailbox.outgoing[span.sender], program.groups());
            let (mut for_distances, mut for_counts) =
                (log.received_with(span), log.received_with(span));
            for block in log.blocks(span) {
                let (successors, cells) = program.successors(block, for_distances.as_mut());
                for (index, &Entry { row, lanes }) in block.entries.iter().enumerate() {
                    let (group, mask) = P::unpack(lanes);
                    sum_over(successors, index, &cells[group..], groups).write(mask, parcel);
                    if let (true, Some(received)) = (self.tally.scoring.edges, &mut for_counts) {
                        let (counts, arcs) =
                            (P::read_counts(lanes, received), successors.of(index));
                        let quotient_of = |head| cells[head as usize * groups + group];
                        self.tally.credit_arcs(partition, row, counts, arcs, quotient_of);
                    }
                }
            }
            counters.messages += span.entries.len() as u64;
        })
    }

    /// Sizes the incoming buffers for the sums that the subscribers of a span will return.
    fn expect_sums(&mut self, span: &Span) {
        vectorised!(P, {
            let Forward { log, mailbox, partition, .. } = &mut *self.forward;
            for &Entry { row, lanes } in log.entries_of(span) {
                let bytes = P::unpack(lanes).1.count_ones() as usize * P::Counts::LANE_BYTES;
                for subscriber in partition.subscribers(row) {
                    mailbox.incoming[subscriber.rank as usize].append(bytes);
                }
            }
        })
    }

    /// Finds the dependencies of own entries, scores them, and leaves (1 + δ) / σ in place of σ.
    fn settle(&mut self, span: &Span) {
        vectorised!(P, {
            let Forward { program, log, mailbox, partition, .. } = &mut *self.forward;
            let (tally, groups) = (&mut *self.tally, program.groups());
            let Scoring { edges, endpoints, ref target_weights } = *tally.scoring;
            let parcels = if partition.ranks > 1 { &mailbox.incoming[..] } else { &[] };
            let mut returned: Vec<&[u8]> = parcels.iter().map(Buffer::bytes_with_slack).collect();
            for block in log.blocks(span) {
                let (successors, cells) = program.successors(block, None);
                for (index, &Entry { row, lanes }) in block.entries.iter().enumerate() {
                    prefetch_entry(block, index + PREFETCH_ENTRIES, cells, groups);
                    let (group, mask) = P::unpack(lanes);
                    let cell = row as usize * groups + group;
                    let mut sum = sum_over(successors, index, &cells[group..], groups);
                    for subscriber in partition.subscribers(row) {
                        let part = Counts::read(mask, &mut returned[subscriber.rank as usize]);
                        sum = sum.add_in(mask, part);
                    }

                    let counts = cells[cell];
                    if edges {
                        let quotient_of = |head| cells[head as usize * groups + group];
                        tally.credit_arcs(
                            partition,
                            row,
                            counts,
                            successors.of(index),
                            quotient_of,
                        );
                    } else {
                        let dependencies = counts.mul(sum).mul(tally.source_weights[group]);
                        let as_target = if endpoints { mask.count_ones().into() } else { 0.0 };
                        let score = P::Counts::zeroed().replace(mask, dependencies).total();
                        tally.sums[row as usize].add(score + as_target);
                    }
                    let targets = target_weights.get(row as usize).copied().unwrap_or(1.0);
                    cells[cell] =
                        counts.replace(mask, P::Counts::splat(targets).div(counts).add(sum));
                }
            }
        })
    }

    /// Rewinds the own entries of the rounds after `round`.
    fn rewind_to(&mut self, round: u32) {
        let Forward { program, log, partition, .. } = &mut *self.forward;
        for span in log.spans[..self.rewound].iter().rev().take_while(|span| span.round > round) {
            if span.sender == partition.rank {
                program.rewind(log.entries_of(span));
            }
            self.rewound -= 1;
        }
    }
}

impl<P: ShortestPaths> Stepper for Backward<'_, '_, P> {
    fn mailbox(&mut self) -> &mut Mailbox {
        &mut self.forward.mailbox
    }

    fn step(&mut self) -> bool {
        if let Some(span) = self.awaited.take() {
            self.settle(&span);
        }
        self.forward.mailbox.incoming.iter_mut().for_each(Buffer::clear);
        let Some(step) = self.steps_left.checked_sub(1) else { return false };
        self.steps_left = step;
        while let Some(span) = self.forward.log.spans[..self.spans_left].last()
            && span.step == step
        {
            let span = span.clone();
            self.spans_left -= 1;
            self.rewind_to(span.round);
            if span.sender != self.forward.partition.rank {
                self.return_sums(&span);
                continue;
            }
            if self.forward.partition.ranks > 1 {
                self.expect_sums(&span);
            }
            self.awaited = Some(span);
        }
        true
    }
}

/// The sum of the quotients of an entry's successors, whose cells are `stride` apart.
#[inline(always)]
fn sum_over<C: Counts>(
    successors: Successors<C::Mask>,
    index: usize,
    cells: &[C],
    stride: usize,
) -> C {
    let mut sum = C::zeroed();
    for (head, mask) in successors.prefetching(index, cells.as_ptr(), stride) {
        sum = sum.add_in(mask, cells[head as usize * stride]);
    }
    sum
}

#[inline(always)]
fn prefetch_entry<C, Lanes: Copy>(block: Block<Lanes>, index: usize, cells: &[C], stride: usize) {
    if let Some(entry) = block.entries.get(index) {
        prefetch(cells.as_ptr().wrapping_add(entry.row as usize * stride));
    }
}
