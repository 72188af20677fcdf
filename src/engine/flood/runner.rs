//! Takes batches through a flood each, and makes tiles of what they find.

use std::ops::Range;
use std::sync::atomic::Ordering;

use rayon::prelude::*;

use super::planes::{Planes, WORD_LANES};
use super::tally::Tally;
use super::{Course, Flood};
use crate::comm::Comm;
use crate::engine::{Counters, Source, Task, Traffic};
use crate::error::{Error, Result};
use crate::graph::Tile;
use crate::lanes::{BIT_WIDTHS, Bits, ForBits, vectorised};
use crate::partition::PartitionSize;

/// Floods, with their type of set hidden.
pub(crate) trait FloodRunner {
    /// Runs a batch for each `width` of `sources`. A partitioned graph takes one batch at a time.
    fn run(&mut self, comm: &Comm, sources: &[Source]) -> Result<()>;

    /// How many sources to ask [`Self::tiles`] for at a time, so that the tiles stay in cache.
    fn sources_per_piece(&self) -> usize;

    /// The tiles of the sources at these `places` in the latest run.
    fn tiles(&mut self, places: Range<usize>) -> &[Tile];

    fn work(&self) -> (Counters, Traffic);
}

pub(crate) fn new_flood_runner<'a>(
    task: Task<'a>,
    course: &'a Course<'a>,
    width: usize,
) -> Box<dyn FloodRunner + 'a> {
    struct Assembly<'a>(Task<'a>, &'a Course<'a>, usize);

    impl<'a> ForBits for Assembly<'a> {
        type Output = Box<dyn FloodRunner + 'a>;

        fn run<B: Bits>(self) -> Self::Output {
            let Self(task, course, width) = self;
            let (batches, sources, tiles) = (Vec::new(), Vec::new(), Vec::new());
            Box::new(Floods::<B> { task, course, width, batches, sources, tiles })
        }
    }

    task.kernel.dispatch_bits(lanes_for(width), Assembly(task, course, width))
}

fn lanes_for(width: usize) -> usize {
    BIT_WIDTHS.into_iter().rfind(|&lanes| lanes >= width).unwrap_or(BIT_WIDTHS[0])
}

/// The memory of `in_flight` batches of `width` sources, whose tiles `threads` threads make. They
/// keep distances of up to `table_hops`, or only totals.
pub(crate) fn flood_bytes(
    size: PartitionSize,
    (width, in_flight, threads): (usize, usize, usize),
    table_hops: Option<f64>,
) -> f64 {
    let set = (lanes_for(width) / 8) as f64;
    let state = (2.0 * set + 13.0) * (size.own + size.ghosts);
    let mail = 2.25 * (4.0 + set) * size.ghosts;
    let transposed = 4.0 * size.arcs + 8.0 * size.own;
    let (planes, tiles) = table_hops.map_or((0.0, 0.0), |hops| {
        let tile_rows = (WORD_LANES * threads).min(width * in_flight) as f64;
        ((hops + 2.0).log2().ceil() * set * size.own, 4.0 * tile_rows * size.own)
    });
    in_flight as f64 * (state + mail + planes) + transposed + tiles
}

struct Floods<'a, B> {
    task: Task<'a>,
    course: &'a Course<'a>,
    width: usize,
    /// Made when first needed, by the threads that will use them.
    batches: Vec<Batch<'a, B>>,
    sources: Vec<Source>,
    tiles: Vec<Tile>,
}

struct Batch<'a, B> {
    flood: Flood<'a, B>,
    /// Only one of these is in use.
    tally: Tally<B>,
    planes: Planes<B>,
}

impl<B: Bits> Batch<'_, B> {
    fn run(&mut self, comm: &Comm, task: &Task, sources: &[Source]) {
        let starts = sources.iter().map(|source| source.vertex);
        let most_hops = task.goal.reach().min(i32::MAX.into()) as u32;
        if task.goal.needs_totals_only() {
            self.tally = Tally::new(sources.len());
            self.flood.run(comm, starts, most_hops, task.cancelled, &mut self.tally);
        } else {
            self.planes.clear();
            self.flood.run(comm, starts, most_hops, task.cancelled, &mut self.planes);
            self.planes.turn();
        }
    }
}

impl<B: Bits> FloodRunner for Floods<'_, B> {
    fn run(&mut self, comm: &Comm, sources: &[Source]) -> Result<()> {
        let Self { task, course, width, .. } = *self;
        sources.clone_into(&mut self.sources);
        let count = sources.len().div_ceil(width);
        let missing = (self.batches.len()..count).into_par_iter();
        self.batches.par_extend(missing.map(|_| Batch {
            flood: Flood::new(course, 1),
            tally: Tally::new(0),
            planes: Planes::new(task.partition.own_count),
        }));
        for batch in &mut self.batches[..count] {
            batch.flood.threads = rayon::current_num_threads().div_ceil(count);
        }
        if comm.size() == 1 {
            let batches = self.batches.par_iter_mut().zip(sources.par_chunks(width));
            batches.for_each(|(batch, sources)| batch.run(&Comm::solo(), &task, sources));
        } else {
            for (batch, sources) in self.batches.iter_mut().zip(sources.chunks(width)) {
                batch.run(comm, &task, sources);
            }
        }
        comm.agree(if task.cancelled.load(Ordering::Relaxed) {
            Err(Error::cancelled())
        } else {
            Ok(())
        })
    }

    fn sources_per_piece(&self) -> usize {
        if self.task.goal.needs_totals_only() {
            self.width
        } else {
            WORD_LANES * rayon::current_num_threads()
        }
    }

    fn tiles(&mut self, places: Range<usize>) -> &[Tile] {
        let Self { task, width, batches, sources, tiles, .. } = self;
        let places: Vec<usize> = places.filter(|&place| place < sources.len()).collect();
        let word_of = |place: usize| (place / *width, place % *width / WORD_LANES);
        let words: Vec<&[usize]> = places.chunk_by(|&a, &b| word_of(a) == word_of(b)).collect();
        tiles.resize_with(tiles.len().max(words.len()), Tile::default);

        let own_count = task.partition.own_count;
        let first_column = task.partition.vertices[..own_count].first().copied().unwrap_or(0);
        let fill = |(tile, places): (&mut Tile, &&[usize])| {
            let (batch, first_lane) = (&batches[places[0] / *width], places[0] % *width);
            let lanes = first_lane..first_lane + places.len();
            tile.rows = places.iter().map(|&place| sources[place].index.into()).collect();
            if task.goal.needs_totals_only() {
                tile.totals = Some(batch.tally.totals[lanes].to_vec());
            } else {
                tile.columns = first_column..first_column + own_count as u64;
                vectorised!(B, batch.planes.decode(lanes, tile.distances.hops()));
            }
        };
        let least_per_thread = if task.goal.needs_totals_only() { usize::MAX } else { 1 };
        tiles.par_iter_mut().zip(&words).with_min_len(least_per_thread).for_each(fill);
        &tiles[..words.len()]
    }

    fn work(&self) -> (Counters, Traffic) {
        let mut counters = Counters::default();
        for batch in &self.batches {
            counters += batch.flood.counters;
        }
        let traffic = self.batches.first().map(|batch| batch.flood.traffic.clone());
        (counters, traffic.unwrap_or_default())
    }
}
