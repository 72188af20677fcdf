//! A sum whose value does not depend on the order of its terms.
//!
//! Threads and replicas take batches as they become free. Fixed-point sums keep the scores
//! identical to the last bit however the batches fall, and across a checkpoint.

use bytemuck::{Pod, Zeroable};

/// A non-negative number below 2^64, in steps of 2^-64.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct ExactSum(u128);

impl ExactSum {
    /// Takes back a 1 that has been or will be added.
    pub(crate) const MINUS_ONE: Self = Self(u128::MAX << 64);

    /// Adds a term in 0..2^63, less its bits below one step.
    #[inline(always)]
    pub(crate) fn add(&mut self, term: f64) {
        // Put the leading bit where it would stand for 2^62, then shift it down to its place.
        let (bits, exponent_of_2_62) = (term.to_bits(), 1023u64 + 62);
        let mantissa = u128::from((bits << 11 | 1 << 63) >> 1) << 64;
        self.merge(Self(mantissa >> exponent_of_2_62.wrapping_sub(bits >> 52).min(127)));
    }

    #[inline(always)]
    pub(crate) fn merge(&mut self, other: Self) {
        self.0 = self.0.wrapping_add(other.0);
    }

    pub(crate) fn is_zero(self) -> bool {
        self.0 == 0
    }

    pub(crate) fn value(self) -> f64 {
        self.0 as f64 / 2f64.powi(64)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn order_does_not_matter() {
        let total = |terms: [f64; 4]| {
            let mut sum = ExactSum::default();
            terms.into_iter().for_each(|term| sum.add(term));
            sum
        };
        let sum = total([1e16, 0.75, 0.75, 0.5]);
        assert_eq!(total([0.0, -0.0, 1e-300, 0.1]).value(), 0.1);
        assert_eq!(sum, total([0.5, 0.75, 0.75, 1e16]));
        assert_eq!(sum.value(), 1e16 + 2.0);
    }
}
