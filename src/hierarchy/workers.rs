//! What one thread does with batches of sources: add up their scores, or write out their rows.
//!
//! A worker *declines* a source that has a tie in doubt or a path count near overflow. Such a
//! source gives nothing, and is left to a plain search.

use super::climb::{finite, most_stops};
use super::flows::Flows;
use super::sweep::{Paths, Sweep, UNREACHED};
use super::{Hierarchy, Start};
use crate::graph::Totals;
use crate::lanes::{Counts, ForLanes, Kernel, Lengths, SAFE_COUNT, WIDEST, lanes_in, vectorised};
use crate::numbers::ExactSum;

/// The columns of a [`RowPart`]: few enough for their labels to stay in the cache.
const PART_COLUMNS: usize = 128;
const ROW_BYTES: usize = WIDEST * size_of::<f64>();

/// What is scored.
#[derive(Clone, Copy)]
pub(crate) enum Sums {
    Vertices,
    /// A path counts for its target too. For its source, see [`Start::own_share`].
    VerticesAndTargets,
    Arcs,
}

impl Sums {
    pub(crate) fn of(edges: bool, endpoints: bool) -> Self {
        match (edges, endpoints) {
            (true, _) => Self::Arcs,
            (false, true) => Self::VerticesAndTargets,
            (false, false) => Self::Vertices,
        }
    }

    fn count(self, hierarchy: &Hierarchy) -> usize {
        match self {
            Self::Vertices | Self::VerticesAndTargets => hierarchy.tree.positions.len(),
            Self::Arcs => hierarchy.tree.originals.len(),
        }
    }
}

/// The most memory that the sweeps of one thread take.
fn sweep_bytes(Hierarchy { tree, .. }: &Hierarchy) -> usize {
    let labels = tree.height + 1 + most_stops(tree);
    labels * (3 * ROW_BYTES + 128) + tree.positions.len() * size_of::<u32>()
}

/// Adds up betweenness.
pub(crate) struct Scorer<'a> {
    hierarchy: &'a Hierarchy,
    sweeper: Box<dyn Sweeper + 'a>,
    flows: Flows,
    kind: Sums,
    /// For each vertex or arc of the graph.
    pub(crate) sums: Vec<ExactSum>,
}

impl<'a> Scorer<'a> {
    /// The most memory that one takes.
    pub(crate) fn bytes(hierarchy: &Hierarchy, kind: Sums) -> u64 {
        let Hierarchy { tree, pockets, .. } = hierarchy;
        let flows = tree.arcs.len() + tree.positions.len() + pockets.splits.len();
        let sums = kind.count(hierarchy) * size_of::<ExactSum>();
        (sweep_bytes(hierarchy) + flows * size_of::<f64>() + sums) as u64
    }

    pub(crate) fn new(hierarchy: &'a Hierarchy, kernel: Kernel, kind: Sums) -> Self {
        Self {
            hierarchy,
            sweeper: kernel.dispatch_widest(NewSweeper(hierarchy)),
            flows: Flows::new(hierarchy),
            kind,
            sums: bytemuck::zeroed_vec(kind.count(hierarchy)),
        }
    }

    /// Adds the scores of one batch, and returns the places in it of the sources it declines.
    ///
    /// Flows are added in floating point within a batch, and exactly between batches. So the same
    /// batches give the same bits, whichever workers take them and in whatever order.
    pub(crate) fn run(&mut self, batch: &[Start]) -> Vec<usize> {
        let endpoints = matches!(self.kind, Sums::VerticesAndTargets);
        let mut places: Vec<usize> = (0..batch.len()).collect();
        let mut declined = Vec::new();
        loop {
            let starts: Vec<Start> = places.iter().map(|&place| batch[place]).collect();
            self.flows.clear();
            let failed = self.sweeper.score(&starts, endpoints, &mut self.flows);
            if failed.is_empty() {
                break;
            }
            declined.extend(failed.iter().rev().map(|&failed| places.remove(failed)));
        }
        self.flows.unpack(self.hierarchy, endpoints);
        match self.kind {
            Sums::Arcs => self.flows.credit_arcs(self.hierarchy, &mut self.sums),
            _ => self.flows.credit_vertices(self.hierarchy, &mut self.sums),
        }
        declined
    }
}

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

/// Sweeps with some row type. A list of places has those that failed, ascending.
trait Sweeper: Send {
    fn add_up(&mut self, starts: &[Start]) -> Vec<Totals>;

    fn score(&mut self, starts: &[Start], endpoints: bool, flows: &mut Flows) -> Vec<usize>;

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

    fn score(&mut self, starts: &[Start], endpoints: bool, flows: &mut Flows) -> Vec<usize> {
        let (mut done, mut failed) = (0, Vec::new());
        while done < starts.len() {
            let (taken, lanes) = vectorised!(L, {
                let starts = self.sweep.begin(&starts[done..]);
                (starts.len(), self.sweep.score(starts, endpoints, flows))
            });
            failed.extend(lanes_in(lanes).filter(|&lane| lane < taken).map(|lane| done + lane));
            done += taken;
        }
        failed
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
