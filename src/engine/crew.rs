//! Takes batches through their forward pass and then their replay, or into tiles.

use rayon::prelude::*;

use super::batch::{self, Batch};
use super::rounds::{self, Pass, Stepper, Traffic};
use super::{Counters, Goal, Source, Task};
use crate::comm::Comm;
use crate::error::Result;
use crate::formats::results::{Distances, Tile};
use crate::numbers::{ExactSum, ties};

/// Some batches that advance in step, and what they have found so far.
pub(crate) struct Crew<'a> {
    task: Task<'a>,
    width: usize,
    size: usize,
    /// Made when first needed, by the threads that will use them.
    batches: Vec<Box<dyn Batch + 'a>>,
    /// The sums of batches that have been given up.
    retired_sums: Vec<ExactSum>,
    tiles: Vec<Tile>,
    filled_tiles: usize,
    pub(crate) counters: Counters,
    pub(crate) traffic: Traffic,
}

impl<'a> Crew<'a> {
    /// A crew of `size` batches of `width` sources.
    pub(crate) fn new(task: Task<'a>, width: usize, size: usize) -> Self {
        Self {
            task,
            width,
            size,
            batches: Vec::new(),
            retired_sums: Vec::new(),
            tiles: Vec::new(),
            filled_tiles: 0,
            counters: Counters::default(),
            traffic: Traffic::default(),
        }
    }

    pub(crate) fn size(&self) -> usize {
        self.size
    }

    /// Runs up to a crew's worth of `batches`.
    pub(crate) fn run(&mut self, comm: &Comm, batches: &[&[Source]]) -> Result<()> {
        self.filled_tiles = 0;
        self.counters.batches += batches.len() as u64;
        let (task, width) = (self.task, self.width);
        let missing = (self.batches.len()..batches.len()).into_par_iter();
        self.batches.par_extend(missing.map(|_| batch::new(&task, width)));
        let overflowed = self.run_in_step(comm, batches)?;
        if overflowed.is_empty() {
            return Ok(());
        }

        log::debug!("{} sources run again with wider exponents", overflowed.len());
        self.retire();
        // A wide batch is narrower, so more of them fit and share each exchange.
        let wide_width = batch::wide_width(&task, width);
        let size = self.size * if comm.size() > 1 { (width / wide_width / 8).max(1) } else { 1 };
        self.batches.extend((0..size).map(|_| batch::new_wide(&task, wide_width)));
        for wave in overflowed.chunks(wide_width).collect::<Vec<_>>().chunks(size) {
            self.run_in_step(comm, wave)?;
        }
        self.retire();
        Ok(())
    }

    /// The tables of the latest run.
    pub(crate) fn tiles(&self) -> &[Tile] {
        &self.tiles[..self.filled_tiles]
    }

    /// Lists that add up to the scores of all runs so far, by own row or by arc.
    pub(crate) fn sums(&self) -> impl Iterator<Item = &[ExactSum]> {
        let lists = self.batches.iter().map(|batch| batch.sums()).chain([&self.retired_sums[..]]);
        lists.filter(|sums| !sums.is_empty())
    }

    /// Returns the sources whose counts overflowed, and which have therefore given nothing.
    fn run_in_step(&mut self, comm: &Comm, sources: &[&[Source]]) -> Result<Vec<Source>> {
        let started = self.batches.par_iter_mut().zip(sources);
        let mut passes: Vec<_> = started.map(|(batch, sources)| batch.start(sources)).collect();
        rounds::run(comm, Pass::Forward, &mut passes, &mut self.traffic);

        let weighted = self.task.partition.weights.is_some();
        if weighted {
            let farthest = self.batches.iter().map(|batch| batch.farthest()).fold(0.0, f64::max);
            ties::check_resolution(self.task.lightest, comm.max_length(farthest))?;
        }
        let all = self.batches.iter_mut().zip(sources.iter().copied());
        let (overflowed, mut sound): (Vec<_>, Vec<_>) =
            all.partition(|(batch, _)| batch.overflowed());

        if let Goal::Tables(_) = self.task.goal {
            let (first, end) = (self.filled_tiles, self.filled_tiles + sound.len());
            self.tiles.resize_with(end.max(self.tiles.len()), || empty_tile(weighted));
            let work = sound.par_iter_mut().zip(&mut self.tiles[first..end]);
            work.for_each(|((batch, sources), tile)| batch.fill_tile(sources, tile));
            self.filled_tiles = end;
        } else {
            let mut replays: Vec<_> =
                sound.iter_mut().filter_map(|(batch, sources)| batch.backward(sources)).collect();
            let mut passes: Vec<_> =
                replays.iter_mut().map(|pass| &mut **pass as &mut dyn Stepper).collect();
            rounds::run(comm, Pass::Backward, &mut passes, &mut self.traffic);
        }
        sound.iter().for_each(|(batch, _)| self.counters += batch.counters());
        Ok(overflowed.into_iter().flat_map(|(_, sources)| sources).copied().collect())
    }

    /// Frees the batches for those of the other number type, keeping their sums.
    fn retire(&mut self) {
        for batch in self.batches.drain(..) {
            self.retired_sums.resize(batch.sums().len(), ExactSum::default());
            self.retired_sums
                .iter_mut()
                .zip(batch.sums())
                .for_each(|(total, &sum)| total.merge(sum));
        }
    }
}

fn empty_tile(weighted: bool) -> Tile {
    let distances =
        if weighted { Distances::Lengths(Vec::new()) } else { Distances::Hops(Vec::new()) };
    Tile { rows: Vec::new(), columns: 0..0, distances, path_counts: None, predecessors: None }
}
