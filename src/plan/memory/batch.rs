//! The memory of one batch: its algorithm's state, its logs, its pieces and its sink.

use super::{Footprint, MIB, Share};
use crate::engine::{Algorithm, Goal, Limits, SLICES_PER_THREAD, arc_bytes, flood_bytes};
use crate::partition::PartitionSize;
use crate::technique::Technique;

/// Of the arcs that a breadth-first search visits, about this share is on a shortest path.
/// With several sources, twice as many are on one of some source.
const TIGHT_SHARE: f64 = 0.35;
/// The record of one piece in a round log, and the mark of its successors if they are kept.
const PIECE_BYTES: f64 = 24.0;
const MARK_BYTES: f64 = 8.0;
/// Beyond this, the memory that a list of shortest-path arcs takes is worth more than listing them
/// twice, which costs about a tenth of the time.
const LONG_LIST_BYTES: f64 = 64.0 * MIB;
/// A search of more rounds than this is deep.
const MANY_ROUNDS: f64 = 32.0;
/// What the five large tables of a lone batch leave unused of their last huge pages.
const HUGE_PAGE_SLACK: f64 = 8.0 * MIB;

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

impl Shape {
    pub(crate) fn is_deep(self) -> bool {
        self.usual_rounds > MANY_ROUNDS
    }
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

    /// Whether `shape` runs as lone batches. They keep all of their shortest-path arcs, which in a
    /// large and shallow graph takes much memory and saves little time. And they round otherwise
    /// than threads that share a batch do, while a fixed width must give the same bits with both.
    fn is_lone(&self, share: Share, shape: Shape) -> bool {
        share.ranks == 1
            && !shape.threads_share
            && self.options.batch.is_none_or(|width| width.get() == 1)
            && self.algorithm.has_lone_batches(self.goal, self.options.techniques)
            && (self.list_bytes(share, shape) <= LONG_LIST_BYTES || shape.is_deep())
    }

    pub(in crate::plan) fn uses_scalar_kernel(&self, share: Share, shape: Shape) -> bool {
        shape.width == 1
            && self.is_lone(share, shape)
            && Algorithm::has_scalar_kernel(self.goal, self.options.techniques)
    }

    /// A list of all the shortest-path arcs of one batch.
    fn list_bytes(&self, share: Share, shape: Shape) -> f64 {
        let tight_share = if shape.width > 1 { 2.0 * TIGHT_SHARE } else { TIGHT_SHARE };
        let per_entry = (tight_share * share.arcs).max(share.heads + share.ghosts);
        self.arc_bytes(shape) * shape.entries_per_vertex * per_entry
    }

    fn arc_bytes(&self, shape: Shape) -> f64 {
        arc_bytes(self.algorithm.lanes(shape.width), self.goal) as f64
    }

