//! Rows of numbers, one lane per source, and the vector instructions that work on them.
//!
//! The algorithms are written once over [`Counts`] and [`Lengths`]. An instruction set adds only a
//! [`Register`](row::Register): a dozen one-line functions. All of the engine's `unsafe` is in this
//! folder. It is sound because the register types are private, and [`Kernel::dispatch`] hands them
//! out only for a [`Kernel`], which exists only if the CPU has its instructions.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod bits;
mod kernel;
mod pages;
mod portable;
mod row;
mod scalar;
mod sieve;
#[cfg(test)]
mod tests;

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicU16, AtomicU32, AtomicU64};

use bytemuck::{Pod, Zeroable};

use crate::comm::Buffer;
use crate::numbers::{Wide, ties};

pub(crate) use bits::{BIT_WIDTHS, Bits, ForBits};
pub use kernel::Simd;
pub(crate) use kernel::{ForLanes, Kernel, WIDEST, WIDTHS};
pub(crate) use pages::Pages;
pub(crate) use scalar::Scalar;
pub(crate) use sieve::{ArcColumns, SIEVE_WIDTH};

/// Evaluates `$work` compiled for the instructions of `$owner`, a row type or a program.
///
/// Everything from `$work` down to the row operations must be `#[inline(always)]`. Otherwise it is
/// compiled for the baseline CPU: still right, but slow.
macro_rules! vectorised {
    ($owner:ty, $work:expr) => {
        <$owner>::with_instructions(
            #[inline(always)]
            || $work,
        )
    };
}
pub(crate) use vectorised;

/// A set of lanes as it is stored: the narrowest integer with a bit for each.
pub(crate) trait Mask: Pod + Send + Sync {
    fn from_bits(bits: u64) -> Self;
    fn bits(self) -> u64;

    /// An `f32` for each of its lanes.
    type Singles: Pod + Send + Sync + AsRef<[f32]> + AsMut<[f32]>;

    /// A mask in an array that several threads write, each in places of its own.
    type Shared: Zeroable + Send + Sync;
    fn load(shared: &Self::Shared) -> u64;
    fn store(shared: &Self::Shared, bits: u64);
}

macro_rules! impl_mask {
    ($($integer:ty: $atomic:ty),*) => {$(
        impl Mask for $integer {
            #[inline(always)]
            fn from_bits(bits: u64) -> Self {
                bits as Self
            }

            #[inline(always)]
            fn bits(self) -> u64 {
                self.into()
            }

            type Singles = [f32; Self::BITS as usize];
            type Shared = $atomic;

            #[inline(always)]
            fn load(shared: &$atomic) -> u64 {
                shared.load(Relaxed).into()
            }

            #[inline(always)]
            fn store(shared: &$atomic, bits: u64) {
                shared.store(bits as Self, Relaxed);
            }
        }
    )*};
}
impl_mask!(u8: AtomicU8, u16: AtomicU16, u32: AtomicU32, u64: AtomicU64);

/// The lanes in `mask`, lowest first.
#[inline(always)]
pub(crate) fn lanes_in(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lane
    })
}

/// A row of path counts σ, or of the quotients (1 + δ) / σ that replace them. Zeroed bytes are 0.
pub(crate) trait Counts: Pod + Send + Sync {
    const LANES: usize;
    /// The bytes of one lane on the wire.
    const LANE_BYTES: usize = size_of::<Self>() / Self::LANES;
    type Mask: Mask;
    /// A row of distances with the same lanes.
    type Lengths: Lengths<Mask = Self::Mask>;

    /// What [`vectorised`] calls.
    fn with_instructions<T>(work: impl FnOnce() -> T) -> T;

    fn splat(value: f64) -> Self;
    fn add(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    fn div(self, other: Self) -> Self;
    /// `self`, with `other` in the lanes of `mask`.
    fn replace(self, mask: u64, other: Self) -> Self;
    /// `self`, plus `other` in the lanes of `mask`.
    fn add_in(self, mask: u64, other: Self) -> Self;
    /// [`Self::add_in`] for rows that are stored as `f32`, which come in 16 lanes or more.
    fn add_singles_in(_row: &mut [f32], _mask: u64, _other: &[f32]) {
        unreachable!("only rows of vectors are stored as f32")
    }
    fn total(self) -> f64;
    /// The same numbers as plain `f64`.
    fn to_lengths(self) -> Self::Lengths;
    /// The lanes whose count is so large that its reciprocal could lose digits.
    fn near_overflow(self) -> u64;
    fn lane(&self, lane: usize) -> Wide;
    /// Appends the lanes of `mask`.
    fn write(self, mask: u64, buffer: &mut Buffer);
    /// Takes the lanes of `mask` from the front of `bytes`, which come from
    /// [`Buffer::bytes_with_slack`]. The other lanes are arbitrary.
    fn read(mask: u64, bytes: &mut &[u8]) -> Self;
}

/// A row of plain `f64`, which can also be compared.
pub(crate) trait Lengths: Counts {
    fn min(self, other: Self) -> Self;
    /// The lanes in which `self <= other`.
    fn at_most(self, other: Self) -> u64;

    #[inline(always)]
    fn values(&self) -> &[f64] {
        bytemuck::cast_slice(std::slice::from_ref(self))
    }

    /// [`ties::longest_tie`] in every lane.
    #[inline(always)]
    fn longest_tie(self) -> Self {
        let tolerance = self.mul(Self::splat(ties::RELATIVE_TOLERANCE));
        self.add(tolerance.min(Self::splat(ties::LARGEST_TOLERANCE)))
    }
}

/// A count above 2^SAFE_COUNT_BITS sends its batch to [`Wide`] numbers.
const SAFE_COUNT_BITS: u32 = 900;
pub(crate) const SAFE_COUNT: f64 = f64::from_bits((1023 + SAFE_COUNT_BITS as u64) << 52);

/// Asks for the cache lines of an item. Any address will do.
#[inline(always)]
pub(crate) fn prefetch<T>(item: *const T) {
    let start = item.cast::<i8>();
    for line in 0..size_of::<T>().div_ceil(64) {
        let _address = start.wrapping_add(64 * line);
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a prefetch is a hint that cannot fault, and every x86-64 CPU has it.
        unsafe {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            _mm_prefetch::<_MM_HINT_T0>(_address);
        }
    }
}
