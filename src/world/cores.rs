//! Sizes a rank's thread pool from its core binding.
//!
//! A launcher may bind each rank to its own cores, bind several to one socket, or bind nothing.
//! One rule covers all three: a core is split evenly among the ranks that may run on it.

use std::num::NonZeroUsize;
use std::{env, thread};

use crate::comm::Comm;

pub(crate) struct CoreShare {
    /// Threads per rank. It is the same on every rank.
    pub(crate) threads: usize,
    /// What is wrong with the binding on this node, and how to mend it.
    pub(crate) advice: Option<String>,
}

impl CoreShare {
    pub(super) fn survey(
        world: &Comm,
        node: &Comm,
        requested: Option<NonZeroUsize>,
        launched: bool,
    ) -> Self {
        let (ours, allotted) = (affinity::current(), allotted_cores());
        let mut users = vec![0; node.max(ours.last().map_or(0, |&core| core as u64 + 1)) as usize];
        for &core in &ours {
            users[core] = 1;
        }
        let users = node.sum_each(&users);
        let share: f64 = ours.iter().map(|&core| 1.0 / users[core] as f64).sum();

        let limit = slurm_count("SLURM_CPUS_PER_TASK").unwrap_or(allotted / node.size());
        let fair = ((share + 1e-6) as usize).min(limit).min(allotted).max(1);
        let threads = world.min(requested.map_or(fair, NonZeroUsize::get) as u64) as usize;

        let reachable = users.iter().filter(|&&ranks| ranks > 0).count();
        let busy = reachable.min(threads * node.size());
        let cure = "start it with `mpirun --bind-to none`, `mpirun --map-by slot:PE=THREADS` or \
                    `srun --cpus-per-task=THREADS`";
        let advice = if !launched || busy >= allotted {
            None
        } else if threads > ours.len() {
            Some(format!(
                "{threads} threads share the {} that a rank is bound to; {cure}",
                cores(ours.len())
            ))
        } else if requested.is_none() {
            Some(format!(
                "{} of this node's {} will stay idle; add ranks, or {cure}",
                allotted - busy,
                cores(allotted)
            ))
        } else {
            None
        };
        Self { threads, advice }
    }
}

fn cores(count: usize) -> String {
    format!("{count} core{}", if count == 1 { "" } else { "s" })
}

fn slurm_count(variable: &str) -> Option<usize> {
    env::var(variable).ok()?.parse().ok()
}

/// The cores that the job may use on this node, whatever the launcher bound this rank to.
fn allotted_cores() -> usize {
    // A thread that asks for every core is granted those of its cpuset, and the standard library
    // then applies the cgroup's quota.
    let probe = super::threads::on_new_thread(|| {
        affinity::ask_for_every_core();
        Ok(available_cores())
    });
    let granted = probe.unwrap_or_else(|_| available_cores());
    granted.min(slurm_count("SLURM_CPUS_ON_NODE").unwrap_or(granted))
}

fn available_cores() -> usize {
    thread::available_parallelism().map_or(1, NonZeroUsize::get)
}

#[cfg(target_os = "linux")]
mod affinity {
    use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

    pub(super) fn current() -> Vec<usize> {
        match sched_getaffinity(None) {
            Ok(set) => (0..CpuSet::MAX_CPU).filter(|&core| set.is_set(core)).collect(),
            Err(_) => (0..super::available_cores()).collect(),
        }
    }

    pub(super) fn ask_for_every_core() {
        let mut set = CpuSet::new();
        for core in 0..CpuSet::MAX_CPU {
            set.set(core);
        }
        // If the system refuses, the present binding stays, and counts as all that is allotted.
        let _ = sched_setaffinity(None, &set);
    }
}

#[cfg(not(target_os = "linux"))]
mod affinity {
    pub(super) fn current() -> Vec<usize> {
        (0..super::available_cores()).collect()
    }

    pub(super) fn ask_for_every_core() {}
}
