//! How much memory the job may take on this node, and how much this process holds.

use std::path::Path;
use std::{env, fs};

/// Assumed on a system that reports nothing.
const FALLBACK_BYTES: u64 = 8 << 30;

/// Nine tenths of the least that the machine, the cgroup and Slurm allow.
pub(super) fn node_bytes() -> u64 {
    let limits = [proc_field("/proc/meminfo", "MemAvailable:"), cgroup_limit(), slurm_limit()];
    limits.into_iter().flatten().min().unwrap_or(FALLBACK_BYTES) / 10 * 9
}

pub(crate) fn resident_bytes() -> u64 {
    proc_field("/proc/self/status", "VmRSS:").unwrap_or(0)
}

pub(crate) fn peak_resident_bytes() -> u64 {
    proc_field("/proc/self/status", "VmHWM:").unwrap_or(0)
}

/// The bytes of a line such as `VmRSS:  1234 kB`.
fn proc_field(file: &str, name: &str) -> Option<u64> {
    let text = fs::read_to_string(file).ok()?;
    let value = text.lines().find_map(|line| line.strip_prefix(name))?;
    Some(value.split_whitespace().next()?.parse::<u64>().ok()? << 10)
}

fn cgroup_limit() -> Option<u64> {
    limit_under(Path::new("/sys/fs/cgroup"), &fs::read_to_string("/proc/self/cgroup").ok()?)
}

/// The tightest limit on this process's cgroup or any above it, in cgroups version 1 or 2.
fn limit_under(mount: &Path, memberships: &str) -> Option<u64> {
    let limits = memberships.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (root, file) = match controllers {
            "" => (mount.to_owned(), "memory.max"),
            "memory" => (mount.join("memory"), "memory.limit_in_bytes"),
            _ => return None,
        };
        let limits = Path::new(group).ancestors().filter_map(|group| {
            fs::read_to_string(root.join(group).join(file)).ok()?.trim().parse::<u64>().ok()
        });
        limits.min()
    });
    limits.min()
}

fn slurm_limit() -> Option<u64> {
    // Slurm writes 0 for a job that may have all of a node's memory.
    let number = |name| env::var(name).ok()?.parse::<u64>().ok().filter(|&value| value > 0);
    let by_core = || Some(number("SLURM_MEM_PER_CPU")? * number("SLURM_CPUS_ON_NODE")?);
    Some(number("SLURM_MEM_PER_NODE").or_else(by_core)? << 20)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_cgroup_above_the_process_sets_the_limit() {
        let mount = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("job/step/memory.max", "max\n"),
            ("job/memory.max", "5000\n"),
            ("memory.max", "9000\n"),
            ("memory/old/memory.limit_in_bytes", "700\n"),
        ] {
            let path = mount.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, limit).unwrap();
        }
        assert_eq!(limit_under(mount.path(), "0::/job/step\n"), Some(5000));
        assert_eq!(limit_under(mount.path(), "3:cpu:/job\n4:memory:/old\n"), Some(700));
        assert_eq!(limit_under(mount.path(), "3:cpu:/job\n"), None);
    }
}
