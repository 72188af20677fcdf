//! The memory of one batch.

use super::{Footprint, Share};
use crate::engine::{Goal, Limits, lanes_for};

/// Of the arcs that a breadth-first search visits, about this share is on a shortest path.
const TIGHT_SHARE: f64 = 0.35;

/// What a batch keeps for each vertex.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum State {
    /// A row of counts.
    Wavefront,
    /// Rows of distances and counts.
    Dag,
    /// Those, and a row of predecessors not yet heard.
    Weighted,
    /// A distance and a count for each source.
    Pipelined,
    /// So many nearest sources.
    Nearest(usize),
}

impl State {
    pub(crate) fn has_lanes(self) -> bool {
        !matches!(self, Self::Pipelined | Self::Nearest(_))
    }
}

/// A batch's width, and the entries that a typical vertex sends in it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BatchShape {
    pub(crate) width: usize,
    pub(crate) entries_a_vertex: f64,
}

impl BatchShape {
    /// Before a survey: the distances in a batch vary as they do in a small-world graph.
    pub(crate) fn assumed(width: usize) -> Self {
        Self { width, entries_a_vertex: (width as f64).min(4.0) }
    }
}

impl Footprint<'_> {
    pub(super) fn batch_bytes(&self, share: Share, batch: BatchShape, limits: Limits) -> f64 {
        let buffers = if share.ranks > 1 { 4.0 * limits.piece_bytes as f64 } else { 0.0 };
        let sources = batch.width as f64;
        let kept_from_ghosts = self.kept_bytes_a_lane() * sources * share.ghosts;
        self.search_bytes(share, batch, limits)
            + self.output_bytes(share, sources)
            + kept_from_ghosts
            + buffers
    }

    /// The schedule's state, and the round log.
    fn search_bytes(&self, share: Share, batch: BatchShape, limits: Limits) -> f64 {
        let Share { own, heads, ghosts, arcs, .. } = share;
        let lanes = lanes_for(batch.width, self.weighted) as f64;
        let (row, mask) = (8.0 * lanes, (lanes / 8.0).ceil());

        let counts = if self.goal.needs_counts() { row * heads } else { 0.0 };
        let frontier = (2.0 * mask + 8.0) * own + 8.0 * heads;
        let entries = batch.entries_a_vertex * (heads + ghosts);
        // A block of hubs needs room beyond the arcs that are kept.
        let successors = (TIGHT_SHARE * batch.entries_a_vertex * arcs)
            .min(limits.logged_arcs as f64 + 0.2 * arcs);
        let parents = (0.4 * entries).min(0.5 * successors);
        let wavefront = counts + frontier + (4.0 + mask) * (entries + successors) + 8.0 * parents;

        let two_rows_and_queues = (2.0 * row + 48.0) * own;
        match self.state {
            State::Wavefront => wavefront,
            State::Weighted => wavefront + two_rows_and_queues + mask * arcs,
            State::Dag => two_rows_and_queues + 16.0 * ghosts,
            State::Pipelined => {
                64.0 * own + batch.width as f64 * (16.0 * own + 17.0 * heads + 9.0 * ghosts)
            }
            State::Nearest(count) => (20.0 * count as f64 + 24.0) * own,
        }
    }

    /// The sums, or the tile.
    fn output_bytes(&self, share: Share, sources: f64) -> f64 {
        match self.goal {
            Goal::Scores(scoring) => 16.0 * if scoring.edges { share.arcs } else { share.heads },
            Goal::Tables(_) if matches!(self.state, State::Nearest(_)) => 0.0,
            Goal::Tables(tables) => {
                let distances = if self.weighted { 8.0 } else { 5.0 } * share.own;
                let counts = f64::from(tables.counts) * 8.0 * share.own;
                let sets = 20.0 * share.own + 24.0 * (TIGHT_SHARE * share.arcs).max(share.heads);
                sources * (distances + counts + f64::from(tables.predecessors) * sets)
            }
        }
    }

    /// What the round log keeps of a ghost's numbers: d and σ, σ alone, or nothing.
    fn kept_bytes_a_lane(&self) -> f64 {
        let keeps_distances = matches!(self.state, State::Dag | State::Pipelined);
        match self.goal {
            Goal::Tables(tables) if !tables.predecessors => 0.0,
            _ if keeps_distances => 16.0,
            Goal::Scores(scoring) if scoring.edges => 8.0,
            _ => 0.0,
        }
    }
}
