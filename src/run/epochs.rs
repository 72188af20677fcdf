//! Shares the batches out among replicas and threads.
//!
//! An epoch deals the waiting batches round the replicas, and within a replica threads take them as
//! they come free. The first replica to run out rings a bell, and what the others have not started
//! is dealt again. So nobody idles for longer than a batch, and no rank is spent as a dispatcher.
//! The end of an epoch is also the moment at which a checkpoint can be taken.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use super::Observer;
use crate::comm::{Bell, Comm};
use crate::engine::{Crew, Goal, Source};
use crate::error::{Error, Result};
use crate::plan::Plan;
use crate::world::World;

pub(super) struct Epochs<'a> {
    world: &'a World,
    plan: &'a Plan,
    bell: Bell<'a>,
    /// One with a batch for each thread where the graph is partitioned, or else one a thread.
    pub(super) crews: Vec<Crew<'a>>,
    waiting: Vec<&'a [Source]>,
}

impl<'a> Epochs<'a> {
    pub(super) fn new(world: &'a World, plan: &'a Plan, goal: &'a Goal) -> Self {
        let (threads, width) = (plan.summary.threads, plan.summary.width);
        let (crews, size) = if plan.group.size() == 1 { (threads, 1) } else { (1, threads) };
        Self {
            world,
            plan,
            bell: Bell::new(&world.comm, plan.group.size()),
            crews: (0..crews).map(|_| Crew::new(plan.task(goal), width, size)).collect(),
            waiting: plan.sources.chunks(width).collect(),
        }
    }

    pub(super) fn waiting(&self) -> impl Iterator<Item = &Source> {
        self.waiting.iter().copied().flatten()
    }

    pub(super) fn are_over(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Runs batches until a replica runs out, or one of its ranks `wants_pause`.
    pub(super) fn run_one(
        &mut self,
        observer: &dyn Observer,
        wants_pause: impl Fn() -> bool,
    ) -> Result<()> {
        let (group, replicas) = (&self.plan.group, self.plan.summary.replicas);
        let dealt =
            self.waiting.iter().copied().skip(self.plan.replica(self.world)).step_by(replicas);
        let queue = Queue { batches: dealt.collect(), ..Queue::default() };
        let total = self.plan.sources.len();
        let before = total - self.waiting().count();
        // The other replicas are taken to keep pace until the epoch's end shows otherwise.
        let report = |ours: usize| observer.progress(total.min(before + ours * replicas));

        let (first, others) = self.crews.split_first_mut().expect("a rank has a thread");
        rayon::in_place_scope(|scope| {
            for crew in others {
                scope.spawn(|_| while queue.serve(&Comm::solo(), crew, &report) {});
            }
            while queue.serve(group, first, &report)
                && !group.any(wants_pause() || self.bell.is_ringing())
            {}
            queue.closed.store(true, Relaxed);
        });
        self.bell.ring();
        self.bell.meet();
        self.world.comm.agree(queue.failure.into_inner().map_or(Ok(()), Err))?;

        let taken = self.world.comm.gather(queue.taken.into_inner() as u64);
        let is_left =
            |place: usize| (place / replicas) as u64 >= taken[place % replicas * group.size()];
        let places = self.waiting.iter().enumerate();
        self.waiting =
            places.filter(|&(place, _)| is_left(place)).map(|(_, &batch)| batch).collect();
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
    /// Gives `crew` its next batches, and says whether there may be more.
    fn serve(&self, comm: &Comm, crew: &mut Crew, report: &impl Fn(usize)) -> bool {
        if self.closed.load(Relaxed) || self.failure.get().is_some() {
            return false;
        }
        let first = self.taken.fetch_add(crew.size(), Relaxed).min(self.batches.len());
        let batches = &self.batches[first..self.batches.len().min(first + crew.size())];
        if batches.is_empty() {
            return false;
        }
        if let Err(error) = crew.run(comm, batches) {
            self.failure.get_or_init(|| error);
        }
        let sources = batches.iter().map(|batch| batch.len()).sum::<usize>();
        report(self.finished_sources.fetch_add(sources, Relaxed) + sources);
        true
    }
}
