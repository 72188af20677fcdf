//! How much memory a rank may take by default, and how much this process holds.

use std::env;

use rustix::process::{Resource, getrlimit};

use crate::comm::Comm;

#[cfg_attr(not(target_os = "linux"), path = "other.rs")]
#[cfg_attr(target_os = "linux", path = "linux.rs")]
mod system;

/// Assumed on a system that reports nothing.
const FALLBACK_BYTES: u64 = 8 << 30;

/// The memory of this process, in bytes. What the system does not report is 0.
#[derive(Default)]
struct Usage {
    resident: u64,
    peak_resident: u64,
    /// All that is mapped, which `ulimit -v` limits.
    address_space: u64,
    /// The private and writable part of that, which `ulimit -d` limits.
    data: u64,
}

/// Nine tenths of what this rank could hold: its share of the `node`, within its own limits.
/// Like every budget, it includes what the process holds already.
pub(super) fn default_budget(node: &Comm, threads: usize) -> u64 {
    let usage = system::usage();
    let held_by_ranks = node.sum(usage.resident);
    let by_system = system::free_bytes().map(|free| free.saturating_add(held_by_ranks));
    let node_bytes = by_system.into_iter().chain(slurm_limit()).min().unwrap_or(FALLBACK_BYTES);

    let stacks = super::threads::address_space(threads - 1) as u64;
    let limits = [(Resource::As, usage.address_space), (Resource::Data, usage.data)];
    let by_process = limits.into_iter().filter_map(|(resource, used)| {
        let free = getrlimit(resource).current?.saturating_sub(used + stacks);
        Some(free.saturating_add(usage.resident))
    });
    by_process.fold(node_bytes / node.size() as u64, u64::min) / 10 * 9
}

pub(crate) fn resident_bytes() -> u64 {
    system::usage().resident
}

pub(crate) fn peak_resident_bytes() -> u64 {
    system::usage().peak_resident
}

fn slurm_limit() -> Option<u64> {
    // Slurm writes 0 for a job that may have all of a node's memory.
    let number = |name| env::var(name).ok()?.parse::<u64>().ok().filter(|&value| value > 0);
    let by_core = || Some(number("SLURM_MEM_PER_CPU")? * number("SLURM_CPUS_ON_NODE")?);
    Some(number("SLURM_MEM_PER_NODE").or_else(by_core)? << 20)
}
