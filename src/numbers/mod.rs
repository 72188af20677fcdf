//! Arithmetic that plain `f64` gets wrong: huge path counts, tied lengths and long sums.

mod sum;
pub(crate) mod ties;
mod wide;

pub(crate) use sum::{ExactSum, SharedSum};
pub(crate) use wide::Wide;
