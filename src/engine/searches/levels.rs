//! The timetable of the paper's method for weighted DAGs: τ = id + level(v), where the groups of a
//! batch have the ids 1, 2, and so on.
//!
//! With one source per group this is the paper's. With all of them in one group it is `packed`.

use super::Needs;
use super::relax::{self, Timetable};
use crate::engine::round_log::Entry;
use crate::lanes::Mask;

pub(in crate::engine) fn needs(cells: f64, lanes: f64) -> Needs {
    let needs = relax::needs(cells, lanes);
    Needs { per_row: needs.per_row + cells * ((lanes / 8.0).ceil() + 4.0) + 4.0, ..needs }
}

const END_OF_CHAIN: u32 = u32::MAX;

pub(in crate::engine) struct Levels<'a, M> {
    /// The level of each row in the longest length tree.
    levels: &'a [u32],
    group_bits: u32,
    /// The lanes of each cell that have been reached and have not left.
    reached: Vec<M>,
    /// The cells that leave in a round are a chain: the first of each round, and the next of each.
    first_due: Vec<u32>,
    next_due: Vec<u32>,
    waiting: usize,
}

impl<'a, M: Mask> Levels<'a, M> {
    pub(in crate::engine) fn new(levels: &'a [u32], group_bits: u32) -> Self {
        let cells = levels.len() << group_bits;
        let last_round = levels.iter().max().map_or(0, |&level| level as usize) + (1 << group_bits);
        Self {
            levels,
            group_bits,
            reached: bytemuck::zeroed_vec(cells),
            first_due: vec![END_OF_CHAIN; last_round + 1],
            next_due: vec![0; cells],
            waiting: 0,
        }
    }
}

impl<M: Mask> Timetable<M> for Levels<'_, M> {
    #[inline(always)]
    fn offer(&mut self, cell: usize, lanes: u64, _: f64) {
        let reached = &mut self.reached[cell];
        if reached.bits() == 0 {
            let id = (cell & ((1 << self.group_bits) - 1)) + 1;
            let round = id + self.levels[cell >> self.group_bits] as usize;
            self.next_due[cell] = std::mem::replace(&mut self.first_due[round], cell as u32);
            self.waiting += 1;
        }
        *reached = M::from_bits(reached.bits() | lanes);
    }

    fn depart(&mut self, round: u32, _: &[f64], entries: &mut Vec<Entry<M>>) -> bool {
        let first = self.first_due.get_mut(round as usize);
        let mut cell = first.map_or(END_OF_CHAIN, |first| std::mem::replace(first, END_OF_CHAIN));
        while cell != END_OF_CHAIN {
            let lanes = std::mem::replace(&mut self.reached[cell as usize], M::zeroed());
            entries.push(Entry { cell, lanes });
            self.waiting -= 1;
            cell = self.next_due[cell as usize];
        }
        self.waiting > 0
    }
}
