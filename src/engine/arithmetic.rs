//! The vector arithmetic of every schedule, written once for any type of row.
//!
//! Going forward, the counts of some entries are *staged* in a small array and then *spread* along
//! their successors. Each count σ is then *inverted* to the quotient β / σ, where β is the weight of
//! the vertex as a target. Going back, each entry *gathers* the sum S of its successors' quotients.
//! Its dependency is δ = σ S, and *settling* adds S to its own quotient, which makes that
//! (β + δ) / σ, the paper's message m. An entry with no successor is finished at no cost.

use std::marker::PhantomData;

use super::mail::{Outbox, Reader};
use super::precision::Stored;
use super::round_log::{Entry, Transfer};
use super::sinks::{ScoreSink, edge_scores, vertex_scores};
use super::state::{Cells, Scratch, State, view, view_mut};
use super::successors::{Arcs, Parent, Successors};
use crate::lanes::{Counts, Lengths, Mask, prefetch, vectorised};
use crate::numbers::Wide;

/// How many entries ahead a loop asks for their rows.
const ENTRIES_AHEAD: usize = 8;
/// The same where each also has arcs to follow.
const PARENTS_AHEAD: usize = 4;

/// Operations on arrays of rows whose masks are `M`. An argument of bytes is such an array.
pub(super) trait Arithmetic<M>: Send + Sync {
    fn lanes(&self) -> usize;

    fn row_bytes(&self) -> usize;

    fn lane(&self, rows: &[u8], row: usize, lane: usize) -> Wide;

    fn set_lanes(&self, rows: &mut [u8], row: usize, lanes: u64, value: f64);

    /// Says whether a count of some `cells` is too large for its precision. With a `sink`, it also
    /// sets their quotients.
    fn invert(&self, cells: &[u32], state: &mut State, sink: Option<&ScoreSink>) -> bool;

    /// Copies the rows of some `entries` to their places in `staged`: those of `parents`, or all.
    fn stage(
        &self,
        cells: &[u8],
        entries: &[Entry<M>],
        parents: Option<&[Parent<M>]>,
        staged: &mut Scratch,
    );

    /// The same for ghost entries, from the `numbers` that came for them.
    fn stage_received(
        &self,
        numbers: &[u8],
        entries: &[Entry<M>],
        parents: Option<&[Parent<M>]>,
        staged: &mut Scratch,
    );

    /// Sends lanes of `rows`, which are the cells of `entries`, or else are staged.
    fn send(
        &self,
        rows: &[u8],
        entries: Option<&[Entry<M>]>,
        transfers: &[Transfer<M>],
        outbox: &mut Outbox,
    );

    /// Adds each parent's `staged` counts to those of its successors.
    fn spread(&self, successors: Successors<M>, staged: &Scratch, counts: &mut Cells);

    /// The same with no staging, for own `entries` of a worker that has all of the `counts`.
    fn spread_own(&self, successors: Successors<M>, entries: &[Entry<M>], counts: &mut [u8]);

    /// Sets the `sums` of the parents among so many `entries` to the sum of their successors' quotients.
    fn gather(&self, successors: Successors<M>, cells: &[u8], entries: usize, sums: &mut Scratch);

    /// Sets the `sums` of some `parents` to zero.
    fn clear_sums(&self, parents: &[Parent<M>], entries: usize, sums: &mut Scratch);

    /// Adds the sums that other ranks have `returned`.
    fn add_returned(&self, transfers: &[Transfer<M>], returned: &mut Reader, sums: &mut Scratch);

    /// Adds the `sums` of some `parents` to their quotients, and to their scores if vertices are scored.
    fn settle(
        &self,
        entries: &[Entry<M>],
        parents: &[Parent<M>],
        sums: &Scratch,
        state: &mut State,
        sink: &ScoreSink,
    );

    /// Both in one pass, for a worker that has all of the graph and of the `state`.
    fn gather_and_settle(
        &self,
        successors: Successors<M>,
        entries: &[Entry<M>],
        state: &mut State,
        sink: &ScoreSink,
    );

    /// Zeroes the quotients of some own `entries` in the lanes that are beyond the sink's radius, and
    /// scores the others as targets if endpoints count. Says whether any lane is within it. The
    /// entries are so many `hops` away, or else at the distances that are known.
    fn cut_off(
        &self,
        entries: &[Entry<M>],
        hops: Option<u32>,
        state: &mut State,
        sink: &ScoreSink,
    ) -> bool;

    /// See [`edge_scores::add`].
    fn score_arcs(&self, arcs: Successors<M>, staged: &Scratch, quotients: &[u8], sink: &ScoreSink);
}

/// For rows of `C`, whose counts are stored as `f32` if `SINGLE`. Sums and quotients never are.
pub(super) fn of<C: Counts, const SINGLE: bool>() -> Box<dyn Arithmetic<C::Mask>> {
    Box::new(Stored::<C, SINGLE>(PhantomData))
}

