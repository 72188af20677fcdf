//! Compressed sparse rows.

use std::ops::Range;

/// The outgoing arcs of some vertices, one row a vertex.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Adjacency {
    /// Where each row starts, and then where the last one ends. The first is 0.
    pub(crate) offsets: Vec<usize>,
    pub(crate) heads: Vec<u64>,
    pub(crate) weights: Option<Vec<f64>>,
}

impl Adjacency {
    pub(crate) fn row_count(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The positions of a row's arcs.
    pub(crate) fn span(&self, row: usize) -> Range<usize> {
        self.offsets[row]..self.offsets[row + 1]
    }

    pub(crate) fn row(&self, row: usize) -> &[u64] {
        &self.heads[self.span(row)]
    }

    pub(crate) fn weight(&self, arc: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[arc])
    }
}
