//! The state of one batch of sources on one rank.

use super::accumulate::Replay;
use super::arithmetic::Arithmetic;
use super::forward::Clock;
use super::mail::Mail;
use super::searches::{Search, Start};
use super::sinks::{ScoreSink, Sums};
use super::state::{CellArray, Cells, State};
use super::task::{Counters, Goal, Source};
use super::worker::{Setting, Shared, Worker};
use crate::comm::{Buffer, Comm};
use crate::graph::Tile;
use crate::lanes::Mask;

/// Why a forward pass gave nothing. Each is a bit of the flags that an exchange combines.
pub(super) mod trouble {
    /// A path count grew too large for its precision.
    pub(in crate::engine) const OVERFLOW: u8 = 1;
    /// The round log outgrew its limit.
    pub(in crate::engine) const LOG_FULL: u8 = 2;
    pub(in crate::engine) const CANCELLED: u8 = 4;
    pub(in crate::engine) const ANY: u8 = OVERFLOW | LOG_FULL | CANCELLED;
}

/// A batch, with its types hidden. A pass is a series of steps, and a step is [`Self::send`], then
/// [`Self::work_locally`] while the exchange is under way, and then [`Self::receive`].
pub(super) trait Batch: Send {
    /// Takes up `sources`, and starts their forward pass.
    fn start(&mut self, sources: &[Source]);

    /// Starts the backward pass for one of the radii. They come in order.
    fn start_replay(&mut self, comm: &Comm, radius: usize);

    /// Fills the mail, and says whether the pass has another step. Every rank says the same.
    fn send(&mut self) -> bool;

    fn work_locally(&mut self) {}

    /// Handles the sections that the workers have been given of `messages`, and the combined flags.
    fn receive(&mut self, _messages: &[Buffer], _flags: u8) {}

    /// What this rank tells all others in a forward step.
    fn flags(&self) -> u8 {
        0
    }

    /// A worker's mail. A batch that only ever runs on one rank has none.
    fn mail(&mut self, _worker: usize) -> Option<&mut Mail> {
        None
    }

    /// The [`trouble`] that this rank knows of. A batch that had any must not be started again.
    fn trouble(&self) -> u8 {
        0
    }

    /// The greatest distance that this rank has sent, if the search keeps distances.
    fn farthest(&self) -> f64 {
        0.0
    }

    /// Fills a tile for each slice from a finished forward pass.
    fn fill_tiles(&mut self, _tiles: &mut [Tile]) {}

    /// The work since the last start.
    fn counters(&self) -> Counters;
}

/// A batch that runs in rounds and logs them. Its forward pass is in [`super::forward`], its
/// backward pass in [`super::accumulate`], and its tables in [`super::sinks::tables`].
pub(super) struct LoggedBatch<'a, M> {
    pub(super) setting: Setting<'a, M>,
    pub(super) sources: Vec<Source>,
    pub(super) arrays: Arrays,
    /// One of each for each slice.
    pub(super) searches: Vec<Box<dyn Search<M> + 'a>>,
    pub(super) workers: Vec<Worker<M>>,
    pub(super) clock: Clock,
    pub(super) replay: Replay,
    pub(super) sink: Option<ScoreSink<'a>>,
    /// The rounds. The workers count the rest.
    pub(super) counters: Counters,
}

pub(super) struct Arrays {
    known: CellArray,
    counts: CellArray,
    quotients: CellArray,
}

impl Arrays {
    pub(super) fn shared(&self) -> Shared<'_> {
        Shared {
            known: self.known.bytes(),
            counts: self.counts.bytes(),
            quotients: self.quotients.bytes(),
        }
    }

    pub(super) fn all_counts(&mut self) -> &mut [u8] {
        self.counts.bytes_mut()
    }

    /// Each worker's slices.
    pub(super) fn split<'b, M>(
        &'b mut self,
        setting: &'b Setting<M>,
    ) -> impl Iterator<Item = State<'b>> + Send + use<'b, M> {
        let (slices, group_bits) = (setting.task.slices, setting.group_bits);
        let both = self.known.split(slices, group_bits).zip(self.counts.split(slices, group_bits));
        let all = both.zip(self.quotients.split(slices, group_bits));
        all.map(|((known, counts), quotients)| State { known, counts, quotients })
    }
}

impl<'a, M: Mask> LoggedBatch<'a, M> {
    /// There is one of `searches` for each slice, and each knows `known_bytes` of a cell.
    pub(super) fn new(
        setting: Setting<'a, M>,
        mut searches: Vec<Box<dyn Search<M> + 'a>>,
        known_bytes: usize,
        scores: Option<Sums>,
    ) -> Self {
        let Setting { task, group_bits, counts, sums, .. } = setting;
        let partition = task.partition;
        let (cells, heads) =
            (partition.own_count << group_bits, partition.head_count << group_bits);
        let row_bytes = |rows: Option<&dyn Arithmetic<M>>| rows.map_or(0, |rows| rows.row_bytes());
        let mut arrays = Arrays {
            known: CellArray::zeroed(cells, cells, known_bytes, task.slices),
            counts: CellArray::zeroed(cells, heads, row_bytes(counts), task.slices),
            quotients: CellArray::zeroed(cells, heads, row_bytes(sums), task.slices),
        };
        let slices = searches.iter_mut().zip(arrays.split(&setting));
        task.slices.each(cells, slices, &|(search, mut state)| {
            search.prepare(&mut state.known);
            // A fresh page that is read before it is written faults twice.
            let used = heads.saturating_sub(state.counts.first) * row_bytes(counts);
            for byte in state.counts.bytes.iter_mut().take(used).step_by(4096) {
                *byte = 0;
            }
        });
        let sink = match (task.goal, scores) {
            (Goal::Scores(scoring), Some(sums)) => {
                Some(ScoreSink::new(scoring, partition, sums, group_bits))
            }
            _ => None,
        };
        Self {
            workers: searches.iter().map(|_| Worker::new(&task)).collect(),
            replay: Replay::new(searches.len()),
            setting,
            sources: Vec::new(),
            arrays,
            searches,
            clock: Clock::default(),
            sink,
            counters: Counters::default(),
        }
    }

