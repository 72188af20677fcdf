//! The vector arithmetic of the backward pass, written once for any type of row.
//!
//! Each count σ is *inverted* to the quotient β / σ, where β is the weight of the vertex as a
//! target. Then each entry *gathers* the sum S of its successors' quotients, which gives its
//! dependency δ = σ S. *Settling* adds S to its own quotient, which makes that (β + δ) / σ, the
//! paper's message m. An entry with no successor is finished at no cost.

use super::arithmetic::Rows;
use super::mail::Reader;
use super::precision::Stored;
use super::round_log::{Entry, Transfer};
use super::sinks::{ScoreSink, edge_scores, vertex_scores};
use super::state::{EntrySums, Scratch, State, view, view_mut};
use super::successors::{Successor, Successors, rows_ahead};
use crate::lanes::{Counts, Lengths, Mask, prefetch, vectorised};

/// Operations on the counts and the quotients of a batch whose masks are `M`.
pub(super) trait Dependencies<M>: Send + Sync {
    /// Sets the quotients of some `cells`, and says whether a count is too large for its precision.
    fn invert(&self, cells: &[u32], state: &mut State, sink: &ScoreSink) -> bool;

    /// Zeroes the quotients of some own `entries` in the lanes that are beyond the sink's radius,
    /// and scores the others as targets if endpoints count. Says whether any lane is within it. The
    /// entries are so many `hops` away, or else at the distances that are known.
    fn cut_off(
        &self,
        entries: &[Entry<M>],
        hops: Option<u32>,
        state: &mut State,
        sink: &ScoreSink,
    ) -> bool;

    /// Sets the `sums` of so many `entries` to those of their successors' `quotients`.
    fn gather(
        &self,
        successors: Successors<M>,
        quotients: &[u8],
        entries: usize,
        sums: &mut EntrySums,
    );

    /// The same, and scores the arcs from the entries' `staged` counts.
    fn gather_and_score_arcs(
        &self,
        successors: Successors<M>,
        quotients: &[u8],
        staged: &Scratch,
        entries: usize,
        sums: &mut EntrySums,
        sink: &ScoreSink,
    );

    /// Adds the sums that other ranks have `returned`. All but the first `local` start from zero.
    fn add_returned(
        &self,
        transfers: &[Transfer<M>],
        returned: &mut Reader,
        local: usize,
        sums: &mut EntrySums,
    );

    /// Adds the `sums` of some `entries` to their quotients, and to their scores if vertices are
    /// scored.
    fn settle(&self, entries: &[Entry<M>], sums: &EntrySums, state: &mut State, sink: &ScoreSink);
}

impl<C: Counts, S: Stored<C>> Dependencies<C::Mask> for Rows<C, S> {
    fn invert(&self, cells: &[u32], state: &mut State, sink: &ScoreSink) -> bool {
        vectorised!(C, {
            let (counts, (first, quotients)) =
                (view::<S>(state.counts.bytes), state.quotients.view::<C>());
            let mut too_large = 0;
            for (at, &cell) in cells.iter().enumerate() {
                if let Some(&later) = cells.get(at + rows_ahead::<(C, S)>()) {
                    prefetch(counts.as_ptr().wrapping_add(later as usize - first));
                    prefetch(quotients.as_ptr().wrapping_add(later as usize - first));
                }
                let count = counts[cell as usize - first].load();
                too_large |= S::too_large(count);
                quotients[cell as usize - first] = C::splat(sink.target_weight(cell)).div(count);
            }
            too_large != 0
        })
    }

    fn cut_off(
        &self,
        entries: &[Entry<C::Mask>],
        hops: Option<u32>,
        state: &mut State,
        sink: &ScoreSink,
    ) -> bool {
        vectorised!(C, {
            let (radius, scores) =
                (sink.scoring.radii[sink.radius], vertex_scores::Scores::<C>::of(sink));
            let (first, quotients) = state.quotients.view::<C>();
            let distances =
                if hops.is_none() { view::<C::Lengths>(state.known.bytes) } else { &[] };
            let mut any_within = 0;
            for &Entry { cell, lanes } in entries {
                let (place, lanes) = (cell as usize - first, lanes.bits());
                let within = match hops {
                    Some(hops) => lanes * u64::from(f64::from(hops) <= radius),
                    None => lanes & distances[place].at_most(Counts::splat(radius)),
                };
                quotients[place] = quotients[place].replace(lanes & !within, C::zeroed());
                any_within |= within;
                if sink.scoring.endpoints {
                    scores.add_as_target(cell, within);
                }
            }
            any_within != 0
        })
    }

