//! What Linux says of memory: this process's, the machine's, and that of the cgroups above it.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use procfs::process::Process;
use procfs::{Current, Meminfo, ProcessCGroup};

use super::Usage;

/// Parsing all of the status would take as long as scoring a small graph does.
pub(super) fn usage() -> Usage {
    let mut status = String::with_capacity(4096);
    let _ = File::open("/proc/self/status").and_then(|mut file| file.read_to_string(&mut status));
    let bytes = |name: &str| {
        let kibibytes = status.split_once(name)?.1.split_whitespace().next()?;
        Some(kibibytes.parse::<u64>().ok()? << 10)
    };
    let [resident, peak_resident, address_space, data] =
        ["\nVmRSS:", "\nVmHWM:", "\nVmSize:", "\nVmData:"].map(|name| bytes(name).unwrap_or(0));
    Usage { resident, peak_resident, address_space, data }
}

/// The most that can still be taken before the machine or a cgroup runs short.
pub(super) fn free_bytes() -> Option<u64> {
    let machine = Meminfo::current().ok().and_then(|memory| memory.mem_available);
    let groups = Process::myself().and_then(|process| process.cgroups()).into_iter().flatten();
    let mount = Path::new("/sys/fs/cgroup");
    groups.filter_map(|group| free_in_cgroup(mount, &group)).chain(machine).min()
}

/// The names that one version of cgroups gives to a group's figures.
struct Names {
    folder: &'static str,
    /// Above `memory.high` a group is not killed, but is slowed almost to a halt.
    limits: &'static [&'static str],
    usage: &'static str,
    /// The lines of `memory.stat` that count caches, which the kernel gives up on demand.
    caches: &'static [&'static str],
}

const VERSION_1: Names = Names {
    folder: "memory",
    limits: &["memory.limit_in_bytes"],
    usage: "memory.usage_in_bytes",
    caches: &["total_active_file", "total_inactive_file"],
};

const VERSION_2: Names = Names {
    folder: "",
    limits: &["memory.max", "memory.high"],
    usage: "memory.current",
    caches: &["active_file", "inactive_file", "slab_reclaimable"],
};

/// The least that is free in `group` or in any group above it.
fn free_in_cgroup(mount: &Path, group: &ProcessCGroup) -> Option<u64> {
    let names = if group.hierarchy == 0 {
        VERSION_2
    } else if group.controllers.iter().any(|controller| controller == "memory") {
        VERSION_1
    } else {
        return None;
    };
    let groups = Path::new(group.pathname.trim_start_matches('/')).ancestors();
    groups.filter_map(|group| free_in(&mount.join(names.folder).join(group), &names)).min()
}

fn free_in(folder: &Path, names: &Names) -> Option<u64> {
    let read = |name: &str| fs::read_to_string(folder.join(name)).unwrap_or_default();
    let number = |name: &str| read(name).trim().parse::<u64>().ok();
    let limit = names.limits.iter().filter_map(|name| number(name)).min()?;
    let statistics = read("memory.stat");
    let lines = statistics.lines().filter_map(|line| line.split_once(' '));
    let caches = lines.filter(|(name, _)| names.caches.contains(name));
    let cached = caches.filter_map(|(_, bytes)| bytes.parse::<u64>().ok()).sum();
    Some(limit.saturating_sub(number(names.usage).unwrap_or(0).saturating_sub(cached)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fullest_cgroup_above_the_process_decides_and_caches_count_as_free() {
        let mount = tempfile::tempdir().unwrap();
        for (file, content) in [
            ("memory.max", "9000\n"),
            ("job/memory.max", "5000\n"),
            ("job/memory.current", "3000\n"),
            ("job/memory.stat", "anon 1000\nactive_file 500\ninactive_file 1500\n"),
            ("job/step/memory.max", "max\n"),
            ("job/slowed/memory.max", "4500\n"),
            ("job/slowed/memory.high", "2000\n"),
            ("memory/old/memory.limit_in_bytes", "700\n"),
            ("memory/old/memory.usage_in_bytes", "300\n"),
            ("memory/old/memory.stat", "inactive_file 1\ntotal_inactive_file 100\n"),
        ] {
            let path = mount.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, content).unwrap();
        }
        let free = |hierarchy, controller: &str, path: &str| {
            let controllers = vec![controller.to_owned()];
            let group = ProcessCGroup { hierarchy, controllers, pathname: path.to_owned() };
            free_in_cgroup(mount.path(), &group)
        };
        assert_eq!(free(0, "", "/job/step"), Some(4000));
        assert_eq!(free(0, "", "/job/slowed"), Some(2000));
        assert_eq!(free(4, "memory", "/old"), Some(500));
        assert_eq!(free(3, "cpu", "/job"), None);
    }
}
