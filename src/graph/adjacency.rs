//! Compressed sparse rows.

use std::ops::Range;

/// The outgoing arcs of some vertices, one row per vertex.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Adjacency<Head = u64> {
    /// Where each row starts, and then where the last one ends. The first is 0.
    pub(crate) offsets: Vec<usize>,
    pub(crate) heads: Vec<Head>,
    pub(crate) weights: Option<Vec<f64>>,
}

impl<Head> Adjacency<Head> {
    pub(crate) fn row_count(&self) -> usize {
        self.offsets.len() - 1
    }

    pub(crate) fn degrees(&self) -> impl Iterator<Item = usize> {
        self.offsets.windows(2).map(|row| row[1] - row[0])
    }

    /// The positions of a row's arcs.
    pub(crate) fn span(&self, row: usize) -> Range<usize> {
        self.offsets[row]..self.offsets[row + 1]
    }

    pub(crate) fn row(&self, row: usize) -> &[Head] {
        &self.heads[self.span(row)]
    }

    pub(crate) fn weight(&self, arc: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[arc])
    }
}
