//! What runs a plan's batches: the engine's rounds, or the sweeps of a hierarchy.

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use crate::brandes;
use crate::comm::Comm;
use crate::engine::{Counters, Goal, Runner, Scoring, Source, Tables, Traffic};
use crate::error::{Error, Result};
use crate::graph::Tile;
use crate::hierarchy::{Measurer, Scorer, Start, Sums};
use crate::numbers::ExactSum;
use crate::plan::{Contracted, Method, Plan};

#[allow(clippy::large_enum_variant, reason = "there is one per thread")]
pub(super) enum Worker<'a> {
    Rounds(Runner<'a>),
    Sweeps(Sweeps<'a>),
}

impl<'a> Worker<'a> {
    /// A worker for `size` batches at a time.
    pub(super) fn new(plan: &'a Plan, size: usize, cancelled: &'a AtomicBool) -> Self {
        let Method::Hierarchy(contracted) = &plan.method else {
            return Self::Rounds(Runner::new(plan.task(cancelled), plan.summary.width, size));
        };
        let (hierarchy, kernel) = (&contracted.hierarchy, plan.summary.kernel);
        let sweepers = match &plan.goal {
            Goal::Scores(scoring) => {
                let kind = Sums::of(scoring.edges, scoring.endpoints);
                Sweepers::Scores(Scorer::new(hierarchy, kernel, kind), scoring)
            }
            Goal::Tables(tables) => {
                let measurers = (0..size).map(|_| Measurer::new(hierarchy, kernel));
                Sweepers::Tables(measurers.collect(), *tables)
            }
        };
        let (tiles, counters) = Default::default();
        Self::Sweeps(Sweeps { contracted, sweepers, size, cancelled, tiles, counters })
    }

    pub(super) fn size(&self) -> usize {
        match self {
            Self::Rounds(runner) => runner.size(),
            Self::Sweeps(sweeps) => sweeps.size,
        }
    }

    /// Keeps a record of each exchange, if there are any.
    pub(super) fn start_trace(&mut self) {
        if let Self::Rounds(runner) = self {
            runner.traffic.trace = Some(Vec::new());
        }
    }

    pub(super) fn run(&mut self, comm: &Comm, batches: &[&[Source]]) -> Result<()> {
        match self {
            Self::Rounds(runner) => runner.run(comm, batches),
            Self::Sweeps(sweeps) => sweeps.run(batches),
        }
    }

    /// Frees what only further batches would need.
    pub(super) fn release(&mut self) {
        if let Self::Rounds(runner) = self {
            runner.release();
        }
    }

    /// The tables of the latest run.
    pub(super) fn tiles(&self) -> &[Tile] {
        match self {
            Self::Rounds(runner) => runner.tiles(),
            Self::Sweeps(sweeps) => &sweeps.tiles,
        }
    }

    /// The score so far, in one of the goal's `columns`, of the row or arc at `place`.
    #[inline]
    pub(super) fn sum(&self, column: usize, columns: usize, place: usize) -> ExactSum {
        let mut total = ExactSum::default();
        match self {
            Self::Rounds(runner) => {
                for list in runner.sums() {
                    let first = if column == 0 { 0 } else { list.len() / columns * column };
                    total.merge(list[first + place].get());
                }
            }
            Self::Sweeps(Sweeps { sweepers: Sweepers::Scores(scorer, _), .. }) => {
                total = scorer.sums[place];
            }
            Self::Sweeps(_) => {}
        }
        total
    }

    pub(super) fn into_work(self) -> (Counters, Traffic) {
        match self {
            Self::Rounds(runner) => (runner.counters, runner.traffic),
            Self::Sweeps(sweeps) => (sweeps.counters, Traffic::default()),
        }
    }
}

/// Sweeps batches, and makes a plain search from each source that the hierarchy declines.
pub(super) struct Sweeps<'a> {
    contracted: &'a Contracted,
    sweepers: Sweepers<'a>,
    size: usize,
    cancelled: &'a AtomicBool,
    tiles: Vec<Tile>,
    counters: Counters,
}

enum Sweepers<'a> {
    Scores(Scorer<'a>, &'a Scoring),
    /// One for each batch in flight.
    Tables(Vec<Measurer<'a>>, Tables),
}

