//! Path counts beyond the range of `f64`.

use std::ops::{Add, AddAssign, Div, Mul};

use bytemuck::{Pod, Zeroable};

/// The non-negative number `mantissa × 2^(512 × scale)`: an `f64` that cannot overflow.
///
/// The mantissa is 0 or lies in 2^-256..2^256. Most sums then join equal scales, and are one add.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Wide {
    mantissa: f64,
    scale: i64,
}

const fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

const STEP: f64 = power_of_two(512);
const SMALLEST: f64 = power_of_two(-256);
const LARGEST: f64 = power_of_two(256);

impl Wide {
    /// Brings back a mantissa that is within one step of its range.
    #[inline(always)]
    fn normalised(mantissa: f64, scale: i64) -> Self {
        if mantissa >= LARGEST {
            Self { mantissa: mantissa / STEP, scale: scale + 1 }
        } else if mantissa >= SMALLEST {
            Self { mantissa, scale }
        } else if mantissa > 0.0 {
            Self { mantissa: mantissa * STEP, scale: scale - 1 }
        } else {
            Self::default()
        }
    }

    /// The nearest `f64`, which may be 0 or infinite.
    #[inline(always)]
    pub(crate) fn to_f64(self) -> f64 {
        let factor = if self.scale > 0 { STEP } else { 1.0 / STEP };
        (0..self.scale.abs().min(3)).fold(self.mantissa, |value, _| value * factor)
    }

    /// A path count as result files hold it: itself, or minus its base-2 logarithm if it is
    /// too large for an `f64`.
    pub(crate) fn to_stored_count(self) -> f64 {
        let count = self.to_f64();
        if count.is_finite() { count } else { -(self.mantissa.log2() + 512.0 * self.scale as f64) }
    }
}

impl From<f64> for Wide {
    #[inline(always)]
    fn from(value: f64) -> Self {
        let nearer = Self::normalised(value, 0);
        Self::normalised(nearer.mantissa, nearer.scale)
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        if self.scale == other.scale {
            return Self::normalised(self.mantissa + other.mantissa, self.scale);
        }
        let other_is_larger =
            self.mantissa == 0.0 || (other.mantissa > 0.0 && other.scale > self.scale);
        let (large, small) = if other_is_larger { (other, self) } else { (self, other) };
        match large.scale - small.scale {
            1 => Self::normalised(large.mantissa + small.mantissa / STEP, large.scale),
            _ => large,
        }
    }
}

impl AddAssign for Wide {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul for Wide {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::normalised(self.mantissa * other.mantissa, self.scale + other.scale)
    }
}

impl Div for Wide {
    type Output = Self;

    #[inline(always)]
    fn div(self, other: Self) -> Self {
        Self::normalised(self.mantissa / other.mantissa, self.scale - other.scale)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn doubling_far_past_f64_stays_exact() {
        let one = Wide::from(1.0);
        let power = |exponent| (0..exponent).fold(one, |count, _| count + count);
        assert_eq!(power(1023).to_stored_count(), 2f64.powi(1023));
        assert_eq!(power(5000).to_stored_count(), -5000.0);
        for exponent in [255, 256, 767, 768, 5000] {
            let sum = power(exponent) + power(exponent - 2) + Wide::default();
            assert_eq!((sum * (one / power(exponent))).to_f64(), 1.25);
            assert_eq!(((Wide::default() + one / sum) * sum).to_f64(), 1.0);
        }
        assert_eq!(power(5000) + one, power(5000));
    }
}