    /// The sources that this rank owns, in the order of their cells.
    fn starts(&self) -> Vec<Start> {
        let Setting { task, group_bits, lanes, .. } = &self.setting;
        let start = |(index, source): (usize, &Source)| {
            let row = task.partition.own_row(source.vertex)?;
            let cell = (row << group_bits) + (index / lanes) as u32;
            Some(Start { cell, lane: index % lanes, source: index, delay: source.delay })
        };
        let mut starts: Vec<Start> = self.sources.iter().enumerate().filter_map(start).collect();
        starts.sort_by_key(|start| start.cell);
        starts
    }

    /// About how many arcs the whole of the last batch had, to judge whether threads should help.
    pub(super) fn size(&self) -> usize {
        self.searches.iter().map(|search| search.reached().len()).sum()
    }
}

/// Zeroes the `reached` cells of a slice. Cells from `end_of_heads` on are seldom touched.
fn clear_counts(counts: &mut Cells, row_bytes: usize, reached: &[u32], end_of_heads: usize) {
    let heads = end_of_heads.saturating_sub(counts.first).min(counts.bytes.len() / row_bytes);
    let swept = if reached.len() > heads / 2 { heads } else { 0 };
    counts.bytes[..swept * row_bytes].fill(0);
    for place in reached.iter().map(|&cell| cell as usize - counts.first) {
        if place >= swept {
            counts.bytes[place * row_bytes..][..row_bytes].fill(0);
        }
    }
}

impl<M: Mask> Batch for LoggedBatch<'_, M> {
    fn start(&mut self, sources: &[Source]) {
        self.sources.clear();
        self.sources.extend(sources);
        let (starts, size) = (self.starts(), self.size());
        let Self { setting, arrays, searches, workers, .. } = self;
        let Setting { task, group_bits, .. } = &*setting;
        let slices = searches.iter_mut().zip(arrays.split(setting)).enumerate();
        task.slices.each(size, slices, &|(slice, (search, mut state))| {
            let rows = task.slices.rows(slice);
            let before = |row| starts.partition_point(|at| (at.cell >> group_bits) < row as u32);
            let starts = &starts[before(rows.start)..before(rows.end)];
            if let Some(counts) = setting.counts {
                let end_of_heads = task.partition.head_count << group_bits;
                clear_counts(&mut state.counts, counts.row_bytes(), search.reached(), end_of_heads);
                for start in starts {
                    let place = start.cell as usize - state.counts.first;
                    counts.set_lanes(state.counts.bytes, place, 1 << start.lane, 1.0);
                }
            }
            search.restart(starts, &mut state.known);
        });
        for worker in workers {
            worker.clear_logs();
            worker.counters = Counters::default();
        }
        if let Some(sink) = &mut self.sink {
            sink.take_up(sources, self.setting.sums());
        }
        self.setting.phase = self.searches[0].phase();
        self.clock = Clock::default();
        self.replay.reset();
        self.counters = Counters::default();
    }

    fn start_replay(&mut self, comm: &Comm, radius: usize) {
        self.start_backward(comm, radius);
    }

    fn send(&mut self) -> bool {
        if self.replay.has_started() { self.send_backward() } else { self.send_forward() }
    }

    fn work_locally(&mut self) {
        if self.replay.has_started() { self.work_backward() } else { self.work_forward() }
    }

    fn receive(&mut self, messages: &[Buffer], flags: u8) {
        if self.replay.has_started() {
            self.receive_backward(messages);
        } else {
            self.receive_forward(messages, flags);
        }
    }

    fn flags(&self) -> u8 {
        self.clock.flags
    }

    fn mail(&mut self, worker: usize) -> Option<&mut Mail> {
        Some(&mut self.workers[worker].mail)
    }

    fn trouble(&self) -> u8 {
        let overflowed = self.workers.iter().any(|worker| worker.overflowed);
        self.clock.trouble | if overflowed { trouble::OVERFLOW } else { 0 }
    }

    fn farthest(&self) -> f64 {
        self.searches.iter().map(|search| search.farthest()).fold(0.0, f64::max)
    }

    fn fill_tiles(&mut self, tiles: &mut [Tile]) {
        self.fill_tables(tiles);
    }

    fn counters(&self) -> Counters {
        let mut counters = self.counters;
        for worker in &self.workers {
            counters += worker.counters;
        }
        counters
    }
}
