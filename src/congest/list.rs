//! The list L_v of Directed-APSP, and its rule: the pair (d, s) leaves in round d + its position.

use bytemuck::{Pod, Zeroable};

use super::model::{Id, Kind, Round, Value};

/// (d_sv, s), in lexicographic order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Pair {
    pub(super) distance: u64,
    pub(super) source: Id,
}

impl Value for Pair {
    const KIND: Kind = Kind::Source;
}

pub(super) struct List {
    /// Sorted. Positions count from 1.
    pairs: Vec<Pair>,
    /// How many pairs have left. By Lemma 1 they are, and stay, the first of the list.
    sent: usize,
}

impl List {
    pub(super) fn of(id: Id) -> Self {
        Self { pairs: vec![Pair { distance: 0, source: id }], sent: 0 }
    }

    pub(super) fn len(&self) -> u64 {
        self.pairs.len() as u64
    }

    /// The pair that leaves in `round`, if there is one.
    pub(super) fn take_due(&mut self, round: Round) -> Option<Pair> {
        let (pair, position) = (*self.pairs.get(self.sent)?, self.sent + 1);
        (pair.distance + position as u64 == round).then(|| {
            self.sent = position;
            pair
        })
    }

    /// The largest distance, once every pair has left.
    pub(super) fn farthest_if_all_sent(&self) -> Option<u64> {
        (self.sent == self.pairs.len()).then(|| self.pairs[self.sent - 1].distance)
    }

    /// Adds a pair that arrives in `round`, in place of its source's pair at distance `former`.
    pub(super) fn insert(&mut self, pair: Pair, former: Option<u64>, round: Round) {
        if let Some(distance) = former {
            self.pairs.remove(self.index_of(Pair { distance, ..pair }));
        }
        let index = self.index_of(pair);
        assert!(pair.distance + index as u64 + 1 > round, "Lemma 1: a pair arrives in time");
        self.pairs.insert(index, pair);
    }

    fn index_of(&self, pair: Pair) -> usize {
        let (sent, waiting) = self.pairs.split_at(self.sent);
        assert!(sent.last() < Some(&pair), "Lemma 3: pairs leave in ascending order");
        sent.len() + waiting.partition_point(|&other| other < pair)
    }
}
