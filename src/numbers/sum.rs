//! A sum whose value does not depend on the order of its terms.
//!
//! Threads and replicas take batches as they become free. Fixed-point sums keep the scores
//! identical to the last bit however the batches fall, and across a checkpoint.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::{Pod, Zeroable};

/// A non-negative number below 2^63, in steps of 2^-64, or else a sum that has gone wrong.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct ExactSum(u128);

/// Set for good by a term that is NaN, infinite, negative or too large, and by an overflow.
const FAULT: u128 = 1 << 127;
const LIMIT: f64 = (1u64 << 63) as f64;
/// The exponent field of an `f64` whose last bit is one step.
const STEP_EXPONENT: u64 = 1023 + 52 - 64;

impl ExactSum {
    /// Adds a term in 0..2^63, less its bits below one step. Any other makes the sum faulty.
    #[inline(always)]
    pub(crate) fn add(&mut self, term: f64) {
        // The bits of NaN and of negative numbers are above those of any positive one.
        let bits = term.to_bits();
        let (mantissa, shift) =
            (bits << 11 >> 11 | 1 << 52, (bits >> 52).wrapping_sub(STEP_EXPONENT));
        // Most terms are between 2^-12 and 2^52, and need no shift of 128 bits.
        if shift < 64 {
            self.add_steps(Self::from_parts(mantissa >> 1 >> (63 - shift), mantissa << shift).0);
        } else if bits < LIMIT.to_bits() {
            // Put the leading bit where it would stand for 2^62, then shift it down to its place.
            self.add_steps(u128::from(mantissa) << 74 >> 74u64.wrapping_sub(shift).min(127));
        } else if term != 0.0 {
            self.0 |= FAULT;
        }
    }

    #[inline(always)]
    fn add_steps(&mut self, steps: u128) {
        self.0 = self.0.wrapping_add(steps) | (self.0 & FAULT);
    }

    #[inline(always)]
    pub(crate) fn merge(&mut self, other: Self) {
        self.0 = self.0.wrapping_add(other.0) | ((self.0 | other.0) & FAULT);
    }

    pub(crate) fn is_faulty(self) -> bool {
        self.0 & FAULT != 0
    }

    pub(crate) fn is_zero(self) -> bool {
        self.0 == 0
    }

    /// NaN if the sum is faulty.
    pub(crate) fn value(self) -> f64 {
        if self.is_faulty() { f64::NAN } else { self.0 as f64 / 2f64.powi(64) }
    }

    /// The number `whole + fraction / 2^64`.
    #[inline(always)]
    pub(crate) fn from_parts(whole: u64, fraction: u64) -> Self {
        Self(u128::from(whole) << 64 | u128::from(fraction))
    }

    pub(crate) fn parts(self) -> (u64, u64) {
        ((self.0 >> 64) as u64, self.0 as u64)
    }
}

/// An [`ExactSum`] in an array that several threads add to, each in places of its own. Its loads
/// and stores are ordinary instructions.
#[derive(Zeroable)]
pub(crate) struct SharedSum {
    fraction: AtomicU64,
    whole: AtomicU64,
}

impl SharedSum {
    #[inline(always)]
    pub(crate) fn get(&self) -> ExactSum {
        ExactSum::from_parts(self.whole.load(Relaxed), self.fraction.load(Relaxed))
    }

    #[inline(always)]
    pub(crate) fn set(&self, sum: ExactSum) {
        let (whole, fraction) = sum.parts();
        self.whole.store(whole, Relaxed);
        self.fraction.store(fraction, Relaxed);
    }

    #[inline(always)]
    pub(crate) fn add(&self, term: f64) {
        let mut sum = self.get();
        sum.add(term);
        self.set(sum);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn order_does_not_matter() {
        let total = |terms: [f64; 4]| {
            let mut sum = ExactSum::default();
            for term in terms {
                sum.add(term);
            }
            sum
        };
        let sum = total([1e16, 0.75, 0.75, 0.5]);
        assert_eq!(total([0.0, -0.0, 1e-300, 0.1]).value(), 0.1);
        assert_eq!(sum, total([0.5, 0.75, 0.75, 1e16]));
        assert_eq!(sum.value(), 1e16 + 2.0);
    }

    #[test]
    fn a_term_of_any_size_loses_only_its_bits_below_one_step() {
        for exponent in -80..63 {
            let term = std::f64::consts::SQRT_2 * 2f64.powi(exponent);
            let mut sum = ExactSum::default();
            sum.add(term);
            assert_eq!(sum.0, (term * 2f64.powi(64)) as u128, "{term}");
        }
    }

    #[test]
    fn a_term_out_of_range_spoils_the_sum_for_good() {
        for terms in [[f64::NAN, 1.0], [f64::INFINITY, f64::INFINITY], [-1.0, 2.0], [5e18, 5e18]] {
            let mut sum = ExactSum::default();
            for term in terms {
                sum.add(term);
            }
            sum.merge(sum);
            assert!(sum.is_faulty() && sum.value().is_nan(), "{terms:?}");
        }
    }
}
