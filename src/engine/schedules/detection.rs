//! (S, h, r)-detection: each vertex finds its r nearest sources within h hops.
//!
//! This is Directed-APSP with L_v cut off after r entries, so all sources run in one batch and the
//! state is r entries a vertex. `pipelined` takes at most r + h rounds, and `packed` h + 1.

use super::positions::{Key, NO_KEY, key, split};
use crate::engine::Schedule;
use crate::engine::program::{Block, Entry, Program, Received};
use crate::partition::Partition;

pub(crate) struct Detection<'a> {
    partition: &'a Partition,
    schedule: Schedule,
    max_hops: u32,
    /// r.
    list_length: usize,
    /// L_v of each own row: sorted, and padded with [`NO_KEY`].
    lists: Vec<Key>,
    /// How many of each list's first entries have left.
    sent: Vec<u32>,
    /// The rows that have more to send.
    active: Vec<u32>,
}

impl<'a> Detection<'a> {
    pub(crate) fn new(
        partition: &'a Partition,
        schedule: Schedule,
        sources: &[u64],
        max_hops: u32,
        list_length: usize,
    ) -> Self {
        let lists = vec![NO_KEY; partition.own_count * list_length];
        let (sent, active) = (vec![0; partition.own_count], Vec::new());
        let mut detection =
            Self { partition, schedule, max_hops, list_length, lists, sent, active };
        for (source, &vertex) in sources.iter().enumerate() {
            if let Some(row) = partition.own_row(vertex) {
                detection.insert(row, key(0, source));
            }
        }
        detection
    }

    /// Each own row's list of (source, distance), with -1 for both where it has ended.
    pub(crate) fn into_lists(self) -> (Vec<i64>, Vec<i32>) {
        let entry = |key| match split(key) {
            _ if key == NO_KEY => (-1, -1),
            (distance, source) => (i64::from(source), distance as i32),
        };
        self.lists.into_iter().map(entry).unzip()
    }

    fn insert(&mut self, row: u32, offered: Key) {
        let list = &mut self.lists[row as usize * self.list_length..][..self.list_length];
        let (Err(position), true) = (list.binary_search(&offered), offered < list[list.len() - 1])
        else {
            return;
        };
        // The offer displaces its source's entry, or else the padding, or else the last entry.
        let displaced =
            list.iter().position(|&key| key == NO_KEY || split(key).1 == split(offered).1);
        let displaced = displaced.unwrap_or(list.len() - 1);
        if list[displaced] <= offered {
            return;
        }
        if list[self.sent[row as usize] as usize] == NO_KEY {
            self.active.push(row);
        }
        list[position..=displaced].rotate_right(1);
        list[position] = offered;
    }
}

impl Program for Detection<'_> {
    type Lanes = Key;

    fn depart(&mut self, round: u32, entries: &mut Vec<Entry<Key>>) -> bool {
        self.active.retain(|&row| {
            let list = &self.lists[row as usize * self.list_length..][..self.list_length];
            let sent = &mut self.sent[row as usize];
            for &key in list[*sent as usize..].iter().take_while(|&&key| key != NO_KEY) {
                let wait = if self.schedule == Schedule::Pipelined { *sent + 1 } else { 1 };
                if split(key).0 + wait != round {
                    return true;
                }
                entries.push(Entry { row, lanes: key });
                *sent += 1;
                if self.schedule == Schedule::Pipelined {
                    break;
                }
            }
            list.get(*sent as usize).is_some_and(|&key| key != NO_KEY)
        });
        !self.active.is_empty()
    }

    fn push(&mut self, block: Block<Key>, _: Received) {
        for &Entry { row, lanes } in block.entries {
            let (distance, source) = split(lanes);
            if distance < self.max_hops {
                for &head in &self.partition.heads[self.partition.span(row)] {
                    self.insert(head, key(distance + 1, source as usize));
                }
            }
        }
    }
}
