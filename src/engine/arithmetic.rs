//! The vector arithmetic of every schedule, written once for any type of row.
//!
//! Going forward, the counts of some entries are *staged* in a small array and then *spread* along
//! their successors. Going back, each entry *gathers* the sum S of its successors' quotients
//! (β + δ) / σ, where β is the weight of a vertex as a target. Its own dependency is then δ = σ S,
//! and *settling* replaces its σ by its own quotient β / σ + S, which is the paper's message m.

use std::marker::PhantomData;

use super::mail::{Outbox, Reader};
use super::round_log::{Entry, Transfer};
use super::sinks::{ScoreSink, edge_scores, vertex_scores};
use super::state::{Cells, Scratch, view, view_mut};
use super::successors::{Parent, Successors};
use crate::lanes::{Counts, Mask, prefetch, vectorised};
use crate::numbers::Wide;

/// How many entries ahead a loop asks for their rows.
const ENTRIES_AHEAD: usize = 8;

/// Operations on arrays of rows whose masks are `M`. An argument of bytes is such an array.
pub(super) trait Arithmetic<M>: Send + Sync {
    fn lanes(&self) -> usize;

    fn row_bytes(&self) -> usize;

    fn lane(&self, rows: &[u8], row: usize, lane: usize) -> Wide;

    fn set_lanes(&self, rows: &mut [u8], row: usize, lanes: u64, value: f64);

    /// Whether a count of some `entries` is close to overflow.
    fn nears_overflow(&self, cells: &[u8], entries: &[Entry<M>]) -> bool;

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

    /// Sets the `sums` of so many `entries` to the sum of their successors' quotients.
    fn gather(&self, successors: Successors<M>, cells: &[u8], entries: usize, sums: &mut Scratch);

    /// Adds the sums that other ranks have `returned`.
    fn add_returned(&self, transfers: &[Transfer<M>], returned: &mut Reader, sums: &mut Scratch);

    /// Replaces the counts of some `entries` by their quotients.
    fn settle(&self, entries: &[Entry<M>], sums: &Scratch, cells: &mut Cells, sink: &ScoreSink);

    /// See [`vertex_scores::add`].
    fn score_vertices(
        &self,
        entries: &[Entry<M>],
        parents: Option<&[Parent<M>]>,
        sums: &Scratch,
        counts: &mut Cells,
        sink: &ScoreSink,
    );

    /// See [`edge_scores::add`].
    fn score_arcs(&self, arcs: Successors<M>, staged: &Scratch, cells: &[u8], sink: &ScoreSink);
}

pub(super) fn of<C: Counts>() -> Box<dyn Arithmetic<C::Mask>> {
    Box::new(OnRows::<C>(PhantomData))
}

struct OnRows<C>(PhantomData<C>);

impl<C: Counts> Arithmetic<C::Mask> for OnRows<C> {
    fn lanes(&self) -> usize {
        C::LANES
    }

    fn row_bytes(&self) -> usize {
        size_of::<C>()
    }

    fn lane(&self, rows: &[u8], row: usize, lane: usize) -> Wide {
        view::<C>(rows)[row].lane(lane)
    }

    fn set_lanes(&self, rows: &mut [u8], row: usize, lanes: u64, value: f64) {
        let row = &mut view_mut::<C>(rows)[row];
        vectorised!(C, *row = row.replace(lanes, C::splat(value)));
    }

    fn nears_overflow(&self, cells: &[u8], entries: &[Entry<C::Mask>]) -> bool {
        vectorised!(C, {
            let cells = view::<C>(cells);
            let mut lanes = 0;
            for entry in entries {
                lanes |= cells[entry.cell as usize].near_overflow();
            }
            lanes != 0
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
            let (cells, staged) = (view::<C>(cells), staged.rows::<C>(entries.len()));
            for pick in 0..parents.map_or(entries.len(), <[_]>::len) {
                let index = parents.map_or(pick, |parents| parents[pick].index as usize);
                staged[index] = cells[entries[index].cell as usize];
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
            let staged = staged.rows::<C>(entries.len());
            for pick in 0..parents.map_or(entries.len(), <[_]>::len) {
                let (index, lanes) = match parents {
                    Some(parents) => (parents[pick].index as usize, parents[pick].lanes),
                    None => (pick, entries[pick].lanes),
                };
                staged[index] = C::read(lanes.bits(), &mut numbers);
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
            let rows = view::<C>(rows);
            let row_of = |index| entries.map_or(index, |entries| entries[index as usize].cell);
            for (at, &Transfer { index, peer, lanes }) in transfers.iter().enumerate() {
                if let Some(later) = transfers.get(at + ENTRIES_AHEAD) {
                    prefetch(rows.as_ptr().wrapping_add(row_of(later.index) as usize));
                }
                rows[row_of(index) as usize].write(lanes.bits(), outbox.to(peer));
            }
        });
    }

    fn spread(&self, successors: Successors<C::Mask>, staged: &Scratch, counts: &mut Cells) {
        vectorised!(C, {
            let staged = view::<C>(staged.bytes());
            let (first, counts) = counts.view::<C>();
            let origin = counts.as_ptr().wrapping_sub(first);
            for arc in successors.iter() {
                prefetch(origin.wrapping_add(arc.later_cell));
                let count = &mut counts[arc.cell - first];
                *count = count.add_in(arc.lanes, staged[arc.parent]);
            }
        });
    }

    fn gather(
        &self,
        successors: Successors<C::Mask>,
        cells: &[u8],
        entries: usize,
        sums: &mut Scratch,
    ) {
        vectorised!(C, {
            let (cells, sums) = (view::<C>(cells), sums.rows::<C>(entries));
            bytemuck::fill_zeroes(sums);
            // Storing after every arc is cheaper than a mispredicted branch after every parent.
            let mut sum = C::zeroed();
            for arc in successors.iter() {
                prefetch(cells.as_ptr().wrapping_add(arc.later_cell));
                let carried = u64::from(arc.is_first_of_parent).wrapping_sub(1);
                sum = C::zeroed().replace(carried, sum).add_in(arc.lanes, cells[arc.cell]);
                sums[arc.parent] = sum;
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
        sums: &Scratch,
        cells: &mut Cells,
        sink: &ScoreSink,
    ) {
        vectorised!(C, {
            let (first, cells) = cells.view::<C>();
            let origin = cells.as_ptr().wrapping_sub(first);
            let sums = view::<C>(sums.bytes());
            for (index, (&Entry { cell, lanes }, &sum)) in entries.iter().zip(sums).enumerate() {
                if let Some(later) = entries.get(index + ENTRIES_AHEAD) {
                    prefetch(origin.wrapping_add(later.cell as usize));
                }
                let row = &mut cells[cell as usize - first];
                let quotients = C::splat(sink.target_weight(cell)).div(*row).add(sum);
                *row = row.replace(lanes.bits(), quotients);
            }
        });
    }

    fn score_vertices(
        &self,
        entries: &[Entry<C::Mask>],
        parents: Option<&[Parent<C::Mask>]>,
        sums: &Scratch,
        counts: &mut Cells,
        sink: &ScoreSink,
    ) {
        vectorised!(C, vertex_scores::add::<C>(entries, parents, view(sums.bytes()), counts, sink));
    }

    fn score_arcs(
        &self,
        arcs: Successors<C::Mask>,
        staged: &Scratch,
        cells: &[u8],
        sink: &ScoreSink,
    ) {
        vectorised!(C, edge_scores::add::<C>(arcs, view(staged.bytes()), view(cells), sink));
    }
}