impl<C: Counts, const SINGLE: bool> Arithmetic<C::Mask> for Stored<C, SINGLE> {
    fn lanes(&self) -> usize {
        C::LANES
    }

    fn row_bytes(&self) -> usize {
        Self::BYTES
    }

    fn lane(&self, rows: &[u8], row: usize, lane: usize) -> Wide {
        if SINGLE {
            return f64::from(view::<f32>(rows)[row * C::LANES + lane]).into();
        }
        view::<C>(rows)[row].lane(lane)
    }

    fn set_lanes(&self, rows: &mut [u8], row: usize, lanes: u64, value: f64) {
        vectorised!(C, {
            let row = Self::row_mut(view_mut(rows), row);
            Self::store(row, Self::load(row).replace(lanes, C::splat(value)));
        });
    }

    fn invert(&self, cells: &[u32], state: &mut State, sink: Option<&ScoreSink>) -> bool {
        vectorised!(C, {
            let (counts, (first, quotients)) =
                (view(state.counts.bytes), state.quotients.view::<C>());
            let mut too_large = 0;
            for (at, &cell) in cells.iter().enumerate() {
                if let Some(&later) = cells.get(at + ENTRIES_AHEAD) {
                    Self::prefetch(counts, later as usize - first);
                    prefetch(quotients.as_ptr().wrapping_add(later as usize - first));
                }
                let count = Self::load(Self::row(counts, cell as usize - first));
                too_large |= Self::too_large(count);
                if let Some(sink) = sink {
                    quotients[cell as usize - first] =
                        C::splat(sink.target_weight(cell)).div(count);
                }
            }
            too_large != 0
        })
    }

    fn stage(
        &self,
        cells: &[u8],
        entries: &[Entry<C::Mask>],
        parents: Option<&[Parent<C::Mask>]>,
        staged: &mut Scratch,
    ) {
        vectorised!(C, {
            let (cells, staged) = (view(cells), view_mut(staged.rows(entries.len() * Self::BYTES)));
            for pick in 0..parents.map_or(entries.len(), <[_]>::len) {
                let index = parents.map_or(pick, |parents| parents[pick].index as usize);
                Self::row_mut(staged, index)
                    .copy_from_slice(Self::row(cells, entries[index].cell as usize));
            }
        });
    }

    fn stage_received(
        &self,
        mut numbers: &[u8],
        entries: &[Entry<C::Mask>],
        parents: Option<&[Parent<C::Mask>]>,
        staged: &mut Scratch,
    ) {
        vectorised!(C, {
            let staged = view_mut(staged.rows(entries.len() * Self::BYTES));
            for pick in 0..parents.map_or(entries.len(), <[_]>::len) {
                let (index, lanes) = match parents {
                    Some(parents) => (parents[pick].index as usize, parents[pick].lanes),
                    None => (pick, entries[pick].lanes),
                };
                Self::store(Self::row_mut(staged, index), C::read(lanes.bits(), &mut numbers));
            }
        });
    }

    fn send(
        &self,
        rows: &[u8],
        entries: Option<&[Entry<C::Mask>]>,
        transfers: &[Transfer<C::Mask>],
        outbox: &mut Outbox,
    ) {
        vectorised!(C, {
            let rows = view(rows);
            let row_of = |index| entries.map_or(index, |entries| entries[index as usize].cell);
            for (at, &Transfer { index, peer, lanes }) in transfers.iter().enumerate() {
                if let Some(later) = transfers.get(at + ENTRIES_AHEAD) {
                    Self::prefetch(rows, row_of(later.index) as usize);
                }
                let row = Self::load(Self::row(rows, row_of(index) as usize));
                row.write(lanes.bits(), outbox.to(peer));
            }
        });
    }

    fn spread(&self, successors: Successors<C::Mask>, staged: &Scratch, counts: &mut Cells) {
        vectorised!(C, {
            let (staged, (first, counts)) = (view(staged.bytes()), counts.view());
            for (index, arcs) in successors.by_parent() {
                Self::add_along(arcs, Self::hold(Self::row(staged, index)), counts, first);
            }
        });
    }

    fn spread_own(
        &self,
        successors: Successors<C::Mask>,
        entries: &[Entry<C::Mask>],
        counts: &mut [u8],
    ) {
        vectorised!(C, {
            let counts = view_mut(counts);
            for (at, (index, arcs)) in successors.by_parent().enumerate() {
                if let Some(later) = successors.parents.get(at + PARENTS_AHEAD) {
                    Self::prefetch(counts, entries[later.index as usize].cell as usize);
                }
                let sent = Self::hold(Self::row(counts, entries[index].cell as usize));
                Self::add_along(arcs, sent, counts, 0);
            }
        });
    }

    fn gather(
        &self,
        successors: Successors<C::Mask>,
        quotients: &[u8],
        entries: usize,
        sums: &mut Scratch,
    ) {
        vectorised!(C, {
            let (quotients, sums) = (view::<C>(quotients), sums.rows::<C>(entries));
            for (index, arcs) in successors.by_parent() {
                sums[index] = sum_over(arcs, quotients);
            }
        });
    }

