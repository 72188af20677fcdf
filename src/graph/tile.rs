//! A part of a table of shortest paths, as an algorithm hands it to whatever stores it.

use std::ops::Range;

/// What one rank knows about some sources: a table of `rows` × `columns`, row after row.
#[derive(Default)]
pub(crate) struct Tile {
    /// Row numbers in `/source`.
    pub(crate) rows: Vec<u64>,
    /// Vertices.
    pub(crate) columns: Range<u64>,
    pub(crate) distances: Distances,
    /// As [`crate::numbers::Wide::to_stored_count`] gives them.
    pub(crate) path_counts: Option<Vec<f64>>,
    pub(crate) predecessors: Option<Predecessors>,
}

pub(crate) enum Distances {
    /// -1 where there is no path.
    Hops(Vec<i32>),
    /// Infinity where there is no path.
    Lengths(Vec<f64>),
}

impl Default for Distances {
    fn default() -> Self {
        Self::Hops(Vec::new())
    }
}

impl Distances {
    /// Makes these hops, if they are not, and returns them.
    pub(crate) fn hops(&mut self) -> &mut Vec<i32> {
        match self {
            Self::Hops(hops) => hops,
            Self::Lengths(_) => {
                *self = Self::Hops(Vec::new());
                self.hops()
            }
        }
    }

    /// Makes these lengths, if they are not, and returns them.
    pub(crate) fn lengths(&mut self) -> &mut Vec<f64> {
        match self {
            Self::Lengths(lengths) => lengths,
            Self::Hops(_) => {
                *self = Self::Lengths(Vec::new());
                self.lengths()
            }
        }
    }
}

/// The sets P_s(v) of a tile.
pub(crate) struct Predecessors {
    /// The size of each cell's set.
    pub(crate) counts: Vec<u32>,
    /// The sets, cell after cell, each in ascending order.
    pub(crate) vertices: Vec<u64>,
}
