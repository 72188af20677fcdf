//! How path counts are stored: in the fewest bytes that hold them.
//!
//! The forward pass is bound by the bytes that it moves, and most counts are small. So they start as
//! `f32`, which is exact below 2^24. A batch that outgrows its precision runs again with the next.

use std::marker::PhantomData;
use std::ops::Range;

use crate::lanes::{Counts, SAFE_COUNT, prefetch};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Precision {
    Single,
    Double,
    /// [`Wide`](crate::numbers::Wide), which cannot overflow.
    Wide,
}

/// Fewer lanes than this fill no cache line as `f32`, so they would gain nothing.
pub(super) const LEAST_SINGLE_LANES: usize = 16;

const EXACT_IN_SINGLE: f64 = (1 << f32::MANTISSA_DIGITS) as f64;

/// Rows of `C` that are stored as `f32` if `SINGLE`. Either way their array is viewed as `f32`.
pub(super) struct Stored<C, const SINGLE: bool>(pub(super) PhantomData<C>);

impl<C: Counts, const SINGLE: bool> Stored<C, SINGLE> {
    pub(super) const BYTES: usize = if SINGLE { size_of::<C>() / 2 } else { size_of::<C>() };

    /// A row as it is stored.
    #[inline(always)]
    pub(super) fn row(rows: &[f32], row: usize) -> &[f32] {
        &rows[Self::span(rows, row)]
    }

    #[inline(always)]
    pub(super) fn row_mut(rows: &mut [f32], row: usize) -> &mut [f32] {
        let span = Self::span(rows, row);
        &mut rows[span]
    }

    /// One comparison here lets the compiler drop those of the slicing.
    #[inline(always)]
    fn span(rows: &[f32], row: usize) -> Range<usize> {
        let length = Self::BYTES / size_of::<f32>();
        assert!(row < rows.len() / length);
        row * length..(row + 1) * length
    }

    #[inline(always)]
    pub(super) fn load(stored: &[f32]) -> C {
        if !SINGLE {
            return bytemuck::pod_read_unaligned(bytemuck::cast_slice(stored));
        }
        let mut loaded = [C::zeroed()];
        for (lane, &single) in
            bytemuck::cast_slice_mut::<C, f64>(&mut loaded).iter_mut().zip(stored)
        {
            *lane = single.into();
        }
        loaded[0]
    }

    #[inline(always)]
    pub(super) fn store(stored: &mut [f32], value: C) {
        if !SINGLE {
            return bytemuck::cast_slice_mut(stored).copy_from_slice(bytemuck::bytes_of(&value));
        }
        for (single, &lane) in stored.iter_mut().zip(bytemuck::cast_slice::<C, f64>(&[value])) {
            *single = lane as f32;
        }
    }

    /// A stored row in registers, whose first half is all of it if it is `SINGLE`.
    #[inline(always)]
    pub(super) fn hold(stored: &[f32]) -> C {
        let mut held = C::zeroed();
        bytemuck::bytes_of_mut(&mut held)[..Self::BYTES]
            .copy_from_slice(bytemuck::cast_slice(stored));
        held
    }

    /// Adds the lanes of `mask` of a `held` row to a `stored` one.
    #[inline(always)]
    pub(super) fn add_in(stored: &mut [f32], mask: u64, held: C) {
        if SINGLE {
            C::add_singles_in(stored, mask, bytemuck::cast_slice(&[held]));
        } else {
            Self::store(stored, Self::load(stored).add_in(mask, held));
        }
    }

    /// The lanes of `counts` that are too large to be trusted.
    #[inline(always)]
    pub(super) fn too_large(counts: C) -> u64 {
        let scaled =
            if SINGLE { counts.mul(C::splat(SAFE_COUNT / EXACT_IN_SINGLE)) } else { counts };
        scaled.near_overflow()
    }

    /// Asks for a row, which need not be one of `rows`.
    #[inline(always)]
    pub(super) fn prefetch(rows: &[f32], row: usize) {
        let start = rows.as_ptr().cast::<u8>().wrapping_add(row.wrapping_mul(Self::BYTES));
        for line in 0..Self::BYTES.div_ceil(64) {
            prefetch(start.wrapping_add(64 * line));
        }
    }
}
