//! What the user asks of a run.

use std::num::NonZeroUsize;

use super::Sources;
use crate::engine::{Schedule, Simd};

/// How to score a graph. The defaults give the exact, unnormalised scores as fast as possible.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The sources whose paths are counted.
    pub sources: Sources,
    /// Divides by the number of pairs, as networkx does.
    pub normalized: bool,
    /// Counts a path for its two ends as well, as networkx does.
    pub endpoints: bool,
    /// When vertices send.
    pub schedule: Schedule,
    /// Sources in a batch, at most 64 for [`Schedule::Packed`]. `None` chooses from the graph.
    pub batch: Option<NonZeroUsize>,
    /// How many copies of the graph share out the sources.
    pub replicas: Replicas,
    /// Allows the exact reductions. They never change a score beyond rounding.
    pub reduce: bool,
    /// `None` takes the kernel that `MRBC_SIMD` names, or else the best that the CPU has.
    pub simd: Option<Simd>,
    /// Scores [`crate::Graph::own_edges`] instead of vertices.
    pub(crate) edges: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            sources: Sources::All,
            normalized: false,
            endpoints: false,
            schedule: Schedule::Packed,
            batch: None,
            replicas: Replicas::Count(NonZeroUsize::MIN),
            reduce: true,
            simd: None,
            edges: false,
        }
    }
}

/// How many groups the ranks form. Each group holds one partitioned copy of the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Replicas {
    /// This many, which must divide the number of ranks.
    Count(NonZeroUsize),
    /// The most that fit in memory.
    Auto,
}
