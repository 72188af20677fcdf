//! Four lanes a register, with masks from a table.

use std::arch::x86_64::*;

use bytemuck::{Pod, Zeroable, cast};

use super::portable::{COMPRESSED_FROM, EXPANDED_FROM, members, single_members};
use super::row::Register;

pub(super) fn is_available() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt")
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub(super) struct Avx2(__m256d);

/// Evaluates intrinsics that touch no memory.
macro_rules! avx2 {
    ($intrinsics:expr) => {
        // SAFETY: a `Kernel` reaches code that names this type only after `is_available`.
        unsafe { $intrinsics }
    };
}

static COMPRESS: [[u32; 8]; 16] = as_halves(COMPRESSED_FROM);
static EXPAND: [[u32; 8]; 16] = as_halves(EXPANDED_FROM);

/// AVX2 permutes by index only in 32-bit units, two to a lane.
const fn as_halves(lanes: [[usize; 4]; 16]) -> [[u32; 8]; 16] {
    let (mut halves, mut cell) = ([[0; 8]; 16], 0);
    while cell < 16 * 8 {
        let (bits, half) = (cell / 8, cell % 8);
        halves[bits][half] = (2 * lanes[bits][half / 2] + half % 2) as u32;
        cell += 1;
    }
    halves
}

impl Avx2 {
    /// A table beats computing the mask, and keeps the compiler from using masked stores, which are
    /// very slow on AMD's CPUs.
    #[inline(always)]
    fn members(mask: u64, first: usize) -> __m256d {
        cast(members(mask, first))
    }

    #[inline(always)]
    fn permute(self, halves: [u32; 8]) -> Self {
        Self(cast(avx2!(_mm256_permutevar8x32_ps(cast(self.0), cast(halves)))))
    }
}

impl Register for Avx2 {
    #[inline(always)]
    fn with_instructions<T>(work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn enabled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        avx2!(enabled(work))
    }

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(avx2!(_mm256_set1_pd(value)))
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(avx2!(_mm256_add_pd(self.0, other.0)))
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self(avx2!(_mm256_mul_pd(self.0, other.0)))
    }

    #[inline(always)]
    fn div(self, other: Self) -> Self {
        Self(avx2!(_mm256_div_pd(self.0, other.0)))
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(avx2!(_mm256_min_pd(self.0, other.0)))
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> u64 {
        avx2!(_mm256_movemask_pd(_mm256_cmp_pd::<_CMP_LE_OQ>(self.0, other.0))) as u64
    }

    #[inline(always)]
    fn replace(self, mask: u64, first: usize, other: Self) -> Self {
        let members = Self::members(mask, first);
        Self(avx2!(_mm256_or_pd(
            _mm256_andnot_pd(members, self.0),
            _mm256_and_pd(members, other.0)
        )))
    }

    #[inline(always)]
    fn add_in(self, mask: u64, first: usize, other: Self) -> Self {
        self.add(Self(avx2!(_mm256_and_pd(Self::members(mask, first), other.0))))
    }

    #[inline(always)]
    fn add_singles_in(self, mask: u64, first: usize, other: Self) -> Self {
        let members = cast(single_members(mask, first));
        cast(avx2!(_mm256_add_ps(cast(self), _mm256_and_ps(members, cast(other)))))
    }

    #[inline(always)]
    fn compress(self, bits: usize) -> Self {
        self.permute(COMPRESS[bits])
    }

    #[inline(always)]
    fn expand(self, bits: usize) -> Self {
        self.permute(EXPAND[bits])
    }
}
