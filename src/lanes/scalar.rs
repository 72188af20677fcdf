//! Rows of one lane: for sources that share nothing, for the paper's one-entry messages, and for
//! counts beyond `f64`. An entry's mask is never empty, so its one lane is always sent.

use std::hint::select_unpredictable;

use super::Counts;
use super::row::{Register, Row};
use crate::comm::{Buffer, take};
use crate::numbers::Wide;

pub(crate) type Scalar = Row<f64, 1, u8>;

impl Register for f64 {
    #[inline(always)]
    fn with_instructions<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline(always)]
    fn splat(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self + other
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        self * other
    }

    #[inline(always)]
    fn div(self, other: Self) -> Self {
        self / other
    }

    /// Unlike `f64::min` this is one instruction, as it need not pass over a NaN.
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        if self < other { self } else { other }
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> u64 {
        u64::from(self <= other)
    }

    #[inline(always)]
    fn replace(self, mask: u64, _: usize, other: Self) -> Self {
        Self::from_bits(select_unpredictable(mask & 1 == 1, other.to_bits(), self.to_bits()))
    }

    #[inline(always)]
    fn add_in(self, mask: u64, _: usize, other: Self) -> Self {
        self + Register::replace(0.0, mask, 0, other)
    }

    #[inline(always)]
    fn compress(self, _: usize) -> Self {
        self
    }

    #[inline(always)]
    fn expand(self, _: usize) -> Self {
        self
    }
}

impl Counts for Wide {
    const LANES: usize = 1;
    type Mask = u8;
    type Lengths = Scalar;

    #[inline(always)]
    fn with_instructions<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline(always)]
    fn splat(value: f64) -> Self {
        value.into()
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self + other
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        self * other
    }

    #[inline(always)]
    fn div(self, other: Self) -> Self {
        self / other
    }

    #[inline(always)]
    fn replace(self, mask: u64, other: Self) -> Self {
        if mask & 1 == 1 { other } else { self }
    }

    #[inline(always)]
    fn add_in(self, mask: u64, other: Self) -> Self {
        if mask & 1 == 1 { self + other } else { self }
    }

    #[inline(always)]
    fn total(self) -> f64 {
        self.to_f64()
    }

    #[inline(always)]
    fn to_lengths(self) -> Scalar {
        Counts::splat(self.to_f64())
    }

    fn near_overflow(self) -> u64 {
        0
    }

    fn lane(&self, _: usize) -> Wide {
        *self
    }

    fn write(self, _: u64, buffer: &mut Buffer) {
        buffer.push(self);
    }

    fn read(_: u64, bytes: &mut &[u8]) -> Self {
        take(bytes)
    }
}
