//! Shares the batches out among replicas and threads.
//!
//! An epoch deals the waiting batches round the replicas, and within a replica threads take them as
//! they come free. The first replica to run out calls a meeting, and what the others have not
//! started is dealt again. So no rank is spent as a dispatcher, and none idles for long. The end of
//! an epoch is also the moment at which a checkpoint can be taken.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use super::Observer;
use super::worker::Worker;
use crate::comm::{Comm, Meeting};
use crate::engine::Source;
use crate::error::{Error, Result};
use crate::plan::Plan;
use crate::world::World;

pub(super) struct Epochs<'a> {
    world: &'a World,
    plan: &'a Plan,
    observer: &'a dyn Observer,
    meeting: Meeting,
    /// One for all batches in flight where they must share their exchanges, or else one for each.
    pub(super) workers: Vec<Worker<'a>>,
    sources: Vec<Source>,
    /// The batches that no replica has started.
    waiting: Vec<Range<usize>>,
}

impl<'a> Epochs<'a> {
    pub(super) fn new(world: &'a World, plan: &'a Plan, observer: &'a dyn Observer) -> Self {
        let in_flight = plan.summary.in_flight;
        let (workers, size) = if plan.group.size() == 1 { (in_flight, 1) } else { (1, in_flight) };
        let worker = |_| Worker::new(plan, size, observer.cancelled());
        let mut workers: Vec<_> = (0..workers).map(worker).collect();
        if observer.wants_trace() {
            workers[0].start_trace();
        }
        let meeting = Meeting::new(&world.comm, plan.group.size());
        Self { world, plan, observer, meeting, workers, sources: Vec::new(), waiting: Vec::new() }
    }

    /// Makes a batch of each `width` of `sources`.
    pub(super) fn take_up(&mut self, sources: Vec<Source>) {
        let width = self.plan.summary.width;
        let starts = (0..sources.len()).step_by(width);
        self.waiting = starts.map(|start| start..sources.len().min(start + width)).collect();
        self.sources = sources;
    }

    pub(super) fn are_over(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Runs batches until a replica runs out or one of its ranks `wants_pause`, and marks their
    /// sources as `done`.
    pub(super) fn run_one(
        &mut self,
        wants_pause: impl Fn() -> bool,
        done: &mut [bool],
    ) -> Result<()> {
        let (group, replicas) = (&self.plan.group, self.plan.summary.replicas);
        let dealt = self.waiting.iter().skip(self.plan.replica(self.world)).step_by(replicas);
        let batches = dealt.map(|batch| &self.sources[batch.clone()]).collect();
        let queue = Queue { batches, ..Queue::default() };
        let (total, observer) = (self.sources.len(), self.observer);
        let before = total - self.waiting.iter().map(Range::len).sum::<usize>();
        // The other replicas are taken to keep pace until the epoch's end shows otherwise.
        let report = |ours: usize| observer.progress(total.min(before + ours * replicas), total);

        let (first, others) = self.workers.split_first_mut().expect("a rank has a thread");
        rayon::in_place_scope(|scope| {
            for worker in others {
                scope.spawn(|_| while queue.serve(&Comm::solo(), worker, &report) {});
            }
            while queue.serve(group, first, &report)
                && !group.any(wants_pause() || self.meeting.is_called())
            {}
            queue.closed.store(true, Relaxed);
        });
        self.meeting.attend();
        self.world.comm.agree(queue.failure.into_inner().map_or(Ok(()), Err))?;

        let taken = self.world.comm.gather(queue.taken.into_inner() as u64);
        for (place, batch) in std::mem::take(&mut self.waiting).into_iter().enumerate() {
            if (place / replicas) as u64 >= taken[place % replicas * group.size()] {
                self.waiting.push(batch);
                continue;
            }
            for source in &self.sources[batch] {
                done[source.index as usize] = true;
            }
        }
        Ok(())
    }
}

/// One replica's batches for an epoch.
#[derive(Default)]
struct Queue<'a> {
    batches: Vec<&'a [Source]>,
    taken: AtomicUsize,
    closed: AtomicBool,
    finished_sources: AtomicUsize,
    failure: OnceLock<Error>,
}

impl Queue<'_> {
    /// Gives `worker` its next batches, and says whether there may be more.
    fn serve(&self, comm: &Comm, worker: &mut Worker, report: &impl Fn(usize)) -> bool {
        if self.closed.load(Relaxed) || self.failure.get().is_some() {
            return false;
        }
        let first = self.taken.fetch_add(worker.size(), Relaxed).min(self.batches.len());
        let batches = &self.batches[first..self.batches.len().min(first + worker.size())];
        if batches.is_empty() {
            return false;
        }
        if let Err(error) = worker.run(comm, batches) {
            self.failure.get_or_init(|| error);
        }
        let sources = batches.iter().map(|batch| batch.len()).sum::<usize>();
        report(self.finished_sources.fetch_add(sources, Relaxed) + sources);
        true
    }
}
