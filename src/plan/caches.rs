//! How much cache a core of this machine has, as Linux reports it.

use std::fs;
use std::sync::LazyLock;

use crate::comm::Comm;

/// Assumed where the system does not say.
const USUAL: Caches = Caches { private_bytes: (1 << 20) as f64, shared_bytes: (8 << 20) as f64 };

#[derive(Clone, Copy)]
pub(super) struct Caches {
    /// The second level.
    pub(super) private_bytes: f64,
    /// One CPU's share of the third.
    pub(super) shared_bytes: f64,
}

impl Caches {
    /// The smallest of any rank, since all of them must plan alike.
    pub(super) fn least(comm: &Comm) -> Self {
        // Reading these takes longer than scoring a tiny graph, so a process does it once.
        static REPORTED: LazyLock<[Option<f64>; 2]> = LazyLock::new(|| [2, 3].map(bytes_per_cpu));
        let private_bytes = REPORTED[0].unwrap_or(USUAL.private_bytes);
        let shared_bytes = REPORTED[1].unwrap_or(USUAL.shared_bytes).max(private_bytes);
        Self {
            private_bytes: comm.min_length(private_bytes),
            shared_bytes: comm.min_length(shared_bytes),
        }
    }
}

fn bytes_per_cpu(level: usize) -> Option<f64> {
    let read = |index: usize, name: &str| {
        fs::read_to_string(format!("/sys/devices/system/cpu/cpu0/cache/index{index}/{name}")).ok()
    };
    // The first level has two caches, so no later one comes before the index of its own number.
    let is_of_level =
        |index| read(index, "level").is_some_and(|text| text.trim().parse() == Ok(level));
    let index = (level..8).find(|&index| is_of_level(index))?;
    let kibibytes: f64 = read(index, "size")?.trim().strip_suffix('K')?.parse().ok()?;
    let digits = read(index, "shared_cpu_map")?;
    let cpus: u32 =
        digits.chars().filter_map(|digit| digit.to_digit(16)).map(u32::count_ones).sum();
    Some(1024.0 * kibibytes / f64::from(cpus.max(1))).filter(|&bytes| bytes > 0.0)
}
