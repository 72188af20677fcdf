//! A part of a table of shortest paths, as an algorithm hands it to whatever stores it.

use std::ops::{AddAssign, Range};

use bytemuck::{Pod, Zeroable};

use crate::error::Result;

/// Takes the tiles of a table as they are found: a file, a matrix in memory, or sums.
pub(crate) trait TileSink {
    /// Whether each call of [`Self::take`] must bring the rows that follow those of the last.
    fn needs_rows_in_order(&self) -> bool {
        false
    }

    /// Takes this rank's part of some rows, which may be no tiles. Every rank calls it in step.
    fn take(&mut self, tiles: &[Tile]) -> Result<()>;
}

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
    /// In place of the cells, if only these were asked for: the totals of each row.
    pub(crate) totals: Option<Vec<Totals>>,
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

/// What closeness needs to know of the distances from one source to some other vertices.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Totals {
    pub(crate) reached: u64,
    pub(crate) distances: f64,
    pub(crate) reciprocals: f64,
    pub(crate) farthest: f64,
}

impl Totals {
    /// The totals of `count` vertices that are all at one `distance` above 0.
    #[inline(always)]
    pub(crate) fn at(distance: f64, count: u32) -> Self {
        Self {
            reached: count.into(),
            distances: f64::from(count) * distance,
            reciprocals: f64::from(count) * distance.recip(),
            farthest: if count > 0 { distance } else { 0.0 },
        }
    }

    /// The totals of a row's `distances`, less the source's own and those that mark no path.
    pub(crate) fn of(distances: impl IntoIterator<Item = f64>) -> Self {
        let mut totals = Self::default();
        for distance in distances {
            if distance > 0.0 && distance.is_finite() {
                totals += Self::at(distance, 1);
            }
        }
        totals
    }
}

impl AddAssign for Totals {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        self.reached += other.reached;
        self.distances += other.distances;
        self.reciprocals += other.reciprocals;
        self.farthest = self.farthest.max(other.farthest);
    }
}

impl Tile {
    /// The places of one row's cells.
    pub(crate) fn span(&self, row: usize) -> Range<usize> {
        let columns = (self.columns.end - self.columns.start) as usize;
        row * columns..(row + 1) * columns
    }

    pub(crate) fn totals_of(&self, row: usize) -> Totals {
        match (&self.totals, &self.distances) {
            (Some(totals), _) => totals[row],
            (None, Distances::Hops(hops)) => {
                Totals::of(hops[self.span(row)].iter().map(|&hops| hops.into()))
            }
            (None, Distances::Lengths(lengths)) => {
                Totals::of(lengths[self.span(row)].iter().copied())
            }
        }
    }
}
