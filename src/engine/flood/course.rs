//! The arcs that a flood runs over, by tail and by head.
//!
//! A partition stores its arcs by tail. A flood along them pushes over those, and pulls over a
//! transposed copy. A flood against them does the opposite, and so a shallow one needs no copy: it
//! pulls in every round. It gets one once its rounds are thin and stay so.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::partition::Partition;

/// The steps per arc that pulls may waste before the arcs are transposed. Transposing costs more,
/// but a search that has wasted this much is seldom near its end.
const WASTE_PER_ARC: usize = 2;

/// The arcs of a row that a flood handles between two decisions.
pub(super) const STRIDE: usize = 8;

/// Floods on any threads may share one.
pub(crate) struct Course<'a> {
    pub(super) partition: &'a Partition,
    pub(super) is_along_arcs: bool,
    /// Whether the stored arcs are their own transpose.
    is_symmetric: bool,
    transposed: OnceLock<(Vec<usize>, Vec<u32>)>,
    /// The cost of the pulls that were made for want of the transposed arcs.
    wasted: AtomicUsize,
}

/// Some rows for each row.
#[derive(Clone, Copy)]
pub(super) struct Neighbours<'a> {
    offsets: &'a [usize],
    pub(super) rows: &'a [u32],
}

impl<'a> Neighbours<'a> {
    #[inline(always)]
    pub(super) fn of(self, row: usize) -> &'a [u32] {
        &self.rows[self.span(row)]
    }

    #[inline(always)]
    pub(super) fn span(self, row: usize) -> Range<usize> {
        self.offsets[row]..self.offsets[row + 1]
    }
}

impl<'a> Course<'a> {
    /// For distances from the starts.
    pub(crate) fn along(partition: &'a Partition, is_directed: bool) -> Self {
        Self {
            partition,
            is_along_arcs: true,
            is_symmetric: !is_directed && partition.ranks == 1,
            transposed: OnceLock::new(),
            wasted: AtomicUsize::new(0),
        }
    }

    /// For distances to the starts.
    pub(crate) fn against(partition: &'a Partition, is_directed: bool) -> Self {
        Self { is_along_arcs: false, ..Self::along(partition, is_directed) }
    }

    /// Only the rows below this can get lanes from a neighbour.
    pub(super) fn pulling_rows(&self) -> usize {
        if self.is_along_arcs { self.partition.head_count } else { self.partition.vertices.len() }
    }

    /// Where each row's lanes come from.
    pub(super) fn backward(&self) -> Neighbours<'_> {
        if self.is_along_arcs { self.by_head() } else { self.by_tail() }
    }

    /// Where each row's lanes go, unless it is better to pull once more and `waste` so many steps.
    pub(super) fn onward(&self, waste: usize) -> Option<Neighbours<'_>> {
        self.onward_at_hand().or_else(|| {
            let wasted = self.wasted.fetch_add(waste, Relaxed) + waste;
            (wasted > WASTE_PER_ARC * self.partition.heads.len()).then(|| self.by_head())
        })
    }

    /// The arcs that a push from `rows` would visit, or a guess at them.
    pub(super) fn onward_arcs(&self, rows: &[u32]) -> usize {
        match self.onward_at_hand() {
            Some(onward) => rows.iter().map(|&row| onward.of(row as usize).len()).sum(),
            None => rows.len() * self.partition.heads.len().div_ceil(self.partition.own_count),
        }
    }

    fn onward_at_hand(&self) -> Option<Neighbours<'_>> {
        if self.is_along_arcs || self.is_symmetric {
            return Some(self.by_tail());
        }
        self.transposed.get().map(|_| self.by_head())
    }

    fn by_tail(&self) -> Neighbours<'_> {
        Neighbours { offsets: &self.partition.offsets, rows: &self.partition.heads }
    }

    fn by_head(&self) -> Neighbours<'_> {
        if self.is_symmetric {
            return self.by_tail();
        }
        let (offsets, rows) = self.transposed.get_or_init(|| self.partition.transposed());
        Neighbours { offsets, rows }
    }
}
