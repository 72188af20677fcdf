//! Takes batches through their forward pass and then their replay, or into tiles.
//!
//! A batch whose counts outgrow their precision runs again with the next, and one whose log
//! outgrows its limit runs again in halves. The later batches would most likely do the same, so
//! they start so.

use std::sync::atomic::Ordering;

use rayon::prelude::*;

use super::algorithm::{Algorithm, first_precision, new_batch, new_detection};
use super::batch::{Batch, trouble};
use super::precision::Precision;
use super::rounds::{self, Pass, Traffic};
use super::searches::detection;
use super::sinks::{Sums, zeroed_sums};
use super::slices::each;
use super::task::{Counters, Goal, Source, Task};
use crate::comm::{Comm, Mailbox};
use crate::error::{Error, Result};
use crate::graph::Tile;
use crate::numbers::{SharedSum, ties};

/// Some batches that advance in step, and what they have found so far.
pub(crate) struct Runner<'a> {
    task: Task<'a>,
    /// How many batches a call of [`Self::run`] should bring.
    size: usize,
    /// The sources in a batch and the batches in flight, as trouble has left them.
    width: usize,
    in_flight: usize,
    precision: Precision,
    /// Made when first needed, by the threads that will use them.
    batches: Vec<Box<dyn Batch + 'a>>,
    /// For each batch in flight. They outlive the batches.
    sums: Vec<Sums>,
    tiles: Vec<Tile>,
    filled_tiles: usize,
    mailbox: Mailbox,
    pub(crate) counters: Counters,
    pub(crate) traffic: Traffic,
}

impl<'a> Runner<'a> {
    /// A runner of `size` batches of `width` sources at a time.
    pub(crate) fn new(task: Task<'a>, width: usize, size: usize) -> Self {
        Self {
            task,
            size,
            width,
            in_flight: size,
            precision: first_precision(&task, width),
            batches: Vec::new(),
            sums: Vec::new(),
            tiles: Vec::new(),
            filled_tiles: 0,
            mailbox: Mailbox::new(task.partition.ranks),
            counters: Counters::default(),
            traffic: Traffic::default(),
        }
    }

    pub(crate) fn size(&self) -> usize {
        self.size
    }

    pub(crate) fn run(&mut self, comm: &Comm, batches: &[&[Source]]) -> Result<()> {
        self.filled_tiles = 0;
        self.counters.batches += batches.len() as u64;
        let mut waiting = batches.to_vec();
        while !waiting.is_empty() {
            waiting = waiting.into_iter().flat_map(|batch| batch.chunks(self.width)).collect();
            let wave: Vec<_> = waiting.drain(..waiting.len().min(self.in_flight)).collect();
            let troubles = self.run_in_step(comm, &wave)?;
            let troubled = wave.iter().zip(&troubles).filter(|&(_, &trouble)| trouble != 0);
            waiting.extend(troubled.map(|(batch, _)| batch));
            self.adapt(comm, troubles.iter().fold(0, |all, trouble| all | trouble));
        }
        Ok(())
    }

    /// Frees the state of its batches, and keeps what they have found.
    pub(crate) fn release(&mut self) {
        self.batches.clear();
    }

    /// The tables of the latest run.
    pub(crate) fn tiles(&self) -> &[Tile] {
        &self.tiles[..self.filled_tiles]
    }

    /// Lists that add up to the scores of all runs so far. Each has the goal's columns one after
    /// another, and each of those a sum for every own row or every arc.
    pub(crate) fn sums(&self) -> impl Iterator<Item = &[SharedSum]> {
        self.sums.iter().map(|sums| &sums[..])
    }

