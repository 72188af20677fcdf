//! Weighted dag-APSP (Algorithm 7), from step 3 on: vertex y settles source x in round ID_x + ℓ(y).
//!
//! Levels rise along every arc, so all offers for x have arrived by then. Ids differ, so no two
//! sources share a round.

use std::mem;

use smallvec::SmallVec;

use super::model::{Inbox, Outbox, Port, Program, Round, Vertex};
use super::paths::{Offer, Paths, Table};
use crate::numbers::ties::longest_tie;

pub(super) struct DagApsp<'a> {
    vertex: &'a Vertex,
    vertex_count: u64,
    level: u64,
    /// For each unsettled source from 1 on, the best offers so far, with their last arc added.
    offers: Vec<SmallVec<[(Port, Offer); 1]>>,
    pub(super) table: Table,
}

impl<'a> DagApsp<'a> {
    pub(super) fn new(vertex: &'a Vertex, vertex_count: u64, level: u64) -> Self {
        let (offers, table) = (vec![SmallVec::new(); vertex_count as usize], Table::of(vertex.id));
        Self { vertex, vertex_count, level, offers, table }
    }
}

fn shortest(offers: &[(Port, Offer)]) -> f64 {
    offers.iter().map(|(_, offer)| offer.distance).fold(f64::INFINITY, f64::min)
}

impl Program for DagApsp<'_> {
    fn send(&mut self, round: Round, outbox: &mut Outbox) {
        // Step 5.
        let Some(source) = round.checked_sub(self.level).filter(|&id| id > 0) else { return };
        // Steps 7 to 10.
        let offers = mem::take(&mut self.offers[source as usize - 1]);
        if !offers.is_empty() {
            let paths = self.table.slot(source).insert(Paths::of_length(shortest(&offers)));
            for (port, offer) in offers {
                paths.add(port, offer.path_count);
            }
        }
        // Step 11, or step 3 if the source is this vertex.
        if self.table.get(source).is_some() {
            outbox.send(self.vertex.outgoing(), self.table.offer(source, round));
        }
    }

    /// Step 6. An offer that is already beaten is dropped at once.
    fn receive(&mut self, _: Round, inbox: &Inbox) {
        for (port, mut offer) in inbox.values::<Offer>() {
            offer.distance += self.vertex.weight(port);
            let offers = &mut self.offers[offer.source as usize - 1];
            let longest = longest_tie(shortest(offers).min(offer.distance));
            offers.retain(|(_, earlier)| earlier.distance <= longest);
            if offer.distance <= longest {
                offers.push((port, offer));
            }
        }
    }

    fn is_running(&self, round: Round) -> bool {
        round <= self.vertex_count + self.level
    }
}
