//! The ways to form batches, ranked by a model of their time.
//!
//! The model rests on counts and on the sizes of the CPU's caches, never on a clock, so the same
//! command on the same machine always makes the same choice. Its constants are fitted to social,
//! web, mesh and random graphs. The optimum is flat: one width too many or too few costs about a
//! tenth.

use std::iter::successors;

use super::Summary;
use super::batching::Arrangement;
use super::caches::Caches;
use super::memory::{Footprint, Shape, Share};
use crate::comm::Comm;
use crate::engine::{Algorithm, Schedule};
use crate::lanes::{BIT_WIDTHS, Kernel, WIDEST};
use crate::technique::Technique;

// Costs, in units of what an entry costs with no lanes.
/// A lane of an entry whose rows are in the core's own cache.
const LANE_COST: f64 = 1.0 / 30.0;
/// What that grows by once the rows have left that cache, and again once they have left the last.
const SPILL_COSTS: [f64; 2] = [0.15, 1.2];
/// Packing an entry for other ranks, and handling it there.
const MESSAGE_COST: f64 = 0.4;
/// An entry of the weighted search, which is also queued and sorted.
const WEIGHTED_COST: f64 = 2.0;
/// The work that a batch does once for each vertex, which only a batch of one source feels.
const VERTEX_COST: f64 = 0.5;
/// A vertex of the scalar kernel, all told.
const SCALAR_COST: f64 = 0.85;
/// Touching a lane's memory for the first time, per vertex.
const FRESH_LANE_COST: f64 = 0.16;

/// Threads that share a batch sort its arcs for each other, and wait for each other.
const SHARING_OVERHEAD: f64 = 1.3;
/// A round keeps a thread busy only if it has this many arcs for it.
const ARCS_PER_BUSY_THREAD: f64 = 8192.0;
/// Where a batch has many rounds that are thinner than that, latency is most of their time, and
/// this many sources should share each exchange.
const SOURCES_PER_THIN_EXCHANGE: usize = 128;

/// A weighted search keeps two or three rows per vertex, so its cache fills sooner.
const WEIGHTED_WIDTH: usize = 16;

pub(super) fn fastest_first(
    comm: &Comm,
    footprint: &Footprint,
    share: Share,
    kernel: Kernel,
    arrangement: &Arrangement,
) -> Vec<Shape> {
    let replicas = comm.size() / share.ranks;
    let model = Model { footprint, share, replicas, caches: Caches::least(comm) };
    let mut shapes = Vec::new();
    for width in widths(footprint, share, kernel) {
        shapes.extend(model.ways_to_run(Shape { width, ..arrangement.shape_at(width, footprint) }));
    }
    shapes.sort_by(|&a, &b| model.time(a).total_cmp(&model.time(b)));
    shapes
}

/// Whether to try counts of single precision first. Those of a shallow graph seldom outgrow it, and
/// in a long run one wasted batch does not matter.
pub(super) fn tries_small_counts(shape: Shape, run: &Summary) -> bool {
    !shape.is_deep() || run.searches >= 16 * shape.width * shape.in_flight * run.replicas
}

/// The widths to choose among, widest first.
fn widths(footprint: &Footprint, share: Share, kernel: Kernel) -> Vec<usize> {
    let (algorithm, sources) = (footprint.algorithm, footprint.sources.max(1));
    let halvings = |widest| successors(Some(widest), |&width| (width > 1).then_some(width / 2));
    match (algorithm, footprint.options.batch.map(|width| width.get().min(sources))) {
        (Algorithm::Nearest(..), _) => vec![sources],
        (_, Some(width)) if width > WIDEST && algorithm.is_packed() => {
            log::warn!("a packed batch holds at most {WIDEST} sources, not {width}");
            vec![WIDEST]
        }
        (Algorithm::Flood, Some(width)) if width > BIT_WIDTHS[0] => {
            log::warn!(
                "a batch for distances holds at most {} sources, not {width}",
                BIT_WIDTHS[0]
            );
            vec![BIT_WIDTHS[0]]
        }
        (_, Some(width)) => vec![width],
        (Algorithm::Flood, None) => BIT_WIDTHS.map(|lanes| lanes.min(sources)).to_vec(),
        (Algorithm::BreadthFirst, None) => {
            let counts = footprint.goal.needs_counts();
            let widest = if counts { kernel.widest_in_registers() } else { WIDEST };
            let enough = algorithm.lanes(sources).min(widest);
            algorithm.lane_counts().iter().rev().copied().filter(|&lanes| lanes <= enough).collect()
        }
        (Algorithm::Weighted | Algorithm::Dag(Schedule::Packed), None) => {
            vec![WEIGHTED_WIDTH.min(sources), 1]
        }
        // Long lists spread an exchange's latency, and short ones stay in cache.
        (_, None) => halvings(sources.min(if share.ranks == 1 { 4 } else { WIDEST })).collect(),
    }
}

