//! A run's figures: `--stats` as JSON, and `--trace` as CSV. Scripts depend on the keys, so none
//! is ever removed.

use std::path::Path;
use std::time::Instant;

use serde::Serialize;
use serde_json::{Map, Value};

use super::progress::kernel_name;
use crate::comm::Comm;
use crate::error::Result;
use crate::formats::staged;
use crate::graph::Graph;
use crate::run::Report;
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

    pub(super) fn of_run(world: &World, graph: &Graph, report: &Report, read_seconds: f64) -> Self {
        let (comm, Report { plan, counters, traffic, .. }) = (&world.comm, report);
        let mut stats = Self {
            sources: report.sources as u64,
            replicas: plan.replicas,
            schedule: plan.schedule.name(),
            simd: kernel_name(plan),
            batches: comm.sum(counters.batches),
            forward_rounds: comm.sum(counters.forward_rounds),
            backward_rounds: comm.sum(counters.backward_rounds),
            messages: comm.sum(counters.messages),
            bytes_sent: comm.sum(traffic.bytes),
            seconds: Seconds {
                read: read_seconds,
                prepare: report.prepare_seconds,
                compute: report.compute_seconds,
                exchange: traffic.seconds,
                write: report.write_seconds,
            },
            ..Self::new(world, graph)
        };
        stats.add("batch", plan.width);
        stats.add("batches_in_flight", plan.in_flight);
        stats.add("threads_share_batch", plan.threads_share);
        stats.add("searches", plan.searches);
        stats.add("entries_sent", comm.sum(counters.entries_sent));
        stats.add("exchanges", comm.max(traffic.exchanges));
        stats.add("checkpoint_seconds", comm.max_length(report.checkpoint_seconds));
        stats.add("predicted_peak_bytes", plan.predicted_peak_bytes);
        stats.add("rank_bytes_sent", comm.gather(traffic.bytes));
        stats.add("rank_parcels", comm.gather(traffic.parcels));
        stats.add(
            "rank_peers",
            comm.gather(traffic.peers.iter().filter(|&&peer| peer).count() as u64),
        );
        stats.add("rank_arc_visits", comm.gather(counters.arc_visits));
        stats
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

/// `--trace`: for each exchange of the first replica, the most that any of its ranks had of each count.
pub(super) fn write_trace(comm: &Comm, report: &Report, path: &Path) -> Result<()> {
    let replica = comm.split(comm.rank() / (comm.size() / report.plan.replicas));
    let most = replica.max_each(report.traffic.trace.as_deref().unwrap_or_default().as_flattened());
    let mut text = String::from("arc_visits,row_moves,bytes,messages\n");
    for [visits, moves, bytes, messages] in most.as_chunks().0 {
        text += &format!("{visits},{moves},{bytes},{messages}\n");
    }
    staged::write_text(comm, path, comm.is_root().then(|| text.into_bytes()))
}

/// The result of `phase`, and the seconds that it took.
pub(super) fn timed<T>(phase: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let started = Instant::now();
    Ok((phase()?, started.elapsed().as_secs_f64()))
}