    /// Log and piece sizes for full speed, or the smallest usable ones if `frugal`.
    pub(super) fn limits(&self, share: Share, shape: Shape, frugal: bool) -> Limits {
        // A piece's rows should stay in the core's own caches, and it must be long enough to repay
        // the wait for other threads or ranks.
        let (piece_bytes, piece_arcs) = match (share.ranks, shape.threads_share) {
            _ if frugal => (32 << 10, 8 << 10),
            (1, false) => (256 << 10, 16 << 10),
            (_, true) => ((256 << 10) * share.ranks.div_ceil(8), 64 << 10),
            (_, false) => ((1 << 20) * share.ranks.div_ceil(16), 256 << 10),
        };
        let row_bytes = 8 * self.algorithm.lanes(shape.width).max(8);
        let keeps_arcs = !frugal
            && self.goal.is_replayed()
            && self.options.techniques.has(Technique::ArcLog)
            && self.list_bytes(share, shape) <= LONG_LIST_BYTES;
        let kept_bytes = if keeps_arcs { LONG_LIST_BYTES } else { 0.0 };
        let is_lone = !frugal && self.is_lone(share, shape);
        let log_bytes =
            if is_lone { self.list_bytes(share, shape) } else { self.log_bytes(share, shape) };
        Limits {
            logged_arcs: (kept_bytes / self.arc_bytes(shape)) as usize,
            log_bytes: log_bytes as usize,
            piece_entries: piece_bytes / row_bytes,
            piece_arcs,
            is_lone,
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
        let needs = self.algorithm.needs(shape.width, self.goal);
        let state =
            needs.per_row * share.own + needs.per_head * share.heads + needs.per_arc * share.arcs;
        if limits.is_lone {
            // The entries of a round, two lists of rows and a mask.
            let lists = 24.0 * share.heads + HUGE_PAGE_SLACK.min(1024.0 * share.heads);
            // One source alone may list every arc, or every edge in one direction.
            let arcs = if self.is_directed { share.arcs } else { share.arcs / 2.0 };
            let list = self.list_bytes(share, shape).max(self.arc_bytes(shape) * arcs);
            return state + lists + list + self.sink_bytes(share, shape);
        }
        let lanes = self.algorithm.lanes(shape.width) as f64;

        let mut logs = 0.0;
        if !needs.has_no_log {
            logs += self.log_bytes(share, shape);
        }
        if !needs.has_no_log && !needs.relists_from_distances && limits.logged_arcs > 0 {
            logs += self.list_bytes(share, shape);
            logs += MARK_BYTES * shape.most_rounds.min(share.heads + share.ghosts);
        }

        // Each worker has three recent lists per side, one more to sort if it shares, and three
        // rows per entry.
        let workers = if shape.threads_share { self.threads * SLICES_PER_THREAD } else { 1 } as f64;
        let piece_arcs = (workers * limits.piece_arcs as f64 + self.degree_bound()).min(share.arcs);
        let piece_entries = (workers * limits.piece_entries as f64).min(share.own + share.ghosts);
        let sides = if share.ranks > 1 { 2.0 } else { 1.0 };
        let (lists, rows) = (3.0 * sides + f64::from(shape.threads_share), 3.0 * sides);
        let pieces =
            lists * self.arc_bytes(shape) * piece_arcs + rows * 8.0 * lanes * piece_entries;
        let mail = if share.ranks > 1 { 3072.0 * workers * share.ranks as f64 } else { 0.0 };
        state + logs + pieces + mail + self.sink_bytes(share, shape)
    }

    /// The round log, less the successors. It is never less than what one source may need, because
    /// a batch that outgrows it can be halved only so far.
    pub(super) fn log_bytes(&self, share: Share, shape: Shape) -> f64 {
        let (lanes, sources) = (self.algorithm.lanes(shape.width) as f64, shape.width as f64);
        let mask = (lanes / 8.0).ceil();
        let entries = match self.algorithm {
            _ if !self.algorithm.is_packed() => sources,
            Algorithm::Dag(_) => 1.0,
            _ => shape.entries_per_vertex,
        };
        let rows = share.heads + share.ghosts;
        let relists = self.algorithm.needs(shape.width, self.goal).relists_from_distances;
        let kept_numbers = [relists && self.goal.is_replayed(), self.goal.scores_edges()];
        let kept_bytes = 8.0 * kept_numbers.into_iter().map(f64::from).sum::<f64>();
        // The lanes that are asked of this rank, and those that it asks for.
        let requests = if relists { 0.0 } else { 2.0 * (8.0 + mask) * (0.6 * entries).max(1.0) };
        let pieces = shape.most_rounds.min(rows) * if share.ranks > 1 { 1.5 } else { 1.0 };
        (4.0 + mask) * entries * rows
            + (requests + kept_bytes * sources) * share.ghosts
            + PIECE_BYTES * pieces
    }

    /// The quotients and the sums, or the tiles.
    fn sink_bytes(&self, share: Share, shape: Shape) -> f64 {
        match self.goal {
            Goal::Scores(scoring) => {
                let sums = 16.0 * if scoring.edges { share.arcs } else { share.heads };
                let lanes = self.algorithm.lanes(shape.width) * self.algorithm.groups(shape.width);
                sums * scoring.columns() as f64 + 8.0 * lanes as f64 * share.heads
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
