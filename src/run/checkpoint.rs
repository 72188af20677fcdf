//! When a run saves its progress, and whether it may resume from a file.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use bytesize::ByteSize;
use xxhash_rust::xxh3::Xxh3Default;

use super::problem::Problem;
use super::reducing::bytes_to_reduce;
use crate::comm::Comm;
use crate::error::{Error, ErrorKind, Result};
use crate::formats::checkpoint::{self, Header, Progress, Question, Saved};
use crate::graph::Graph;
use crate::plan::reduce::Set;
use crate::plan::{Options, Selection, Sources};
use crate::world::World;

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
            reductions: 0,
            algorithm: String::new(),
            question: question(options, selection),
            is_drawing: false,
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

    /// Whether there are saved sums that [`Self::resume`] has yet to load.
    pub(super) fn is_resuming(&self) -> bool {
        self.saved.is_some()
    }

    /// Whether the saved sums are not those of a bounded sample.
    pub(super) fn has_exact_sums(&self) -> bool {
        self.saved.as_ref().is_some_and(|saved| !saved.header.is_drawing)
    }

    /// The reductions that the saved run made. Its sums mean nothing without the same ones.
    pub(super) fn saved_reductions(
        &self,
        world: &World,
        graph: &Graph,
        options: &Options,
    ) -> Result<Option<Set>> {
        let Some(saved) = self.saved.as_ref().filter(|saved| saved.header.reduced) else {
            if options.reduce {
                super::reducing::step_aside("the checkpoint was made without them");
            }
            return Ok(None);
        };
        let (path, needed) = (&self.settings.path, bytes_to_reduce(world, graph, options));
        let Some(set) = Set::numbered(saved.header.reductions) else {
            let problem = "this checkpoint rests on later reductions; resume it with a newer mrbc";
            return Err(Error::input(path, problem));
        };
        if needed > world.memory_bytes {
            return Err(Error::resources(format!(
                "{} rests on reductions of the whole graph, which need {} on rank 0, and the \
                 budget is {}; raise the budget with `memory={}M`, or name another checkpoint to \
                 start afresh",
                path.display(),
                ByteSize(needed),
                ByteSize(world.memory_bytes),
                (needed * 2) >> 20,
            )));
        }
        Ok(Some(set))
    }

    pub(super) fn name_algorithm(&mut self, name: &str) {
        name.clone_into(&mut self.header.algorithm);
    }

    /// Names the `problem` that the engine is given, and loads any `progress` on it.
    pub(super) fn resume(
        &mut self,
        comm: &Comm,
        problem: &Problem,
        progress: &mut Progress,
    ) -> Result<()> {
        let is_reduced = problem.reductions.is_some();
        let graph = if is_reduced { problem.graph().fingerprint(comm) } else { self.header.graph };
        let sources = problem.sources.iter();
        let words = sources.flat_map(|source| {
            [source.vertex, source.weight.to_bits(), source.own_share.to_bits()]
        });
        // The digest covers the question too, so that a release which ignores that field of the
        // header still refuses to resume the file.
        let Question { cutoffs, targets, vertex_weights, error_bound } = self.header.question;
        let question = [cutoffs, targets, vertex_weights, error_bound];
        let question = question.into_iter().filter(|&digest| digest != 0);
        self.header.problem = digest(words.chain([graph]).chain(question));
        self.header.reduced = is_reduced;
        self.header.reductions = problem.reductions.map_or(0, |set| set as u32);
        self.header.is_drawing = problem.scoring.square_scale > 0.0;
        let (path, Some(saved)) = (&self.settings.path, self.saved.take()) else { return Ok(()) };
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

    /// Whether a save is due.
    pub(super) fn wants_pause(&self) -> bool {
        self.is_told_to_stop() || self.last_save.elapsed() >= self.interval
    }

    /// Saves, and then fails if the run was asked to stop and has not `finished`.
    pub(super) fn save(&mut self, comm: &Comm, finished: bool, progress: &Progress) -> Result<()> {
        let (started, path) = (Instant::now(), &self.settings.path);
        let saved = checkpoint::write(comm, path, &self.header, progress);
        self.last_save = Instant::now();
        self.spent += started.elapsed();
        if self.settings.interval.is_none() {
            self.interval = DEFAULT_INTERVAL.max(started.elapsed() * WORK_TO_SAVE_RATIO);
        }

        let note = format!("saved {}: {}", path.display(), share_done(progress));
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

/// A digest of each option that changes what is summed, or 0 where the option is not used.
fn question(options: &Options, selection: &Selection) -> Question {
    let if_used = |is_used: bool, digest: u64| if is_used { digest.max(1) } else { 0 };
    let targets = || selection.targets.iter().flatten();
    let weights = selection.weights.iter().flatten().chain(targets().map(|(_, weight)| weight));
    let weights = weights.chain([&selection.scale]).map(|weight| weight.to_bits());
    let weighed = options.vertex_weights.is_some();
    let cutoffs = options.cutoffs.iter().map(|cutoff| cutoff.to_bits());
    Question {
        cutoffs: if_used(!options.cutoffs.is_empty(), digest(cutoffs)),
        targets: if_used(selection.targets.is_some(), digest(targets().map(|&(vertex, _)| vertex))),
        vertex_weights: if_used(weighed, digest(weights)),
        error_bound: match options.sources {
            Sources::Bounded { epsilon, delta, seed } => {
                digest([epsilon.to_bits(), delta.to_bits(), seed].into_iter()).max(1)
            }
            _ => 0,
        },
    }
}

/// The first setting in which two runs differ, in words for the refusal.
fn difference(theirs: &Header, ours: &Header) -> Option<&'static str> {
    let (asked, asking) = (theirs.question, ours.question);
    let checks = [
        (theirs.graph == ours.graph, "another graph, or other weights or direction"),
        (asked.error_bound == asking.error_bound, "another `epsilon`, `delta` or `seed`"),
        (asked.vertex_weights == asking.vertex_weights, "other `vertex_weights`"),
        (asked.targets == asking.targets, "other `targets`"),
        (asked.cutoffs == asking.cutoffs, "another `cutoff`"),
        (theirs.sources == ours.sources, "other sources (`sources`, `sample` or `seed`)"),
        (theirs.schedule == ours.schedule, "another `schedule`"),
        (theirs.normalized == ours.normalized, "another choice of `normalized`"),
        (theirs.edges == ours.edges, "another choice of `edges`"),
        (theirs.endpoints == ours.endpoints, "another choice of `endpoints`"),
        (theirs.reduce == ours.reduce, "another choice of `reduce=false`"),
    ];
    checks.into_iter().find_map(|(same, difference)| (!same).then_some(difference))
}

fn share_done(progress: &Progress) -> String {
    let done = progress.done.iter().filter(|&&done| done).count();
    format!("{done} of {} sources are done", progress.done.len())
}

fn digest(words: impl Iterator<Item = u64>) -> u64 {
    let mut hasher = Xxh3Default::new();
    for word in words {
        hasher.update(&word.to_le_bytes());
    }
    hasher.digest()
}