    /// Returns each batch's trouble. One that had any has given nothing.
    fn run_in_step(&mut self, comm: &Comm, wave: &[&[Source]]) -> Result<Vec<u8>> {
        let Self { task, width, precision, .. } = *self;
        if let Goal::Scores(scoring) = task.goal {
            let missing = (self.sums.len()..wave.len()).into_par_iter();
            self.sums.par_extend(missing.map(|_| zeroed_sums(scoring, task.partition)));
        }
        let (missing, sums) = ((self.batches.len()..wave.len()).into_par_iter(), &self.sums);
        let make = |place: usize| new_batch(&task, width, precision, sums.get(place).cloned());
        self.batches.par_extend(missing.map(make));

        let Self { batches, mailbox, traffic, .. } = self;
        let batches = &mut batches[..wave.len()];
        each(wave.len() > 1, batches.iter_mut().zip(wave), &|(batch, sources)| {
            batch.start(sources)
        });
        let all = batches.iter_mut().map(|batch| &mut **batch);
        rounds::run(comm, &task, Pass::Forward, all, mailbox, traffic);
        let troubles = agree_on_troubles(comm, &task, batches)?;

        let sound = batches.iter_mut().zip(&troubles).filter(|&(_, &trouble)| trouble == 0);
        let mut sound: Vec<_> = sound.map(|(batch, _)| batch).collect();
        if let Goal::Scores(scoring) = task.goal {
            for radius in 0..scoring.radii.len() {
                for batch in &mut sound {
                    batch.start_replay(comm, radius);
                }
                let all = sound.iter_mut().map(|batch| &mut ***batch);
                rounds::run(comm, &task, Pass::Backward, all, mailbox, traffic);
            }
            // One rank alone leaves a pass as soon as it is cancelled.
            if comm.size() == 1 && task.cancelled.load(Ordering::Relaxed) {
                return Err(Error::cancelled());
            }
        } else {
            let (first, slices) = (self.filled_tiles, task.slices.count());
            self.filled_tiles += sound.len() * slices;
            self.tiles.resize_with(self.filled_tiles.max(self.tiles.len()), Tile::default);
            let in_parallel = sound.len() > 1;
            let work = sound.iter_mut().zip(self.tiles[first..].chunks_mut(slices));
            each(in_parallel, work, &|(batch, tiles)| batch.fill_tiles(tiles));
        }
        for batch in sound {
            self.counters += batch.counters();
        }
        Ok(troubles)
    }

    /// Changes the batches so that `troubles` do not come again.
    fn adapt(&mut self, comm: &Comm, troubles: u8) {
        if troubles == 0 {
            return;
        }
        self.batches.clear();
        if troubles & trouble::OVERFLOW != 0 && self.precision == Precision::Single {
            log::debug!("path counts outgrow f32, so they are f64 from here on");
            self.precision = Precision::Double;
        } else if troubles & trouble::OVERFLOW != 0 {
            log::debug!("path counts outgrow f64, so they get wider exponents from here on");
            self.precision = Precision::Wide;
            if self.task.algorithm.is_packed() {
                // A wide batch holds one source, so more of them fit and share each exchange.
                self.in_flight *= if comm.size() > 1 { (self.width / 8).max(1) } else { 1 };
                self.width = 1;
            }
        } else {
            self.width = self.width.div_ceil(2);
            if self.precision == Precision::Single {
                self.precision = first_precision(&self.task, self.width);
            }
            log::debug!(
                "the round log is full, so batches hold {} sources from here on",
                self.width
            );
        }
    }
}

/// The trouble that each batch has had on any rank. Fails if the run cannot go on.
fn agree_on_troubles(comm: &Comm, task: &Task, batches: &[Box<dyn Batch + '_>]) -> Result<Vec<u8>> {
    let cancelled = if task.cancelled.load(Ordering::Relaxed) { trouble::CANCELLED } else { 0 };
    let mut troubles: Vec<u8> = batches.iter().map(|batch| batch.trouble() | cancelled).collect();
    comm.combine_flags(&mut troubles);
    if troubles.iter().any(|trouble| trouble & trouble::CANCELLED != 0) {
        return Err(Error::cancelled());
    }
    if task.partition.weights.is_some() {
        let farthest = batches.iter().map(|batch| batch.farthest()).fold(0.0, f64::max);
        ties::check_resolution(task.lightest, comm.max_length(farthest))?;
    }
    Ok(troubles)
}

/// (S, h, r)-detection: for each own row, r places in `sources` and their distances.
pub(crate) fn nearest_sources(
    comm: &Comm,
    task: &Task,
    sources: &[Source],
    traffic: &mut Traffic,
) -> ((Vec<i64>, Vec<i32>), Counters) {
    let Algorithm::Nearest(count, schedule) = task.algorithm else {
        unreachable!("only source detection has lists")
    };
    let mut batch = new_detection(task, count, schedule);
    batch.start(sources);
    let only = std::iter::once(&mut batch as &mut dyn Batch);
    rounds::run(comm, task, Pass::Forward, only, &mut Mailbox::new(comm.size()), traffic);
    let lists = detection::unzip_lists(batch.arrays.shared().known);
    (lists, Counters { batches: 1, ..batch.counters() })
}
