//! Switches for the speed techniques, so that a benchmark can show what each is worth.
//!
//! `MRBC_WITHOUT=ordering,arc-log` turns some off. No switch changes a score beyond rounding.

use std::sync::LazyLock;

use crate::comm::Comm;
use crate::error::{Error, Result};

#[derive(Clone, Copy)]
pub(crate) enum Technique {
    /// Batches of sources that are close together.
    Clustering,
    /// Late starts that bring a batch's searches into step.
    Staggering,
    /// Renumbering a rank's vertices.
    Ordering,
    Prefetching,
    /// Keeping the forward pass's shortest-path arcs for the backward pass.
    ArcLog,
    /// Several stripes a rank.
    Striping,
    /// A kernel of its own for batches of one source.
    ScalarKernel,
}

const NAMES: [&str; 7] =
    ["clustering", "staggering", "ordering", "prefetching", "arc-log", "striping", "scalar-kernel"];

static SWITCHED_OFF: LazyLock<[bool; NAMES.len()]> = LazyLock::new(|| {
    let listed = std::env::var("MRBC_WITHOUT").unwrap_or_default();
    NAMES.map(|name| listed.split(',').any(|entry| entry.trim() == name))
});

impl Technique {
    /// Ranks with different switches would wait for each other in different places.
    pub(crate) fn check_alike(comm: &Comm) -> Result<()> {
        let switches = SWITCHED_OFF.iter().fold(0, |bits, &off| bits << 1 | u64::from(off));
        match comm.min(switches) == comm.max(switches) {
            true => Ok(()),
            false => Err(Error::usage("MRBC_WITHOUT differs between ranks; export it to all")),
        }
    }

    pub(crate) fn is_on(self) -> bool {
        !SWITCHED_OFF[self as usize]
    }
}