impl Sweeps<'_> {
    fn run(&mut self, batches: &[&[Source]]) -> Result<()> {
        let Self { contracted, cancelled, .. } = *self;
        let declined: usize = match &mut self.sweepers {
            Sweepers::Scores(scorer, scoring) => batches
                .iter()
                .map(|batch| score(contracted, scorer, scoring, batch, cancelled))
                .sum(),
            Sweepers::Tables(measurers, tables) => {
                self.tiles.resize_with(batches.len(), Tile::default);
                let work = measurers.par_iter_mut().zip(&mut self.tiles).zip(batches);
                work.map(|((measurer, tile), batch)| {
                    fill(contracted, measurer, tables, batch, tile)
                })
                .sum()
            }
        };
        self.counters.batches += batches.len() as u64;
        self.counters.declined += declined as u64;
        if cancelled.load(Ordering::Relaxed) { Err(Error::cancelled()) } else { Ok(()) }
    }
}

fn starts(batch: &[Source]) -> Vec<Start> {
    let start = |&Source { vertex, weight, own_share, .. }| Start { vertex, weight, own_share };
    batch.iter().map(start).collect()
}

/// Adds the scores of `batch` to the scorer's, and returns how many sources it declined.
fn score(
    Contracted { graph, target_weights, .. }: &Contracted,
    scorer: &mut Scorer,
    scoring: &Scoring,
    batch: &[Source],
    cancelled: &AtomicBool,
) -> usize {
    let declined = scorer.run(&starts(batch));
    if let Some(watch) = scoring.tie_watch.as_ref().filter(|_| !declined.is_empty()) {
        // These are not the real sources, so not even a plain search could decide their ties.
        watch.raise_doubt();
        return 0;
    }
    for &place in declined.iter().take_while(|_| !cancelled.load(Ordering::Relaxed)) {
        let Source { vertex, weight, own_share, .. } = batch[place];
        let source = vertex as usize;
        let pairs =
            brandes::Pairs { sources: &[(source, weight)], target_weights, radius: f64::INFINITY };
        let mut found = brandes::betweenness(graph, &pairs, scoring.endpoints);
        let leaving: f64 = found.of_arcs[graph.span(source)].iter().sum();
        found.of_vertices[source] = leaving * (own_share / weight);
        let terms = if scoring.edges { found.of_arcs } else { found.of_vertices };
        for (sum, term) in scorer.sums.iter_mut().zip(terms) {
            sum.add(term);
        }
    }
    declined.len()
}

/// Makes `tile` the rows of `batch`, and returns how many sources the measurer declined.
fn fill(
    Contracted { graph, .. }: &Contracted,
    measurer: &mut Measurer,
    tables: &Tables,
    batch: &[Source],
    tile: &mut Tile,
) -> usize {
    let columns = graph.row_count();
    let cells = batch.len() * columns;
    tile.rows = batch.iter().map(|source| source.index.into()).collect();
    tile.columns = 0..columns as u64;
    if tables.totals_only {
        tile.totals = Some(measurer.add_up(&starts(batch)));
        return 0;
    }
    if tables.counts {
        tile.path_counts.get_or_insert_default().resize(cells, 0.0);
    }
    if graph.weights.is_some() {
        tile.distances.lengths().resize(cells, 0.0);
    } else {
        tile.distances.hops().resize(cells, 0);
    }
    let mut store = |first: usize, distances: &[f64], path_counts: &[f64]| {
        let cells = first..first + distances.len();
        if let Some(table) = &mut tile.path_counts {
            table[cells.clone()].copy_from_slice(path_counts);
        }
        if graph.weights.is_some() {
            return tile.distances.lengths()[cells].copy_from_slice(distances);
        }
        for (cell, &distance) in tile.distances.hops()[cells].iter_mut().zip(distances) {
            *cell = if distance.is_finite() { distance as i32 } else { -1 };
        }
    };
    let declined = measurer.run(&starts(batch), tables.counts, &mut |part| {
        store(part.row * columns + part.first_column, part.distances, part.path_counts);
    });
    for &row in &declined {
        let (distances, counts) = brandes::shortest_paths(graph, batch[row].vertex as usize);
        let counts: Vec<f64> = counts.into_iter().map(|count| count.to_stored_count()).collect();
        store(row * columns, &distances, &counts);
    }
    declined.len()
}
