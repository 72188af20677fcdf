//! The tickets of integer ids.
//!
//! It is a hash table in which neighbouring ids have neighbouring slots. Dense ids then never
//! collide, and a sorted file reads the table in order. It takes 16 to 24 bytes per vertex.

/// In place of a ticket.
pub(super) const FREE: u32 = u32::MAX;

pub(in crate::formats) struct IdTable {
    /// The id of each ticket.
    ids: Vec<i64>,
    /// Tickets. The length is a power of two, and at least half are free.
    slots: Vec<u32>,
    /// All the ids, ORed. While that is below the table's length, each id is its own slot.
    id_bits: u64,
}

impl IdTable {
    pub(in crate::formats) fn new() -> Self {
        Self { ids: Vec::new(), slots: vec![FREE; 1 << 10], id_bits: 0 }
    }

    pub(in crate::formats) fn ids(&self) -> &[i64] {
        &self.ids
    }

    pub(in crate::formats) fn into_ids(self) -> Vec<i64> {
        self.ids
    }

    #[inline]
    pub(in crate::formats) fn ticket(&mut self, id: i64) -> u32 {
        let slot = self.slot(id);
        if self.slots[slot] != FREE {
            return self.slots[slot];
        }
        let ticket = self.ids.len() as u32;
        self.slots[slot] = ticket;
        self.ids.push(id);
        self.id_bits |= id as u64;
        if self.ids.len() > self.slots.len() / 2 {
            self.grow();
        }
        ticket
    }

    /// The ticket of each id, or `FREE`. Each pass is a loop whose cache misses can overlap.
    pub(super) fn look_up(&self, ids: &[i64]) -> Vec<u32> {
        if self.id_bits < self.slots.len() as u64 {
            return ids.iter().map(|&id| *self.slots.get(id as usize).unwrap_or(&FREE)).collect();
        }
        let mut tickets = vec![FREE; ids.len()];
        let mut probes: Vec<_> = ids.iter().map(|&id| self.home(id)).enumerate().collect();
        let held = |ticket: u32| self.ids[(ticket as usize).min(self.ids.len() - 1)];
        while !probes.is_empty() {
            for &(at, slot) in &probes {
                tickets[at] = self.slots[slot];
            }
            let holders: Vec<i64> = probes.iter().map(|&(at, _)| held(tickets[at])).collect();
            let probed = probes.into_iter().zip(holders);
            let missed =
                probed.filter(|&((at, _), holder)| holder != ids[at] && tickets[at] != FREE);
            probes = missed.map(|((at, slot), _)| (at, self.after(slot, ids[at]))).collect();
        }
        tickets
    }

    fn home(&self, id: i64) -> usize {
        let page = id as u64 >> self.slots.len().trailing_zeros();
        (id as usize).wrapping_add(scatter(page)) & (self.slots.len() - 1)
    }

    /// The slot that holds `id`, or else the free one where it belongs.
    fn slot(&self, id: i64) -> usize {
        let mut slot = self.home(id);
        while self.slots[slot] != FREE && self.ids[self.slots[slot] as usize] != id {
            slot = self.after(slot, id);
        }
        slot
    }

    fn after(&self, slot: usize, id: i64) -> usize {
        slot.wrapping_add(scatter(id as u64) << 1 | 1) & (self.slots.len() - 1)
    }

    #[cold]
    fn grow(&mut self) {
        let length = self.slots.len() * 2;
        self.slots.clear();
        self.slots.resize(length, FREE);
        for (&id, ticket) in self.ids.iter().zip(0..) {
            let mut slot = self.home(id);
            while self.slots[slot] != FREE {
                slot = self.after(slot, id);
            }
            self.slots[slot] = ticket;
        }
    }
}

/// A hash that takes 0 to 0.
fn scatter(value: u64) -> usize {
    let product = u128::from(value) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as usize ^ (product as u64).swap_bytes() as usize
}
