//! How threads share a batch: the rank's rows are cut into slices, and each has one worker.
//!
//! A worker sends the entries of its slice, and is the only one that writes the slice's state. In
//! each step the workers first read any state and write none, and then write their own. So there
//! are no atomic updates and no copies of the state. A batch that one thread has to itself is the
//! case of one slice.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use crate::partition::Partition;

/// The busy rows differ from round to round, so each thread gets several slices to choose from.
pub(crate) const SLICES_PER_THREAD: usize = 4;

/// The work of a row, in arcs.
const ROW_COST: usize = 8;

/// A step with fewer arcs than this is over sooner than other threads could join it.
const LEAST_SHARED_ARCS: usize = 2048;

pub(crate) struct Slices {
    /// The first row of each slice, and then the number of own rows.
    starts: Vec<usize>,
    /// Empty if there is one slice.
    slice_of_row: Vec<u16>,
}

impl Slices {
    /// Slices of equal work, for so many `threads`.
    pub(crate) fn new(partition: &Partition, threads: usize) -> Self {
        let rows = partition.own_count;
        if threads == 1 {
            return Self { starts: vec![0, rows], slice_of_row: Vec::new() };
        }
        let count = (threads * SLICES_PER_THREAD).min(u16::MAX.into());
        let mut in_degrees = vec![0u32; rows];
        for &head in &partition.heads {
            in_degrees[head as usize] += 1;
        }
        let cost = |row: usize| {
            let (incoming, outgoing) = (in_degrees[row] as usize, partition.span(row as u32).len());
            incoming + if incoming > 0 { outgoing + ROW_COST } else { 1 }
        };
        let total: usize = (0..rows).map(cost).sum();

        let mut starts = vec![0];
        let mut slice_of_row = Vec::with_capacity(rows);
        let mut cost_before = 0;
        for row in 0..rows {
            if cost_before * count >= starts.len() * total {
                starts.push(row);
            }
            slice_of_row.push((starts.len() - 1) as u16);
            cost_before += cost(row);
        }
        starts.resize(count + 1, rows);
        Self { starts, slice_of_row }
    }

    pub(super) fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn rows(&self, slice: usize) -> Range<usize> {
        self.starts[slice]..self.starts[slice + 1]
    }

    /// What `make` gives for the rows of each slice.
    pub(super) fn map_rows<T>(&self, make: impl FnMut(Range<usize>) -> T) -> Vec<T> {
        (0..self.count()).map(|slice| self.rows(slice)).map(make).collect()
    }

    #[inline(always)]
    pub(super) fn of(&self, row: usize) -> u16 {
        self.slice_of_row.get(row).copied().unwrap_or(0)
    }

    /// Does `work` for each of `items`, which are one per slice and have about so many `arcs`.
    pub(super) fn each<T>(
        &self,
        arcs: usize,
        items: impl Iterator<Item = T> + Send,
        work: &(dyn Fn(T) + Sync),
    ) {
        each(self.count() > 1 && arcs >= LEAST_SHARED_ARCS, items, work);
    }
}

/// Does `work` for each of `items`: on every thread if `in_parallel`, and else on this one.
pub(super) fn each<T>(
    in_parallel: bool,
    items: impl Iterator<Item = T> + Send,
    work: &(dyn Fn(T) + Sync),
) {
    if !in_parallel || rayon::current_num_threads() == 1 {
        for item in items {
            work(item);
        }
        return;
    }
    let items = Mutex::new(items);
    let next = || items.lock().unwrap_or_else(PoisonError::into_inner).next();
    on_threads(rayon::current_num_threads(), &|| {
        while let Some(item) = next() {
            work(item);
        }
    });
}

fn on_threads(threads: usize, work: &(dyn Fn() + Sync)) {
    if threads == 1 {
        return work();
    }
    rayon::join(|| on_threads(threads / 2, work), || on_threads(threads - threads / 2, work));
}