    fn clear_sums(&self, parents: &[Parent<C::Mask>], entries: usize, sums: &mut Scratch) {
        vectorised!(C, {
            let sums = sums.rows::<C>(entries);
            for parent in parents {
                sums[parent.index as usize] = C::zeroed();
            }
        });
    }

    fn add_returned(
        &self,
        transfers: &[Transfer<C::Mask>],
        returned: &mut Reader,
        sums: &mut Scratch,
    ) {
        vectorised!(C, {
            let sums = view_mut::<C>(sums.bytes_mut());
            for &Transfer { index, peer, lanes } in transfers {
                let lanes = lanes.bits();
                let mut bytes = returned.take(peer, lanes.count_ones() as usize * C::LANE_BYTES);
                let sum = &mut sums[index as usize];
                *sum = sum.add_in(lanes, C::read(lanes, &mut bytes));
            }
        });
    }

    fn settle(
        &self,
        entries: &[Entry<C::Mask>],
        parents: &[Parent<C::Mask>],
        sums: &Scratch,
        state: &mut State,
        sink: &ScoreSink,
    ) {
        vectorised!(C, {
            let (sums, mut settler) =
                (view::<C>(sums.bytes()), Settler::<C, SINGLE>::new(state, sink));
            for (at, parent) in parents.iter().enumerate() {
                if let Some(later) = parents.get(at + ENTRIES_AHEAD) {
                    settler.prefetch(entries[later.index as usize].cell);
                }
                settler.settle(entries[parent.index as usize].cell, sums[parent.index as usize]);
            }
        });
    }

    fn gather_and_settle(
        &self,
        successors: Successors<C::Mask>,
        entries: &[Entry<C::Mask>],
        state: &mut State,
        sink: &ScoreSink,
    ) {
        vectorised!(C, {
            let mut settler = Settler::<C, SINGLE>::new(state, sink);
            for (at, (index, arcs)) in successors.by_parent().enumerate() {
                if let Some(later) = successors.parents.get(at + PARENTS_AHEAD) {
                    settler.prefetch(entries[later.index as usize].cell);
                }
                settler.settle(entries[index].cell, sum_over(arcs, settler.quotients));
            }
        });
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

    fn score_arcs(
        &self,
        arcs: Successors<C::Mask>,
        staged: &Scratch,
        quotients: &[u8],
        sink: &ScoreSink,
    ) {
        vectorised!(
            C,
            edge_scores::add::<C, SINGLE>(arcs, view(staged.bytes()), view(quotients), sink)
        );
    }
}

impl<C: Counts, const SINGLE: bool> Stored<C, SINGLE> {
    /// Adds a row that is `held` along some `arcs` to the `counts`, which start at cell `first`.
    #[inline(always)]
    fn add_along(arcs: Arcs<C::Mask>, held: C, counts: &mut [f32], first: usize) {
        for (cell, lanes, later) in arcs.iter() {
            Self::prefetch(counts, later.wrapping_sub(first));
            Self::add_in(Self::row_mut(counts, cell - first), lanes, held);
        }
    }
}

#[inline(always)]
fn sum_over<C: Counts>(arcs: Arcs<C::Mask>, quotients: &[C]) -> C {
    let mut sum = C::zeroed();
    for (cell, lanes, later) in arcs.iter() {
        prefetch(quotients.as_ptr().wrapping_add(later));
        sum = sum.add_in(lanes, quotients[cell]);
    }
    sum
}

/// A worker's slice of the state, and the sink, borrowed for a hot loop.
struct Settler<'a, C, const SINGLE: bool> {
    first: usize,
    counts: &'a [f32],
    quotients: &'a mut [C],
    /// `None` if arcs are scored instead.
    scores: Option<vertex_scores::Scores<'a, C>>,
}

impl<'a, C: Counts, const SINGLE: bool> Settler<'a, C, SINGLE> {
    #[inline(always)]
    fn new(state: &'a mut State, sink: &'a ScoreSink<'a>) -> Self {
        let (first, quotients) = state.quotients.view();
        let scores = (!sink.scoring.edges).then_some(vertex_scores::Scores::of(sink));
        Self { first, counts: view(state.counts.bytes), quotients, scores }
    }

    #[inline(always)]
    fn prefetch(&self, cell: u32) {
        Stored::<C, SINGLE>::prefetch(self.counts, cell as usize - self.first);
        prefetch(self.quotients.as_ptr().wrapping_add(cell as usize - self.first));
        if let Some(scores) = &self.scores {
            scores.prefetch(cell);
        }
    }

    #[inline(always)]
    fn settle(&mut self, cell: u32, sum: C) {
        let place = cell as usize - self.first;
        self.quotients[place] = self.quotients[place].add(sum);
        if let Some(scores) = &self.scores {
            let counts = Stored::<C, SINGLE>::load(Stored::<C, SINGLE>::row(self.counts, place));
            scores.add_dependencies(cell, counts.mul(sum));
        }
    }
}
