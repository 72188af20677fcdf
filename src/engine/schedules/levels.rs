//! The paper's method for weighted DAGs: algorithm LLT, and the timetable that its levels give.

use super::relax::{GroupLanes, Timetable};
use crate::engine::program::{Block, Entry, Program, Received};
use crate::lanes::Mask;
use crate::partition::Partition;

/// Algorithm LLT, a delayed BFS: a vertex speaks once it has heard from all of its incoming arcs.
///
/// Every vertex with no incoming arc starts at once, as the children of the virtual source do. The
/// last message to arrive carries the greatest level, so a level is the round less one, and the
/// messages need no content. A vertex on or behind a cycle never speaks.
pub(crate) struct LongestLengthTree<'a> {
    partition: &'a Partition,
    unheard: Vec<u32>,
    ready: Vec<u32>,
    levels: Vec<Option<u32>>,
}

impl<'a> LongestLengthTree<'a> {
    pub(crate) fn new(partition: &'a Partition) -> Self {
        let mut unheard = vec![0; partition.own_count];
        partition.heads.iter().for_each(|&head| unheard[head as usize] += 1);
        let ready =
            (0..).zip(&unheard).filter(|&(_, &arcs)| arcs == 0).map(|(row, _)| row).collect();
        Self { partition, unheard, ready, levels: vec![None; partition.own_count] }
    }

    /// The level of each own row, if each has one.
    pub(crate) fn into_levels(self) -> Option<Vec<u32>> {
        self.levels.into_iter().collect()
    }
}

impl Program for LongestLengthTree<'_> {
    type Lanes = ();

    fn depart(&mut self, round: u32, entries: &mut Vec<Entry<()>>) -> bool {
        for row in self.ready.drain(..) {
            self.levels[row as usize] = Some(round - 1);
            entries.push(Entry { row, lanes: () });
        }
        false
    }

    fn push(&mut self, block: Block<()>, _: Received) {
        for entry in block.entries {
            for &head in &self.partition.heads[self.partition.span(entry.row)] {
                self.unheard[head as usize] -= 1;
                if self.unheard[head as usize] == 0 {
                    self.ready.push(head);
                }
            }
        }
    }
}

/// The timetable τ = id + level(v), where the groups of a batch have the ids 1, 2, and so on.
///
/// With one source a group this is the paper's. With all of them in one group it is `packed`.
pub(crate) struct Levels<'a, M> {
    levels: &'a [u32],
    groups: usize,
    /// The lanes of each cell that have been reached and have not left.
    reached: Vec<M>,
    /// The (row, group) that leave in each round.
    due: Vec<Vec<(u32, u32)>>,
    waiting: usize,
}

impl<'a, M: Mask> Levels<'a, M> {
    pub(crate) fn new(levels: &'a [u32], groups: usize) -> Self {
        let last_round = levels.iter().max().map_or(0, |&level| level as usize) + groups;
        let (reached, due) =
            (bytemuck::zeroed_vec(levels.len() * groups), vec![Vec::new(); last_round + 1]);
        Self { levels, groups, reached, due, waiting: 0 }
    }
}

impl<M: Mask> Timetable<M> for Levels<'_, M> {
    #[inline(always)]
    fn offer(&mut self, row: u32, group: usize, mask: u64, _: f64) {
        let reached = &mut self.reached[row as usize * self.groups + group];
        if reached.bits() == 0 {
            self.due[group + 1 + self.levels[row as usize] as usize].push((row, group as u32));
            self.waiting += 1;
        }
        *reached = M::from_bits(reached.bits() | mask);
    }

    fn depart(&mut self, round: u32, _: &[f64], entries: &mut Vec<Entry<GroupLanes<M>>>) -> bool {
        for (row, group) in
            self.due.get_mut(round as usize).into_iter().flat_map(|due| due.drain(..))
        {
            let reached = &mut self.reached[row as usize * self.groups + group as usize];
            let mask = std::mem::replace(reached, M::zeroed());
            entries.push(Entry { row, lanes: GroupLanes { group, mask } });
            self.waiting -= 1;
        }
        self.waiting > 0
    }
}
