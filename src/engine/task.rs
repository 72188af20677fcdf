//! What the engine is asked to do, and how much work it did.

use std::ops::AddAssign;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use bytemuck::{Pod, Zeroable};

use super::algorithm::Algorithm;
use super::slices::Slices;
use crate::graph::TieWatch;
use crate::lanes::Kernel;
use crate::partition::Partition;
use crate::technique::Techniques;

/// What a run is for.
#[derive(Clone)]
pub(crate) enum Goal {
    Scores(Scoring),
    Tables(Tables),
}

#[derive(Clone)]
pub(crate) struct Scoring {
    pub(crate) edges: bool,
    /// Counts a path for its target too. For its source, see [`Source::own_share`].
    pub(crate) endpoints: bool,
    /// Each radius gets its own scores, from the pairs whose distance is at most that. There is at
    /// least one, which may be infinite.
    pub(crate) radii: Vec<f64>,
    /// If not 0, the square of each source's term is added up as well, times this.
    pub(crate) square_scale: f64,
    /// The weight β of each own row as a target. Empty if all are 1.
    pub(crate) target_weights: Vec<f64>,
    /// Present if sources have been moved on a graph whose ties could be in doubt.
    pub(crate) tie_watch: Option<Arc<TieWatch>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Tables {
    pub(crate) counts: bool,
    pub(crate) predecessors: bool,
    /// A vertex at a greater distance counts as unreachable. It may be infinite.
    pub(crate) radius: f64,
    /// Only [`Tile::totals_of`](crate::graph::Tile::totals_of) is wanted, so no cells need be kept.
    pub(crate) totals_only: bool,
    /// The sources must run in their own order, even if another would be faster.
    pub(crate) in_order: bool,
}

impl Tables {
    /// Distances up to `radius`, and nothing more.
    pub(crate) fn of_distances(radius: f64) -> Self {
        Self { counts: false, predecessors: false, radius, totals_only: false, in_order: false }
    }
}

impl Scoring {
    /// The lists of sums: one for each radius, and then as many for the squares if there are any.
    pub(crate) fn columns(&self) -> usize {
        self.radii.len() * if self.square_scale > 0.0 { 2 } else { 1 }
    }

    #[inline(always)]
    pub(super) fn target_weight(&self, row: u32) -> f64 {
        self.target_weights.get(row as usize).copied().unwrap_or(1.0)
    }
}

impl Goal {
    pub(crate) fn needs_counts(&self) -> bool {
        !matches!(self, Self::Tables(Tables { counts: false, .. }))
    }

    pub(crate) fn needs_distances_only(&self) -> bool {
        matches!(self, Self::Tables(Tables { counts: false, predecessors: false, .. }))
    }

    /// Whether the shortest-path arcs are needed again after the forward pass.
    pub(crate) fn is_replayed(&self) -> bool {
        !matches!(self, Self::Tables(Tables { predecessors: false, .. }))
    }

    pub(crate) fn needs_totals_only(&self) -> bool {
        matches!(self, Self::Tables(Tables { totals_only: true, .. }))
    }

    pub(crate) fn keeps_order(&self) -> bool {
        matches!(self, Self::Tables(Tables { in_order: true, .. }))
    }

    pub(crate) fn scores_edges(&self) -> bool {
        matches!(self, Self::Scores(Scoring { edges: true, .. }))
    }

    pub(crate) fn tie_watch(&self) -> Option<&TieWatch> {
        if let Self::Scores(scoring) = self { scoring.tie_watch.as_deref() } else { None }
    }

    /// The greatest distance that a search need go.
    pub(crate) fn reach(&self) -> f64 {
        match self {
            Self::Scores(scoring) => scoring.radii.iter().copied().fold(0.0, f64::max),
            Self::Tables(tables) => tables.radius,
        }
    }
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Source {
    pub(crate) vertex: u64,
    /// How many of the user's sources it stands for.
    pub(crate) weight: f64,
    /// How many times the paths that start here count for this vertex itself.
    pub(crate) own_share: f64,
    /// Its place in the run's list of sources.
    pub(crate) index: u32,
    /// The rounds by which a packed breadth-first search starts late, to keep step with its batch.
    pub(crate) delay: u32,
}

impl Source {
    pub(crate) fn new(vertex: u64) -> Self {
        Self { vertex, weight: 1.0, own_share: 0.0, index: 0, delay: 0 }
    }
}

/// Bounds on the memory of one batch.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    /// Shortest-path arcs kept from the forward pass for the backward one.
    pub(crate) logged_arcs: usize,
    /// The rest of the round log. A batch that needs more runs again in halves.
    pub(crate) log_bytes: usize,
    /// The entries of one worker's piece, counted once more for each rank that they go to.
    pub(crate) piece_entries: usize,
    /// The arcs of one worker's piece. A piece may pass either limit by a few entries.
    pub(crate) piece_arcs: usize,
    /// Whether it is a [lone batch](super::lone), whose log is a list of all its shortest-path
    /// arcs.
    pub(crate) is_lone: bool,
}

/// Everything that stays the same from batch to batch.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub(crate) partition: &'a Partition,
    pub(crate) slices: &'a Slices,
    pub(crate) algorithm: Algorithm,
    /// For [`Algorithm::Dag`], the level of each own row in the longest length tree.
    pub(crate) levels: &'a [u32],
    pub(crate) goal: &'a Goal,
    pub(crate) kernel: Kernel,
    pub(crate) techniques: Techniques,
    pub(crate) limits: Limits,
    /// Whether path counts are likely enough to fit an `f32` for that to be tried first.
    pub(crate) tries_small_counts: bool,
    /// The least weight in the graph.
    pub(crate) lightest: f64,
    /// Set, on any rank, to give up the run.
    pub(crate) cancelled: &'a AtomicBool,
}

/// Work done. Batches and rounds are those of the rank's whole group; the rest is its own.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counters {
    pub(crate) batches: u64,
    pub(crate) forward_rounds: u64,
    pub(crate) backward_rounds: u64,
    pub(crate) entries_sent: u64,
    /// Entries and returned sums that went to other ranks.
    pub(crate) messages: u64,
    pub(crate) arc_visits: u64,
    /// Rows of counts or sums that were added along an arc, or moved to or from a message.
    pub(crate) row_moves: u64,
    /// Sources that a hierarchy left to a plain search.
    pub(crate) declined: u64,
}

impl AddAssign for Counters {
    fn add_assign(&mut self, other: Self) {
        self.batches += other.batches;
        self.forward_rounds += other.forward_rounds;
        self.backward_rounds += other.backward_rounds;
        self.entries_sent += other.entries_sent;
        self.messages += other.messages;
        self.arc_visits += other.arc_visits;
        self.row_moves += other.row_moves;
        self.declined += other.declined;
    }
}
