//! The tickets of integer ids.
//!
//! It is a hash table in which neighbouring ids have neighbouring slots. Dense ids then never collide,
//! and a sorted file reads the table in order. It takes 16 to 24 bytes a vertex.

const FREE: u32 = u32::MAX;

pub(super) struct IdTable {
    /// The id of each ticket.
    ids: Vec<i64>,
    /// Tickets. The length is a power of two, and at least half are free.
    slots: Vec<u32>,
}

impl IdTable {
    pub(super) fn new() -> Self {
        Self { ids: Vec::new(), slots: vec![FREE; 1 << 10] }
    }

    pub(super) fn ids(&self) -> &[i64] {
        &self.ids
    }

    pub(super) fn into_ids(self) -> Vec<i64> {
        self.ids
    }

    #[inline]
    pub(super) fn ticket(&mut self, id: i64) -> u32 {
        let slot = self.slot(id);
        if self.slots[slot] != FREE {
            return self.slots[slot];
        }
        let ticket = self.ids.len() as u32;
        self.slots[slot] = ticket;
        self.ids.push(id);
        if self.ids.len() > self.slots.len() / 2 {
            self.grow();
        }
        ticket
    }

    pub(super) fn contains(&self, id: i64) -> bool {
        self.slots[self.slot(id)] != FREE
    }

    /// The slot that holds `id`, or else the free one where it belongs.
    #[inline]
    fn slot(&self, id: i64) -> usize {
        let scatter = |value: u64| {
            let product = u128::from(value) * 0x9e37_79b9_7f4a_7c15;
            (product >> 64) as usize ^ (product as u64).swap_bytes() as usize
        };
        let mask = self.slots.len() - 1;
        let page = id as u64 >> self.slots.len().trailing_zeros();
        let mut slot = (id as usize).wrapping_add(scatter(page)) & mask;
        while self.slots[slot] != FREE && self.ids[self.slots[slot] as usize] != id {
            slot = slot.wrapping_add(scatter(id as u64) << 1 | 1) & mask;
        }
        slot
    }

    #[cold]
    fn grow(&mut self) {
        let length = self.slots.len() * 2;
        self.slots.clear();
        self.slots.resize(length, FREE);
        for ticket in 0..self.ids.len() {
            let slot = self.slot(self.ids[ticket]);
            self.slots[slot] = ticket as u32;
        }
    }
}
