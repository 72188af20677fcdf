//! The accumulation of the paper's algorithm BC, the same for every schedule: replay the
//! timestamps from last to first.
//!
//! When an entry is replayed, all of its successors have been. A ghost row sums the successors on
//! its rank and returns that to the owner, in the logged order and so with no id: for each entry,
//! the lanes that have a sum, then those sums.

use bytemuck::Zeroable;

use super::Source;
use super::forward::Forward;
use super::program::{Entry, ShortestPaths};
use super::round_log::Span;
use super::rounds::Stepper;
use super::tally::{Tally, sum_over};
use crate::comm::{Buffer, Mailbox, take};
use crate::lanes::{Counts, Mask, prefetch, vectorised};

type MaskOf<P> = <<P as ShortestPaths>::Counts as Counts>::Mask;

/// The backward pass of a batch whose forward pass has ended.
pub(super) struct Backward<'a, 'b, P: ShortestPaths> {
    forward: &'b mut Forward<'a, P>,
    tally: &'b mut Tally<'a, P::Counts>,
    sources: &'b [Source],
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
        sources: &'b [Source],
    ) -> Self {
        forward.counters.backward_rounds = forward.clock.last_timestamp.into();
        let (steps_left, spans) = (forward.clock.step, forward.log.spans.len());
        Self {
            forward,
            tally,
            sources,
            steps_left,
            spans_left: spans,
            rewound: spans,
            awaited: None,
        }
    }

    /// Does what can be done for a step before its exchange.
    fn replay(&mut self, step: usize) {
        let (mailbox, recipients) = (&mut self.forward.mailbox, &mut self.forward.log.recipients);
        while let Some((_, rank)) = recipients.pop_if(|&mut (sent_in, _)| sent_in == step) {
            mailbox.expected.push(rank);
        }
        while let Some(span) =
            self.forward.log.spans[..self.spans_left].last().filter(|span| span.step == step)
        {
            let span = span.clone();
            self.spans_left -= 1;
            self.rewind_to(span.round);
            if self.tally.scoring.edges {
                self.credit_arcs(&span);
            }
            if span.sender == self.forward.partition.rank {
                self.awaited = Some(span);
            } else {
                self.return_sums(&span);
            }
        }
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

    /// Sums the successors of some ghost entries, for their owner.
    fn return_sums(&mut self, span: &Span) {
        let Forward { program, log, mailbox, counters, .. } = &mut *self.forward;
        let (parcel, mut received) = (&mut mailbox.outgoing[span.sender], log.received_with(span));
        let pass_over =
            |parcel: &mut Buffer, entries| parcel.append(entries * size_of::<MaskOf<P>>()).fill(0);
        vectorised!(P, {
            let groups = program.groups();
            for block in log.blocks(span) {
                let (successors, cells) = program.successors(block, received.as_mut());
                let mut answered = 0;
                for (index, arcs) in successors {
                    let group = P::unpack(block.entries[index].lanes).0;
                    let (sum, lanes) = sum_over(arcs, &cells[group..], groups);
                    pass_over(parcel, index - answered);
                    parcel.push(MaskOf::<P>::from_bits(lanes));
                    sum.write(lanes, parcel);
                    answered = index + 1;
                    counters.messages += 1;
                }
                pass_over(parcel, block.entries.len() - answered);
            }
        });
    }

    /// Settles some own entries when all of their successors are on this rank.
    fn settle_alone(&mut self, span: &Span) {
        let Forward { program, log, .. } = &mut *self.forward;
        vectorised!(P, {
            let (mut settler, groups) = (self.tally.settler(), program.groups());
            for block in log.blocks(span) {
                let (mut successors, cells) = program.successors(block, None);
                while let Some((index, arcs)) = successors.next() {
                    if let Some(later) = successors.peek(4) {
                        prefetch(
                            cells.as_ptr().wrapping_add(block.entries[later].row as usize * groups),
                        );
                    }
                    let Entry { row, lanes } = block.entries[index];
                    let group = P::unpack(lanes).0;
                    let sum = sum_over(arcs, &cells[group..], groups).0;
                    settler.settle(row, group, &mut cells[row as usize * groups + group], sum);
                }
            }
        });
    }

    /// Settles some own entries, with the sums that their subscribers have returned.
    fn settle_with_returns(&mut self, span: &Span) {
        let Forward { program, log, mailbox, partition, .. } = &mut *self.forward;
        let mut returned: Vec<&[u8]> =
            mailbox.incoming.iter().map(Buffer::bytes_with_slack).collect();
        vectorised!(P, {
            let (mut settler, groups) = (self.tally.settler(), program.groups());
            for block in log.blocks(span) {
                let (mut successors, cells) = program.successors(block, None);
                for (index, &Entry { row, lanes }) in block.entries.iter().enumerate() {
                    if let Some(later) = block.entries.get(index + 6) {
                        prefetch(cells.as_ptr().wrapping_add(later.row as usize * groups));
                    }
                    let group = P::unpack(lanes).0;
                    let (mut sum, mut summed) = (P::Counts::zeroed(), 0);
                    if successors.peek(0) == Some(index)
                        && let Some((_, arcs)) = successors.next()
                    {
                        (sum, summed) = sum_over(arcs, &cells[group..], groups);
                    }
                    for subscriber in partition.subscribers(row) {
                        let bytes = &mut returned[subscriber.rank as usize];
                        let lanes = take::<MaskOf<P>>(bytes).bits();
                        if lanes != 0 {
                            (sum, summed) = (sum.add_in(lanes, Counts::read(lanes, bytes)), lanes);
                        }
                    }
                    if summed != 0 {
                        settler.settle(row, group, &mut cells[row as usize * groups + group], sum);
                    }
                }
            }
        });
    }

    /// Scores the arcs out of some entries, which must not have been settled yet.
    fn credit_arcs(&mut self, span: &Span) {
        let Forward { program, log, partition, .. } = &mut *self.forward;
        let (mut for_distances, mut for_counts) =
            (log.received_with(span), log.received_with(span));
        vectorised!(P, {
            let groups = program.groups();
            for block in log.blocks(span) {
                let (mut successors, cells) = program.successors(block, for_distances.as_mut());
                for (index, &Entry { row, lanes }) in block.entries.iter().enumerate() {
                    let group = P::unpack(lanes).0;
                    let counts = match &mut for_counts {
                        Some(received) => P::read_counts(lanes, received),
                        None => P::Counts::splat(1.0).div(cells[row as usize * groups + group]),
                    };
                    if successors.peek(0) == Some(index)
                        && let Some((_, arcs)) = successors.next()
                    {
                        self.tally.credit_arcs(partition, row, counts, arcs, &cells[group..]);
                    }
                }
            }
        });
    }

    /// Counts, for each vertex, the paths that end there.
    fn credit_targets(&mut self, span: &Span) {
        for &Entry { row, lanes } in self.forward.log.entries_of(span) {
            self.tally.sums[row as usize].add(P::unpack(lanes).1.count_ones().into());
        }
    }
}

impl<P: ShortestPaths> Stepper for Backward<'_, '_, P> {
    fn mailbox(&mut self) -> &mut Mailbox {
        &mut self.forward.mailbox
    }

    fn step(&mut self) -> bool {
        if self.steps_left == self.forward.clock.step {
            self.tally.begin(&mut self.forward.program, self.forward.partition, self.sources);
        }
        if let Some(span) = self.awaited.take() {
            match self.forward.partition.ranks {
                1 => self.settle_alone(&span),
                _ => self.settle_with_returns(&span),
            }
            if self.tally.scoring.endpoints {
                self.credit_targets(&span);
            }
        }
        let Some(step) = self.steps_left.checked_sub(1) else { return false };
        self.steps_left = step;
        self.replay(step);
        true
    }
}
