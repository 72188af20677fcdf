//! The vector arithmetic of the forward pass, written once for any type of row.
//!
//! The numbers of some entries are *staged* in a small array, from the state or from a message.
//! Path counts are then *spread* along the entries' successors.

use std::marker::PhantomData;

use super::mail::Outbox;
use super::precision::Stored;
use super::round_log::{Entry, Transfer};
use super::state::{Cells, Scratch, view, view_mut};
use super::successors::{Successors, rows_ahead};
use crate::lanes::{Counts, Mask, prefetch, vectorised};
use crate::numbers::Wide;

/// Operations on arrays of rows whose masks are `M`. An argument of bytes is such an array.
pub(super) trait Arithmetic<M>: Send + Sync {
    fn lanes(&self) -> usize;

    fn row_bytes(&self) -> usize;

    fn lane(&self, rows: &[u8], row: usize, lane: usize) -> Wide;

    fn set_lanes(&self, rows: &mut [u8], row: usize, lanes: u64, value: f64);

    /// Whether one of the `counts` of some `cells` is too large for its precision.
    fn overflows(&self, cells: &[u32], counts: &Cells) -> bool;

    /// Copies the rows of some `entries` to their places in `staged`.
    fn stage(&self, cells: &[u8], entries: &[Entry<M>], staged: &mut Scratch);

    /// The same for ghost entries, from the `numbers` that came for the lanes `wanted`, or for all.
    fn stage_received(
        &self,
        numbers: &[u8],
        entries: &[Entry<M>],
        wanted: Option<&[Transfer<M>]>,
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

    /// Adds each entry's `staged` counts to those of its successors.
    fn spread(&self, successors: Successors<M>, staged: &Scratch, counts: &mut Cells);

    /// The same with no staging, for own `entries` of a worker that has all of the `counts`.
    fn spread_own(&self, successors: Successors<M>, entries: &[Entry<M>], counts: &mut [u8]);
}

/// The arithmetic of rows of `C` that are stored as `S`.
pub(super) struct Rows<C, S>(PhantomData<(C, S)>);

impl<C: Counts, S: Stored<C>> Rows<C, S> {
    pub(super) const NEW: Self = Self(PhantomData);
}

impl<C: Counts, S: Stored<C>> Arithmetic<C::Mask> for Rows<C, S> {
    fn lanes(&self) -> usize {
        C::LANES
    }

    fn row_bytes(&self) -> usize {
        size_of::<S>()
    }

    fn lane(&self, rows: &[u8], row: usize, lane: usize) -> Wide {
        view::<S>(rows)[row].count(lane)
    }

    fn set_lanes(&self, rows: &mut [u8], row: usize, lanes: u64, value: f64) {
        vectorised!(C, {
            let row = &mut view_mut::<S>(rows)[row];
            *row = S::of(row.load().replace(lanes, C::splat(value)));
        });
    }

    fn overflows(&self, cells: &[u32], counts: &Cells) -> bool {
        vectorised!(C, {
            let (first, counts) = (counts.first, view::<S>(counts.bytes));
            let mut too_large = 0;
            for &cell in cells {
                too_large |= S::too_large(counts[cell as usize - first].load());
            }
            too_large != 0
        })
    }

    fn stage(&self, cells: &[u8], entries: &[Entry<C::Mask>], staged: &mut Scratch) {
        vectorised!(C, {
            let (cells, staged) = (view::<S>(cells), staged.rows::<S>(entries.len()));
            for (index, (entry, row)) in entries.iter().zip(staged).enumerate() {
                if let Some(later) = entries.get(index + rows_ahead::<S>()) {
                    prefetch(cells.as_ptr().wrapping_add(later.cell as usize));
                }
                *row = cells[entry.cell as usize];
            }
        });
    }

    fn stage_received(
        &self,
        mut numbers: &[u8],
        entries: &[Entry<C::Mask>],
        wanted: Option<&[Transfer<C::Mask>]>,
        staged: &mut Scratch,
    ) {
        vectorised!(C, {
            let staged = staged.rows::<S>(entries.len());
            for pick in 0..wanted.map_or(entries.len(), <[_]>::len) {
                let (index, lanes) = match wanted {
                    Some(wanted) => (wanted[pick].index as usize, wanted[pick].lanes),
                    None => (pick, entries[pick].lanes),
                };
                staged[index] = S::of(C::read(lanes.bits(), &mut numbers));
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
            let rows = view::<S>(rows);
            let row_of = |index| entries.map_or(index, |entries| entries[index as usize].cell);
            for (at, &Transfer { index, peer, lanes }) in transfers.iter().enumerate() {
                if let Some(later) = transfers.get(at + rows_ahead::<C>()) {
                    prefetch(rows.as_ptr().wrapping_add(row_of(later.index) as usize));
                }
                rows[row_of(index) as usize].load().write(lanes.bits(), outbox.to(peer));
            }
        });
    }

    fn spread(&self, successors: Successors<C::Mask>, staged: &Scratch, counts: &mut Cells) {
        vectorised!(C, {
            let (staged, (first, counts)) = (view::<S>(staged.bytes()), counts.view::<S>());
            for arc in successors.forward(counts.as_ptr().wrapping_sub(first)) {
                counts[arc.head - first].accumulate(arc.lanes, staged[arc.tail]);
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
            let counts = view_mut::<S>(counts);
            for arc in successors.forward(counts.as_ptr()) {
                let sent = counts[entries[arc.tail].cell as usize];
                counts[arc.head].accumulate(arc.lanes, sent);
            }
        });
    }
}