struct Model<'a> {
    footprint: &'a Footprint<'a>,
    share: Share,
    replicas: usize,
    caches: Caches,
}

impl Model<'_> {
    /// The batches of one replica.
    fn batches(&self, shape: Shape) -> usize {
        self.footprint.sources.div_ceil(shape.width).div_ceil(self.replicas).max(1)
    }

    /// How many threads a typical round of one batch could keep busy.
    fn busy_threads(&self, shape: Shape) -> f64 {
        self.share.arcs * shape.entries_per_vertex / shape.usual_rounds / ARCS_PER_BUSY_THREAD
    }

    /// `shape` with each number of batches in flight that is worth trying, the most first.
    fn ways_to_run(&self, shape: Shape) -> Vec<Shape> {
        let Footprint { threads, algorithm, options, .. } = *self.footprint;
        let is_thin = self.share.ranks > 1
            && algorithm.is_packed()
            && shape.is_deep()
            && self.busy_threads(shape) < 1.0;
        let wanted = if is_thin { SOURCES_PER_THIN_EXCHANGE / shape.width } else { 1 };
        let most = wanted.next_multiple_of(threads).min(self.batches(shape));
        let fewer = |&batches: &usize| {
            (batches > 1)
                .then(|| if batches > threads { (batches / 2).max(threads) } else { batches / 2 })
        };
        let private = successors(Some(most), fewer).map(|in_flight| Shape { in_flight, ..shape });
        let runs_singly = algorithm == Algorithm::Flood && self.share.ranks > 1;
        let may_be_private =
            threads == 1 || (options.techniques.has(Technique::PrivateBatches) && !runs_singly);
        // In thin rounds the workers of a shared batch would only take turns on one thread.
        let may_share = threads > 1 && (!may_be_private || self.busy_threads(shape) > 1.0);
        let shared = may_share.then_some(Shape { in_flight: 1, threads_share: true, ..shape });
        private.filter(|_| may_be_private).chain(shared).collect()
    }

    /// The time of the run per vertex. It does not tell pipelined widths apart, whose order stands.
    fn time(&self, shape: Shape) -> f64 {
        let (threads, batches) = (self.footprint.threads, self.batches(shape));
        let turns = if shape.threads_share {
            let useful = self.busy_threads(shape).clamp(1.0, threads as f64);
            batches as f64 * SHARING_OVERHEAD / useful
        } else {
            batches.div_ceil(threads.min(shape.in_flight)) as f64
        };
        if !self.footprint.algorithm.is_packed() {
            let idle_factor = turns * threads as f64 / batches as f64;
            return idle_factor.max(SHARING_OVERHEAD * 0.99) / shape.width as f64;
        }
        let lanes = self.footprint.algorithm.lanes(shape.width) as f64;
        turns * shape.entries_per_vertex * self.entry_cost(shape, lanes) + FRESH_LANE_COST * lanes
    }

    fn entry_cost(&self, shape: Shape, lanes: f64) -> f64 {
        if self.footprint.uses_scalar_kernel(self.share, shape) {
            return SCALAR_COST;
        }
        let Caches { private_bytes, shared_bytes } = self.caches;
        // Within a radius, a batch touches only a small part of a deep graph.
        let is_local = self.footprint.goal.reach().is_finite() && shape.is_deep();
        let bytes = if is_local { private_bytes } else { 8.0 * lanes * self.share.heads };
        let missed = |cache_bytes: f64| (1.0 - cache_bytes / bytes).max(0.0);
        let spill =
            SPILL_COSTS[0] * missed(private_bytes) + SPILL_COSTS[1] * missed(shared_bytes / 2.0);
        let has_rows = self.footprint.goal.needs_counts() || self.footprint.is_weighted;
        let lanes_cost = if has_rows { lanes * LANE_COST * (1.0 + spill) } else { 0.0 };
        let entry =
            if self.footprint.algorithm == Algorithm::Weighted { WEIGHTED_COST } else { 1.0 };
        let per_vertex = if shape.width == 1 { VERTEX_COST } else { 0.0 };
        entry + per_vertex + lanes_cost + if self.share.ranks > 1 { MESSAGE_COST } else { 0.0 }
    }
}
