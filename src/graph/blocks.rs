//! Contiguous ranges of vertices, one per rank.

use std::ops::Range;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Blocks {
    /// The first vertex of each block, and then the vertex count.
    starts: Vec<u64>,
}

impl Blocks {
    pub(crate) fn from_lengths(lengths: impl IntoIterator<Item = u64>) -> Self {
        let mut starts = vec![0];
        for length in lengths {
            starts.push(starts[starts.len() - 1] + length);
        }
        Self { starts }
    }

    /// Blocks of nearly equal vertex counts.
    pub(crate) fn even(vertex_count: u64, ranks: usize) -> Self {
        let start = |rank| (u128::from(vertex_count) * rank as u128 / ranks as u128) as u64;
        Self { starts: (0..=ranks).map(start).collect() }
    }

    pub(crate) fn vertex_count(&self) -> u64 {
        self.starts[self.starts.len() - 1]
    }

    pub(crate) fn range(&self, rank: usize) -> Range<u64> {
        self.starts[rank]..self.starts[rank + 1]
    }

    pub(crate) fn owner(&self, vertex: u64) -> usize {
        self.starts[1..].partition_point(|&start| start <= vertex)
    }
}
