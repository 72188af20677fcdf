//! `--stats`: a run's figures as JSON. Scripts depend on the keys, so none is ever removed.

use std::path::Path;
use std::time::Instant;

use serde::Serialize;
use serde_json::{Map, Value};

use crate::error::Result;
use crate::formats::staged;
use crate::graph::Graph;
use crate::world::{World, peak_resident_bytes};

#[derive(Default, Serialize)]
pub(super) struct Stats {
    pub(super) vertices: u64,
    pub(super) arcs: u64,
    pub(super) sources: u64,
    pub(super) ranks: usize,
    pub(super) replicas: usize,
    pub(super) threads: usize,
    pub(super) schedule: &'static str,
    pub(super) simd: &'static str,
    pub(super) batches: u64,
    pub(super) forward_rounds: u64,
    pub(super) backward_rounds: u64,
    pub(super) messages: u64,
    pub(super) bytes_sent: u64,
    pub(super) seconds: Seconds,
    pub(super) peak_rss_bytes: Vec<u64>,
    /// The keys that only some commands have.
    #[serde(flatten)]
    pub(super) more: Map<String, Value>,
}

/// This rank's time in each phase. The file has the slowest rank's.
#[derive(Default, Serialize)]
pub(super) struct Seconds {
    pub(super) read: f64,
    pub(super) prepare: f64,
    pub(super) compute: f64,
    pub(super) exchange: f64,
    pub(super) write: f64,
}

impl Stats {
    pub(super) fn new(world: &World, graph: &Graph) -> Self {
        Self {
            vertices: graph.vertex_count(),
            arcs: graph.arc_count(),
            ranks: world.ranks(),
            replicas: 1,
            threads: world.threads(),
            ..Self::default()
        }
    }

    pub(super) fn add(&mut self, key: &str, value: impl Into<Value>) {
        self.more.insert(key.to_owned(), value.into());
    }

    pub(super) fn write(mut self, world: &World, path: &Path) -> Result<()> {
        let comm = &world.comm;
        let Seconds { read, prepare, compute, exchange, write } = &mut self.seconds;
        for seconds in [read, prepare, compute, exchange, write] {
            *seconds = comm.max_length(*seconds);
        }
        self.peak_rss_bytes = comm.gather(peak_resident_bytes());
        let json = serde_json::to_string_pretty(&self).expect("plain data serialises") + "\n";
        staged::write_text(comm, path, comm.is_root().then(|| json.into_bytes()))
    }
}

/// The result of `phase`, and the seconds that it took.
pub(super) fn timed<T>(phase: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let started = Instant::now();
    Ok((phase()?, started.elapsed().as_secs_f64()))
}
