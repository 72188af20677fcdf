//! When a run saves its progress, and whether it may resume from a file.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use xxhash_rust::xxh3::Xxh3Default;

use super::problem::Problem;
use crate::comm::Comm;
use crate::error::{Error, ErrorKind, Result};
use crate::formats::checkpoint::{self, Header, Progress, Saved};
use crate::formats::staged;
use crate::graph::Graph;
use crate::plan::{Options, Selection};

const DEFAULT_INTERVAL: Duration = Duration::from_secs(600);
/// At the default interval, a run computes for at least this many times as long as it saves.
const WORK_TO_SAVE_RATIO: u32 = 100;

pub(crate) struct Checkpointing {
    pub(crate) path: PathBuf,
    pub(crate) interval: Option<Duration>,
    /// Set, on any rank, to save and stop.
    pub(crate) stop: Arc<AtomicBool>,
}

pub(super) struct Checkpoint<'a> {
    settings: &'a Checkpointing,
    header: Header,
    saved: Option<Saved>,
    last_save: Instant,
    interval: Duration,
    spent: Duration,
}

impl<'a> Checkpoint<'a> {
    /// Refuses an existing file that is damaged, or is of another graph or other options.
    pub(super) fn open(
        comm: &Comm,
        settings: &'a Checkpointing,
        graph: &Graph,
        options: &Options,
        selection: &Selection,
    ) -> Result<Self> {
        let header = Header {
            graph: graph.fingerprint(comm),
            sources: digest(selection.vertices.iter().copied().chain([selection.scale.to_bits()])),
            schedule: options.schedule.name().to_owned(),
            normalized: options.normalized,
            endpoints: options.endpoints,
            edges: options.edges,
            reduce: options.reduce,
            reduced: false,
            problem: 0,
        };
        let path = &settings.path;
        let saved = checkpoint::open(comm, path)?;
        if let Some(difference) =
            saved.as_ref().and_then(|saved| difference(&saved.header, &header))
        {
            let cure = "repeat that run's command, or name another checkpoint to start afresh";
            return Err(Error::input(
                path,
                format!("this checkpoint is of a run with {difference}; {cure}"),
            ));
        }
        if comm.is_root() {
            staged::remove_drafts(path);
        }
        let interval = settings.interval.unwrap_or(DEFAULT_INTERVAL);
        Ok(Self {
            settings,
            header,
            saved,
            last_save: Instant::now(),
            interval,
            spent: Duration::ZERO,
        })
    }

    /// Whether the saved run used the reductions. Its sums mean nothing without the same choice.
    pub(super) fn was_reduced(&self) -> Option<bool> {
        self.saved.as_ref().map(|saved| saved.header.reduced)
    }

    /// Names the `problem` that the engine is given, and loads any `progress` on it.
    pub(super) fn resume(
        &mut self,
        comm: &Comm,
        problem: &Problem,
        progress: &mut Progress,
    ) -> Result<()> {
        let graph =
            if problem.is_reduced { problem.graph().fingerprint(comm) } else { self.header.graph };
        let sources = problem.sources.iter();
        let words = sources.flat_map(|source| {
            [source.vertex, source.weight.to_bits(), source.own_share.to_bits()]
        });
        (self.header.reduced, self.header.problem) =
            (problem.is_reduced, digest(words.chain([graph])));
        let (path, Some(saved)) = (&self.settings.path, &self.saved) else { return Ok(()) };
        if saved.header.problem != self.header.problem {
            let cure = "resume it with the mrbc that wrote it";
            return Err(Error::input(
                path,
                format!("this checkpoint rests on other reductions; {cure}"),
            ));
        }
        saved.load(comm, path, progress)?;
        log::info!("resuming from {}: {}", path.display(), share_done(progress));
        Ok(())
    }

    pub(super) fn wants_pause(&self) -> bool {
        self.is_told_to_stop() || self.last_save.elapsed() >= self.interval
    }

    /// Saves if it is time to or the run has `finished`, and then fails if it was asked to stop.
    pub(super) fn save_if_due(
        &mut self,
        comm: &Comm,
        finished: bool,
        progress: impl FnOnce() -> Progress,
    ) -> Result<()> {
        if !finished && !comm.any(self.wants_pause()) {
            return Ok(());
        }
        let (started, path, progress) = (Instant::now(), &self.settings.path, progress());
        let saved = checkpoint::write(comm, path, &self.header, &progress);
        self.last_save = Instant::now();
        self.spent += started.elapsed();
        if self.settings.interval.is_none() {
            self.interval = DEFAULT_INTERVAL.max(started.elapsed() * WORK_TO_SAVE_RATIO);
        }

        let note = format!("saved {}: {}", path.display(), share_done(&progress));
        if !finished && comm.any(self.is_told_to_stop()) {
            saved?;
            return Err(Error::new(
                ErrorKind::Stopped,
                format!("{note}; run the same command to resume"),
            ));
        }
        match saved {
            Ok(()) => log::info!("{note}"),
            // Hours of work are in memory, and the disk may have room again by the next save.
            Err(error) => log::warn!("{error}. The run goes on, and any earlier checkpoint stands"),
        }
        Ok(())
    }

    pub(super) fn seconds_spent(&self) -> f64 {
        self.spent.as_secs_f64()
    }

    fn is_told_to_stop(&self) -> bool {
        self.settings.stop.load(Ordering::Relaxed)
    }
}

fn difference(theirs: &Header, ours: &Header) -> Option<&'static str> {
    let checks = [
        (theirs.graph == ours.graph, "another graph, or other weights or direction"),
        (theirs.sources == ours.sources, "other sources (--sources, --sample or --seed)"),
        (theirs.schedule == ours.schedule, "another --schedule"),
        (theirs.normalized == ours.normalized, "another choice of --normalized"),
        (theirs.edges == ours.edges, "another choice of --edges"),
        (theirs.endpoints == ours.endpoints, "another choice of --endpoints"),
        (theirs.reduce == ours.reduce, "another choice of --no-reduce"),
    ];
    checks.into_iter().find_map(|(same, difference)| (!same).then_some(difference))
}

fn share_done(progress: &Progress) -> String {
    let done = progress.done.iter().filter(|&&done| done).count();
    format!("{done} of {} sources are done", progress.done.len())
}

fn digest(words: impl Iterator<Item = u64>) -> u64 {
    let mut hasher = Xxh3Default::new();
    words.for_each(|word| hasher.update(&word.to_le_bytes()));
    hasher.digest()
}