    fn gather(
        &self,
        successors: Successors<C::Mask>,
        quotients: &[u8],
        entries: usize,
        sums: &mut EntrySums,
    ) {
        vectorised!(C, {
            let (quotients, rows) = (view::<C>(quotients), sums.rows.rows::<C>(entries));
            let mut arcs = successors.backward(quotients.as_ptr());
            sums.summed.clear();
            while let Some(tail) = arcs.next_tail() {
                let mut sum = C::zeroed();
                while let Some((_, arc)) = arcs.next_of(tail) {
                    sum = sum.add_in(arc.lanes, quotients[arc.head]);
                }
                rows[tail] = sum;
                sums.summed.push(tail as u32);
            }
        });
    }

    fn gather_and_score_arcs(
        &self,
        successors: Successors<C::Mask>,
        quotients: &[u8],
        staged: &Scratch,
        entries: usize,
        sums: &mut EntrySums,
        sink: &ScoreSink,
    ) {
        vectorised!(C, {
            let (quotients, rows) = (view::<C>(quotients), sums.rows.rows::<C>(entries));
            let (staged, scores) = (view::<S>(staged.bytes()), edge_scores::Scores::<C>::of(sink));
            let mut arcs = successors.backward(quotients.as_ptr());
            sums.summed.clear();
            while let Some(tail) = arcs.next_tail() {
                let (counts, mut sum) = (staged[tail].load(), C::zeroed());
                while let Some((at, Successor { head, lanes, .. })) = arcs.next_of(tail) {
                    sum = sum.add_in(lanes, quotients[head]);
                    let shares = C::zeroed().replace(lanes, counts.mul(quotients[head]));
                    scores.add(successors.positions[at], head, shares);
                }
                rows[tail] = sum;
                sums.summed.push(tail as u32);
            }
        });
    }

    fn add_returned(
        &self,
        transfers: &[Transfer<C::Mask>],
        returned: &mut Reader,
        local: usize,
        sums: &mut EntrySums,
    ) {
        vectorised!(C, {
            let rows = view_mut::<C>(sums.rows.bytes_mut());
            for &index in &sums.summed[local..] {
                rows[index as usize] = C::zeroed();
            }
            for &Transfer { index, peer, lanes } in transfers {
                let lanes = lanes.bits();
                let mut bytes = returned.take(peer, lanes.count_ones() as usize * C::LANE_BYTES);
                let sum = &mut rows[index as usize];
                *sum = sum.add_in(lanes, C::read(lanes, &mut bytes));
            }
        });
    }

    fn settle(
        &self,
        entries: &[Entry<C::Mask>],
        sums: &EntrySums,
        state: &mut State,
        sink: &ScoreSink,
    ) {
        vectorised!(C, {
            let (rows, summed) = (view::<C>(sums.rows.bytes()), &sums.summed[..]);
            let (counts, (first, quotients)) =
                (view::<S>(state.counts.bytes), state.quotients.view::<C>());
            let scores = (!sink.scoring.edges).then_some(vertex_scores::Scores::<C>::of(sink));
            for (at, &index) in summed.iter().enumerate() {
                if let Some(&later) = summed.get(at + rows_ahead::<(C, S)>()) {
                    let cell = entries[later as usize].cell;
                    let place = cell as usize - first;
                    if let Some(scores) = &scores {
                        scores.prefetch(cell);
                    }
                    prefetch(counts.as_ptr().wrapping_add(place));
                    prefetch(quotients.as_ptr().wrapping_add(place));
                }
                let (cell, sum) = (entries[index as usize].cell, rows[index as usize]);
                let place = cell as usize - first;
                quotients[place] = quotients[place].add(sum);
                if let Some(scores) = &scores {
                    scores.add_dependencies(cell, counts[place].load().mul(sum));
                }
            }
        });
    }
}
