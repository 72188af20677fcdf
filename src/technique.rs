//! Switches for the speed techniques, so that a benchmark can show what each is worth.
//!
//! `MRBC_WITHOUT=ordering,arc-log` turns some off. No switch changes a score beyond rounding.

use std::sync::LazyLock;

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
    pub(crate) fn is_on(self) -> bool {
        !SWITCHED_OFF[self as usize]
    }
}
