//! The memory that a partition takes on one rank, and that making it takes.

use super::shuffle::PIECE_SIZE;

/// The counts of one rank's part of a partition, known or expected.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PartitionSize {
    pub(crate) ranks: usize,
    pub(crate) own: f64,
    pub(crate) ghosts: f64,
    pub(crate) arcs: f64,
    pub(crate) weighted: bool,
}

impl PartitionSize {
    /// What the finished partition holds. A rank is taken to have as many subscriptions as ghosts.
    pub(crate) fn bytes(&self) -> f64 {
        // Per row a vertex and an offset, and per own vertex its row.
        let rows = 16.0 * (self.own + self.ghosts) + 4.0 * self.own;
        // Per own row the offset of its subscribers, and per ghost a subscriber and a home row.
        let links = if self.ranks > 1 { 8.0 * self.own + 12.0 * self.ghosts } else { 0.0 };
        self.arc_bytes() + rows + links
    }

    /// The most that [`super::Partition::build`] holds beyond [`Self::bytes`] and the graph.
    pub(crate) fn building_bytes(&self, threads: usize) -> f64 {
        if self.ranks == 1 {
            // The order of the rows.
            return 4.0 * self.own;
        }
        // The arcs as they were received, with an offset and a place in the order per row. Regions
        // are found before any arc moves, in less than the two copies of the arcs will take.
        let received = self.arc_bytes() + 12.0 * (self.own + self.ghosts);
        let buffers = 128.0 * (PIECE_SIZE * threads) as f64;
        received + buffers
    }

    fn arc_bytes(&self) -> f64 {
        self.arcs * if self.weighted { 12.0 } else { 4.0 }
    }
}
