//! Switches for the speed techniques, so that a benchmark can show what each is worth.
//!
//! The program reads them from `MRBC_WITHOUT`. No switch changes a score beyond rounding.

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
    /// Several stripes per rank.
    Striping,
    /// A simpler log for a thread that has the whole graph and a batch to itself.
    LoneBatches,
    /// A kernel of its own for lone batches of one source.
    ScalarKernel,
    /// A batch for each thread. Without it the threads always share one.
    PrivateBatches,
}

const NAMES: [&str; 9] = [
    "clustering",
    "staggering",
    "ordering",
    "prefetching",
    "arc-log",
    "striping",
    "lone-batches",
    "scalar-kernel",
    "private-batches",
];

/// The techniques that a run may use. By default that is all of them.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Techniques {
    switched_off: u64,
}

impl Techniques {
    /// All but those in a `list` such as `ordering,arc-log`, which every rank must give alike.
    pub(crate) fn without(comm: &Comm, list: &str) -> Result<Self> {
        let mut switched_off = 0;
        for entry in list.split(',').map(str::trim).filter(|entry| !entry.is_empty()) {
            match NAMES.iter().position(|&name| name == entry) {
                Some(technique) => switched_off |= 1 << technique,
                None => log::warn!(
                    "MRBC_WITHOUT names {entry:?}, which is ignored; the techniques are {}",
                    NAMES.join(", ")
                ),
            }
        }
        // Ranks with different switches would wait for each other in different places.
        if comm.min(switched_off) != comm.max(switched_off) {
            return Err(Error::usage("MRBC_WITHOUT differs between ranks; export it to all"));
        }
        Ok(Self { switched_off })
    }

    pub(crate) fn has(self, technique: Technique) -> bool {
        self.switched_off >> technique as u32 & 1 == 0
    }
}
