//! When two weighted paths are equally short.
//!
//! 0.1 + 0.2 must tie with 0.3, so lengths tie when they differ by rounding alone. The allowance
//! is capped well below 1, so that different whole numbers never tie.

use crate::error::{Error, ErrorKind, Result};

/// Covers the worst-case rounding of a path of 9,000 arcs, and the typical rounding of any path.
pub(crate) const RELATIVE_TOLERANCE: f64 = 1e-12;
pub(crate) const LARGEST_TOLERANCE: f64 = 0.25;

/// The greatest length that ties with `shortest`.
#[inline(always)]
pub(crate) fn longest_tie(shortest: f64) -> f64 {
    shortest + (shortest * RELATIVE_TOLERANCE).min(LARGEST_TOLERANCE)
}

/// Whether an arc of `weight` still lengthens a path of `distance` by more than a tie.
/// If it does not, a path could run round a cycle and stay shortest.
pub(crate) fn resolves(weight: f64, distance: f64) -> bool {
    distance + weight > longest_tie(distance) && weight >= distance * f64::EPSILON / 2.0
}

/// Refuses a graph whose `lightest` weight is lost in its `farthest` distance.
pub(crate) fn check_resolution(lightest: f64, farthest: f64) -> Result<()> {
    if resolves(lightest, farthest) {
        return Ok(());
    }
    Err(Error::new(
        ErrorKind::Graph,
        format!(
            "the weight {lightest:e} vanishes in rounding beside a distance of {farthest:e}, so \
             shortest paths cannot be told apart; raise the lightest weights or lower the heaviest"
        ),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_rounding_ties() {
        assert!(0.1 + 0.2 <= longest_tie(0.3));
        assert!(1.0 + 1e-9 > longest_tie(1.0));
        assert!(1e15 + 1.0 > longest_tie(1e15));
        assert!(resolves(1.0, 1e15) && !resolves(1.0, 1e16) && !resolves(1e-13, 1.0));
    }
}
