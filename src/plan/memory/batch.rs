//! The memory of one batch: its algorithm's state, its logs, its pieces and its sink.

use super::{Footprint, MIB, Share};
use crate::engine::{Algorithm, Goal, Limits, SLICES_PER_THREAD, flood_bytes};
use crate::partition::PartitionSize;
use crate::technique::Technique;

/// Of the arcs that a breadth-first search visits, about this share is on a shortest path.
/// With several sources, twice as many are on one of some source.
const TIGHT_SHARE: f64 = 0.35;
/// The record of one piece in a round log, and the mark of its successors if they are kept.
const PIECE_BYTES: f64 = 24.0;
const MARK_BYTES: f64 = 16.0;
/// In fewer rounds than this, path counts hardly ever outgrow `f64`.
const ROUNDS_TO_OVERFLOW: f64 = 500.0;

/// A way to form batches, and what is expected of them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub(crate) width: usize,
    /// The batches that a rank runs at a time.
    pub(crate) in_flight: usize,
    pub(crate) threads_share: bool,
    /// The entries that a typical vertex sends in a batch.
    pub(crate) entries_per_vertex: f64,
    /// The rounds that a batch is expected to take, and the most that it may.
    pub(crate) usual_rounds: f64,
    pub(crate) most_rounds: f64,
}

