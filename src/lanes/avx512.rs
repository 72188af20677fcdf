//! Eight lanes a register, with the hardware's own masks.

use std::arch::x86_64::*;

use bytemuck::{Pod, Zeroable, cast};

use super::row::Register;

pub(super) fn is_available() -> bool {
    super::avx2::is_available()
        && is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512dq")
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub(super) struct Avx512(__m512d);

/// Evaluates intrinsics that touch no memory.
macro_rules! avx512 {
    ($intrinsics:expr) => {
        // SAFETY: `Kernel::dispatch` names this type only after `is_available`.
        unsafe { $intrinsics }
    };
}

impl Register for Avx512 {
    #[inline(always)]
    fn with_instructions<T>(work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx512f,avx512dq,bmi1,bmi2,popcnt")]
        fn enabled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        avx512!(enabled(work))
    }

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(avx512!(_mm512_set1_pd(value)))
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(avx512!(_mm512_add_pd(self.0, other.0)))
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self(avx512!(_mm512_mul_pd(self.0, other.0)))
    }

    #[inline(always)]
    fn div(self, other: Self) -> Self {
        Self(avx512!(_mm512_div_pd(self.0, other.0)))
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(avx512!(_mm512_min_pd(self.0, other.0)))
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> u64 {
        avx512!(_mm512_cmp_pd_mask::<_CMP_LE_OQ>(self.0, other.0)).into()
    }

    #[inline(always)]
    fn replace(self, mask: u64, first: usize, other: Self) -> Self {
        Self(avx512!(_mm512_mask_mov_pd(self.0, (mask >> first) as u8, other.0)))
    }

    /// A masked add would be compiled to a masked store, which a later load must wait for.
    #[inline(always)]
    fn add_in(self, mask: u64, first: usize, other: Self) -> Self {
        self.add(Self(avx512!(_mm512_maskz_mov_pd((mask >> first) as u8, other.0))))
    }

    #[inline(always)]
    fn add_singles_in(self, mask: u64, first: usize, other: Self) -> Self {
        cast(avx512!(_mm512_add_ps(
            cast(self),
            _mm512_maskz_mov_ps((mask >> first) as u16, cast(other))
        )))
    }

    #[inline(always)]
    fn compress(self, bits: usize) -> Self {
        Self(avx512!(_mm512_maskz_compress_pd(bits as u8, self.0)))
    }

    #[inline(always)]
    fn expand(self, bits: usize) -> Self {
        Self(avx512!(_mm512_maskz_expand_pd(bits as u8, self.0)))
    }
}
