//! How many copies of the graph the ranks hold.

use super::memory::{Footprint, State};
use super::{Options, Replicas};
use crate::engine::WIDEST;
use crate::error::{Error, Result};

/// A copy counts as fitting only with batches this wide. Narrower ones would lose what it gains.
const USUAL_WIDTH: usize = 16;

pub(super) fn count(
    footprint: &Footprint,
    options: &Options,
    ranks: usize,
    sources: usize,
) -> Result<usize> {
    if let State::Nearest(_) = footprint.state {
        // Detection is one batch, so there is nothing to share out.
        return Ok(1);
    }
    let usual = footprint.assumed_batch(options, USUAL_WIDTH);
    let mut divisors = (1..=ranks).rev().filter(|&replicas| ranks.is_multiple_of(replicas));
    let most = divisors.find(|replicas| footprint.fits(ranks / replicas, usual)).unwrap_or(1);
    match options.replicas {
        Replicas::Auto => Ok(most),
        Replicas::Count(count) if !ranks.is_multiple_of(count.get()) => Err(Error::usage(format!(
            "--replicas {count} does not divide the {ranks} ranks; choose a divisor, or auto"
        ))),
        Replicas::Count(count) => {
            if count.get() < most && sources >= WIDEST * most {
                log::info!("{most} copies of the graph would fit; --replicas auto would be faster");
            }
            Ok(count.get())
        }
    }
}
