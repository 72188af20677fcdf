//! The accumulation phase of BC (Algorithm 5), which dag-BC and the pebble algorithm share.
//!
//! A vertex passes its dependency on each source back to its predecessors, in a round that comes
//! after those of all its successors.

use bytemuck::{Pod, Zeroable};

use super::model::{Id, Inbox, Kind, Outbox, Program, Round, Value};
use super::paths::{Paths, Table};
use crate::numbers::Wide;

/// The paper's m = (1 + δ_s(v)) / σ_sv, with the source that it belongs to.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Share {
    source: Id,
    per_path: Wide,
}

impl Value for Share {
    const KIND: Kind = Kind::Source;
}

pub(super) struct Accumulation<'a> {
    id: Id,
    table: &'a Table,
    /// (A_sv, s) for the sources still to be sent, latest first.
    schedule: Vec<(u64, Id)>,
    /// δ_s(v), at index s.
    dependencies: Vec<f64>,
    duration: Round,
}

impl<'a> Accumulation<'a> {
    /// Step 5: A_sv = R − τ_sv. Timestamps start at 1, so the times 0 to R − 1 are enough.
    pub(super) fn reversing(id: Id, table: &'a Table, termination_round: Round) -> Self {
        Self::new(id, table, termination_round, |paths| termination_round - paths.timestamp)
    }

    /// Sends for each source at its `time`, from 0 to below `duration`.
    pub(super) fn new(
        id: Id,
        table: &'a Table,
        duration: Round,
        time: impl Fn(&Paths) -> u64,
    ) -> Self {
        let mut schedule: Vec<_> = table.iter().map(|(s, paths)| (time(paths), s)).collect();
        let dependencies = vec![0.0; schedule.last().map_or(0, |&(_, s)| s as usize + 1)];
        schedule.sort_unstable_by(|a, b| b.cmp(a));
        Self { id, table, schedule, dependencies, duration }
    }

    /// BC(v), the sum of δ_s(v) over s ≠ v.
    pub(super) fn betweenness(&self) -> f64 {
        let others = (0..).zip(&self.dependencies).filter(|&(source, _)| source != self.id);
        others.map(|(_, dependency)| dependency).sum()
    }

    fn paths(&self, source: Id) -> &'a Paths {
        self.table.get(source).expect("the source reaches this vertex")
    }
}

impl Program for Accumulation<'_> {
    /// Step 7.
    fn send(&mut self, round: Round, outbox: &mut Outbox) {
        while let Some((_, source)) = self.schedule.pop_if(|(time, _)| *time == round - 1) {
            let paths = self.paths(source);
            let dependency = self.dependencies[source as usize];
            let per_path = Wide::from(1.0 + dependency) / paths.path_count;
            outbox.send(paths.predecessors.iter().copied(), Share { source, per_path });
        }
    }

    /// Steps 8 and 9.
    fn receive(&mut self, _: Round, inbox: &Inbox) {
        for (_, Share { source, per_path }) in inbox.values() {
            let share = self.paths(source).path_count * per_path;
            self.dependencies[source as usize] += share.to_f64();
        }
    }

    /// Step 6.
    fn is_running(&self, round: Round) -> bool {
        round <= self.duration
    }
}
