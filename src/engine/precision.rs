//! How path counts are stored: in the fewest bytes that hold them.
//!
//! The forward pass is bound by the bytes that it moves, and most counts are small. So they start
//! as `f32`, which is exact below 2^24. A batch that outgrows its precision runs again with the
//! next.

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

use crate::lanes::{Counts, Mask, SAFE_COUNT};
use crate::numbers::Wide;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Precision {
    Single,
    Double,
    /// [`Wide`], which cannot overflow.
    Wide,
}

/// Fewer lanes than this fill no cache line as `f32`, so they would gain nothing.
pub(super) const LEAST_SINGLE_LANES: usize = 16;

const EXACT_IN_SINGLE: f64 = (1 << f32::MANTISSA_DIGITS) as f64;

/// A row of `C` as it is in memory.
pub(super) trait Stored<C: Counts>: Pod + Send + Sync {
    fn of(row: C) -> Self;

    fn load(&self) -> C;

    /// One lane, with no vector instructions.
    fn count(&self, lane: usize) -> Wide;

    /// Adds the lanes of `mask` of `other`.
    fn accumulate(&mut self, mask: u64, other: Self);

    /// The lanes of `counts` that are too large to be trusted.
    fn too_large(counts: C) -> u64;
}

impl<C: Counts> Stored<C> for C {
    #[inline(always)]
    fn of(row: C) -> Self {
        row
    }

    #[inline(always)]
    fn load(&self) -> C {
        *self
    }

    fn count(&self, lane: usize) -> Wide {
        self.lane(lane)
    }

    #[inline(always)]
    fn accumulate(&mut self, mask: u64, other: Self) {
        *self = self.add_in(mask, other);
    }

    #[inline(always)]
    fn too_large(counts: C) -> u64 {
        counts.near_overflow()
    }
}

/// An `f32` for each lane of the mask `M`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub(super) struct Singles<M>(M::Singles)
where
    M: Mask;

impl<C: Counts> Stored<C> for Singles<C::Mask> {
    #[inline(always)]
    fn of(row: C) -> Self {
        let mut stored = Self::zeroed();
        for (single, &lane) in stored.0.as_mut().iter_mut().zip(cast_slice::<C, f64>(&[row])) {
            *single = lane as f32;
        }
        stored
    }

    #[inline(always)]
    fn load(&self) -> C {
        let mut loaded = [C::zeroed()];
        let lanes = cast_slice_mut::<C, f64>(&mut loaded);
        for (lane, &single) in lanes.iter_mut().zip(self.0.as_ref()) {
            *lane = single.into();
        }
        loaded[0]
    }

    fn count(&self, lane: usize) -> Wide {
        f64::from(self.0.as_ref()[lane]).into()
    }

    #[inline(always)]
    fn accumulate(&mut self, mask: u64, other: Self) {
        C::add_singles_in(self.0.as_mut(), mask, other.0.as_ref());
    }

    #[inline(always)]
    fn too_large(counts: C) -> u64 {
        counts.mul(C::splat(SAFE_COUNT / EXACT_IN_SINGLE)).near_overflow()
    }
}
