//! One thread's work on tables: the distances and path counts of batches of sources, row by row.

use super::climb::finite;
use super::sweep::{Paths, ROW_BYTES, Sweep, UNREACHED, sweep_bytes};
use super::{Hierarchy, Start};
use crate::graph::Totals;
use crate::lanes::{Counts, ForLanes, Kernel, Lengths, SAFE_COUNT, lanes_in, vectorised};

/// The columns of a [`RowPart`]: few enough for their labels to stay in the cache.
const PART_COLUMNS: usize = 128;

/// Some consecutive columns of one source's row.
pub(crate) struct RowPart<'a> {
    /// The source's place in its batch.
    pub(crate) row: usize,
    pub(crate) first_column: usize,
    /// Infinite where there is no path.
    pub(crate) distances: &'a [f64],
    /// Empty unless they were asked for.
    pub(crate) path_counts: &'a [f64],
}

/// Finds distances and path counts.
pub(crate) struct Measurer<'a>(Box<dyn Sweeper + 'a>);

impl<'a> Measurer<'a> {
    /// The most memory that one takes for so many `tables`: distances and counts are two, and
    /// totals none.
    pub(crate) fn bytes(hierarchy: &Hierarchy, tables: usize) -> u64 {
        let kept = tables * (size_of::<Paths>() + ROW_BYTES);
        (sweep_bytes(hierarchy) + kept * hierarchy.tree.positions.len()) as u64
    }

    pub(crate) fn new(hierarchy: &'a Hierarchy, kernel: Kernel) -> Self {
        Self(kernel.dispatch_widest(NewSweeper(hierarchy)))
    }

    /// Gives `take` every part of the rows of one batch, each row's from left to right. Returns the
    /// places of the sources it declines, whose rows are void.
    pub(crate) fn run(
        &mut self,
        batch: &[Start],
        counts: bool,
        take: &mut dyn FnMut(RowPart),
    ) -> Vec<usize> {
        self.0.measure(batch, counts, take)
    }

    /// Adds up the distances from each source of one batch. No tie changes these, so no source is
    /// declined.
    pub(crate) fn add_up(&mut self, batch: &[Start]) -> Vec<Totals> {
        self.0.add_up(batch)
    }
}

/// The methods of [`Measurer`], behind which the kernel's row type is hidden.
trait Sweeper: Send {
    fn add_up(&mut self, starts: &[Start]) -> Vec<Totals>;

    fn measure(
        &mut self,
        starts: &[Start],
        counts: bool,
        take: &mut dyn FnMut(RowPart),
    ) -> Vec<usize>;
}

struct NewSweeper<'a>(&'a Hierarchy);

impl<'a> ForLanes for NewSweeper<'a> {
    type Output = Box<dyn Sweeper + 'a>;

    fn run<C: Counts>(self) -> Self::Output {
        let sweep = Sweep::<C::Lengths>::new(self.0);
        Box::new(Lanes { hierarchy: self.0, sweep, kept: Kept::default() })
    }
}

struct Lanes<'a, L> {
    hierarchy: &'a Hierarchy,
    sweep: Sweep<'a, L>,
    kept: Kept,
}

impl<L: Lengths> Sweeper for Lanes<'_, L> {
    fn add_up(&mut self, starts: &[Start]) -> Vec<Totals> {
        let mut totals = Vec::with_capacity(starts.len());
        while totals.len() < starts.len() {
            vectorised!(L, {
                let taken = self.sweep.begin(&starts[totals.len()..]).len();
                let [mut reached, mut sums, mut reciprocals, mut farthest] = [L::zeroed(); 4];
                self.sweep.measure(
                    #[inline(always)]
                    |_, paths, label| {
                        let distances = label.distances().add(L::splat(paths.distance));
                        let lanes = finite(distances) & !distances.at_most(L::zeroed());
                        reached = reached.add_in(lanes, L::splat(1.0));
                        sums = sums.add_in(lanes, distances);
                        reciprocals = reciprocals.add_in(lanes, L::splat(1.0).div(distances));
                        farthest = farthest.replace(lanes & farthest.at_most(distances), distances);
                    },
                );
                totals.extend((0..taken).map(|lane| Totals {
                    reached: reached.values()[lane] as u64,
                    distances: sums.values()[lane],
                    reciprocals: reciprocals.values()[lane],
                    farthest: farthest.values()[lane],
                }));
            });
        }
        totals
    }

    fn measure(
        &mut self,
        starts: &[Start],
        counts: bool,
        take: &mut dyn FnMut(RowPart),
    ) -> Vec<usize> {
        let Self { hierarchy: Hierarchy { tree, .. }, sweep, kept } = self;
        let (mut done, mut failed) = (0, Vec::new());
        let mut kept_at = vec![0; tree.height + 1];
        while done < starts.len() {
            kept.reset(tree.positions.len(), L::LANES);
            let (taken, mut lanes) = vectorised!(L, {
                let taken = sweep.begin(&starts[done..]).len();
                let failed = sweep.measure(|position, paths, label| {
                    if paths.are_own() {
                        kept_at[paths.owner as usize] = (kept.distances.len() / L::LANES) as u32;
                        kept.distances.extend(label.distances().values());
                        if counts {
                            kept.counts.extend(label.counts().values());
                        }
                    }
                    kept.paths[position] = Paths { owner: kept_at[paths.owner as usize], ..paths };
                });
                (taken, failed)
            });
            lanes |= kept.write::<L>(&tree.positions, done..done + taken, counts, take);
            failed.extend(lanes_in(lanes).filter(|&lane| lane < taken).map(|lane| done + lane));
            done += taken;
        }
        failed
    }
}

/// All that one sweep found: the labels that it made, and each position's paths in their terms.
#[derive(Default)]
struct Kept {
    paths: Vec<Paths>,
    /// By label and lane. The first label is for the vertices that no lane reaches.
    distances: Vec<f64>,
    counts: Vec<f64>,
}

impl Kept {
    fn reset(&mut self, positions: usize, lanes: usize) {
        self.paths.clear();
        self.paths.resize(positions, UNREACHED);
        for values in [&mut self.distances, &mut self.counts] {
            values.clear();
            values.resize(lanes, 0.0);
        }
    }

    /// Writes one of the `rows` from each lane. Returns the lanes with a count near overflow.
    fn write<L: Lengths>(
        &self,
        positions: &[u32],
        rows: std::ops::Range<usize>,
        counts: bool,
        take: &mut dyn FnMut(RowPart),
    ) -> u64 {
        let (mut columns, mut distances, mut path_counts) = (Vec::new(), Vec::new(), Vec::new());
        let mut overflowed = 0;
        for (first_column, part) in (0..).step_by(PART_COLUMNS).zip(positions.chunks(PART_COLUMNS))
        {
            columns.clear();
            columns.extend(part.iter().map(|&position| self.paths[position as usize]));
            for (lane, row) in rows.clone().enumerate() {
                let cell = |paths: &Paths| paths.owner as usize * L::LANES + lane;
                distances.clear();
                distances.extend(columns.iter().map(|to| self.distances[cell(to)] + to.distance));
                if counts {
                    path_counts.clear();
                    path_counts.extend(columns.iter().map(|to| self.counts[cell(to)] * to.count));
                    let overflows = path_counts.iter().any(|&count| count >= SAFE_COUNT);
                    overflowed |= u64::from(overflows) << lane;
                }
                take(RowPart {
                    row,
                    first_column,
                    distances: &distances,
                    path_counts: &path_counts,
                });
            }
        }
        overflowed
    }
}