impl Footprint<'_> {
    /// One batch with no survey: its distances vary as they do in a graph of such degrees.
    pub(in crate::plan) fn guess_shape(&self, width: usize) -> Shape {
        let rounds = self.guess_rounds();
        Shape {
            width,
            in_flight: 1,
            threads_share: false,
            entries_per_vertex: (width as f64).min(rounds / 4.0).max(1.0),
            usual_rounds: rounds,
            most_rounds: if self.is_weighted { self.vertices } else { rounds * rounds },
        }
    }

    pub(in crate::plan) fn uses_scalar_kernel(&self, share: Share, shape: Shape) -> bool {
        (shape.width, share.ranks, shape.threads_share) == (1, 1, false)
            && self.algorithm.has_scalar_kernel(self.goal, self.options.techniques)
    }

    /// Log and piece sizes for full speed, or the smallest usable ones if `frugal`.
    pub(super) fn limits(&self, share: Share, shape: Shape, frugal: bool) -> Limits {
        // One thread's rows should stay in its first cache. Where others wait for a piece to end, it
        // must be longer, and the rows stay in the second.
        let (piece_bytes, piece_arcs) = match (share.ranks, shape.threads_share) {
            (1, false) => (48 << 10, 16 << 10),
            _ if frugal => (32 << 10, 8 << 10),
            (_, true) => ((256 << 10) * share.ranks.div_ceil(8), 64 << 10),
            (_, false) => ((1 << 20) * share.ranks.div_ceil(16), 256 << 10),
        };
        let row_bytes = 8 * self.algorithm.lanes(shape.width).max(8);
        let keeps_arcs =
            !frugal && self.goal.is_replayed() && self.options.techniques.has(Technique::ArcLog);
        Limits {
            logged_arcs: if keeps_arcs { (0.6 * share.arcs).max(6.0 * MIB) as usize } else { 0 },
            log_bytes: self.log_bytes(share, shape) as usize,
            piece_entries: piece_bytes / row_bytes,
            piece_arcs,
            is_frugal: frugal,
        }
    }

    pub(super) fn batch_bytes(&self, share: Share, shape: Shape, limits: Limits) -> f64 {
        if self.algorithm == Algorithm::Flood {
            let Share { ranks, own, ghosts, arcs, .. } = share;
            let size = PartitionSize { ranks, own, ghosts, arcs, weighted: false };
            let hops =
                (!self.goal.needs_totals_only()).then(|| self.goal.reach().min(self.vertices));
            let all = flood_bytes(size, (shape.width, shape.in_flight, self.threads), hops);
            return all / shape.in_flight as f64;
        }
        let is_scalar = self.uses_scalar_kernel(share, shape) && !limits.is_frugal;
        let may_overflow = shape.most_rounds > ROUNDS_TO_OVERFLOW;
        let needs = self.algorithm.needs(shape.width, self.goal, is_scalar, may_overflow);
        // The scalar kernel lists the shortest-path arcs, and an edge is on one in one direction only.
        let arcs = if is_scalar && !self.is_directed { share.arcs / 2.0 } else { share.arcs };
        let state = needs.per_row * share.own + needs.per_head * share.heads + needs.per_arc * arcs;
        let lanes = self.algorithm.lanes(shape.width) as f64;
        let mask = (lanes / 8.0).ceil();
        let position = if self.goal.scores_edges() { 8.0 } else { 0.0 };

        let mut logs = 0.0;
        if !needs.has_no_log {
            logs += self.log_bytes(share, shape);
        }
        if !needs.has_no_log && !needs.relists_from_distances {
            let entries = shape.entries_per_vertex * (share.heads + share.ghosts);
            let tight_share = if shape.width > 1 { 2.0 * TIGHT_SHARE } else { TIGHT_SHARE };
            let tight = (tight_share * shape.entries_per_vertex * share.arcs).max(entries);
            let arcs = tight.min(limits.logged_arcs as f64);
            logs += (4.0 + mask + position) * arcs + (8.0 + mask) * (0.5 * entries).min(arcs);
            logs += MARK_BYTES * shape.most_rounds.min(arcs).min(share.heads + share.ghosts);
        }

        // Each worker has three recent lists per side, one more to sort if it shares, and three rows per entry.
        let workers = if shape.threads_share { self.threads * SLICES_PER_THREAD } else { 1 } as f64;
        let piece_arcs = (workers * limits.piece_arcs as f64 + self.degree_bound()).min(share.arcs);
        let piece_entries = (workers * limits.piece_entries as f64).min(share.own + share.ghosts);
        let sides = if share.ranks > 1 { 2.0 } else { 1.0 };
        let (lists, rows) = (3.0 * sides + f64::from(shape.threads_share), 3.0 * sides);
        let pieces =
            lists * (4.0 + mask + position) * piece_arcs + rows * 8.0 * lanes * piece_entries;
        let mail = if share.ranks > 1 { 3072.0 * workers * share.ranks as f64 } else { 0.0 };
        state + logs + pieces + mail + self.sink_bytes(share, shape, is_scalar)
    }

    /// The round log, less the successors. It is never less than what one source may need, because a
    /// batch that outgrows it can be halved only so far.
    pub(super) fn log_bytes(&self, share: Share, shape: Shape) -> f64 {
        let (lanes, sources) = (self.algorithm.lanes(shape.width) as f64, shape.width as f64);
        let mask = (lanes / 8.0).ceil();
        let entries = match self.algorithm {
            _ if !self.algorithm.is_packed() => sources,
            Algorithm::Dag(_) => 1.0,
            _ => shape.entries_per_vertex,
        };
        let rows = share.heads + share.ghosts;
        let relists =
            self.algorithm.needs(shape.width, self.goal, false, false).relists_from_distances;
        let kept_numbers = [relists && self.goal.is_replayed(), self.goal.scores_edges()];
        let kept_bytes = 8.0 * kept_numbers.into_iter().map(f64::from).sum::<f64>();
        let requests = if relists { 0.0 } else { (8.0 + mask) * (0.6 * entries).max(1.0) };
        let pieces = shape.most_rounds.min(rows) * if share.ranks > 1 { 1.5 } else { 1.0 };
        (4.0 + mask) * entries * rows
            + (requests + kept_bytes * sources) * share.ghosts
            + PIECE_BYTES * pieces
    }

    /// The quotients and the sums, or the tiles.
    fn sink_bytes(&self, share: Share, shape: Shape, is_scalar: bool) -> f64 {
        match self.goal {
            Goal::Scores(scoring) => {
                let sums = 16.0 * if scoring.edges { share.arcs } else { share.heads };
                let lanes = self.algorithm.lanes(shape.width) * self.algorithm.groups(shape.width);
                sums * scoring.columns() as f64
                    + f64::from(!is_scalar) * 8.0 * lanes as f64 * share.heads
            }
            Goal::Tables(_) if matches!(self.algorithm, Algorithm::Nearest(..)) => 0.0,
            Goal::Tables(tables) if tables.totals_only => 0.0,
            Goal::Tables(tables) => {
                let distances = if self.is_weighted { 8.0 } else { 5.0 } * share.own;
                let counts = f64::from(tables.counts) * 8.0 * share.own;
                let sets = 20.0 * share.own + 24.0 * (TIGHT_SHARE * share.arcs).max(share.heads);
                shape.width as f64 * (distances + counts + f64::from(tables.predecessors) * sets)
            }
        }
    }
}
