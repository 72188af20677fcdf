//! (S, h, r)-detection: each vertex finds its r nearest sources within h hops.
//!
//! This is Directed-APSP with L_v cut off after r entries, so all sources run in one batch and the
//! state is r entries per vertex. `pipelined` takes at most r + h rounds, and `packed` h + 1. An
//! entry has no lanes, and holds its (distance, source) in their place.

use std::ops::Range;

use super::positions::{Key, NO_KEY, key, split};
use super::{Needs, Phase, Search, Sent, Start};
use crate::engine::lister::Lister;
use crate::engine::round_log::Entry;
use crate::engine::state::{Cells, State, view};
use crate::engine::successors::Successors;
use crate::engine::{Schedule, Task};
use crate::partition::Partition;

pub(in crate::engine) fn needs(list_length: f64) -> Needs {
    // A list, its copy for the result, and a round's entries.
    Needs { per_row: (8.0 + 12.0 + 6.0) * list_length + 8.0, has_no_log: true, ..Needs::default() }
}

/// What is known of a row is its list L_v: sorted, and padded with [`NO_KEY`].
pub(in crate::engine) struct Detection<'a> {
    partition: &'a Partition,
    schedule: Schedule,
    max_hops: u32,
    /// r.
    list_length: usize,
    first_row: usize,
    /// How many of each list's first entries have left.
    sent: Vec<u32>,
    /// The lists that have more to send.
    active: Vec<u32>,
}

/// The (source, distance) of each item of some lists, with -1 for both where a list has ended.
pub(in crate::engine) fn unzip_lists(lists: &[u8]) -> (Vec<i64>, Vec<i32>) {
    let item = |&key| match split(key) {
        _ if key == NO_KEY => (-1, -1),
        (distance, source) => (i64::from(source), distance as i32),
    };
    view::<Key>(lists).iter().map(item).unzip()
}

impl<'a> Detection<'a> {
    pub(in crate::engine) fn new(
        task: &Task<'a>,
        rows: Range<usize>,
        schedule: Schedule,
        list_length: usize,
    ) -> Self {
        Self {
            partition: task.partition,
            schedule,
            max_hops: task.goal.reach() as u32,
            list_length,
            first_row: rows.start,
            sent: vec![0; rows.len()],
            active: Vec::new(),
        }
    }

    fn insert(&mut self, lists: &mut [Key], row: usize, offered: Key) {
        let place = row - self.first_row;
        let list = &mut lists[place * self.list_length..][..self.list_length];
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
        if list[self.sent[place] as usize] == NO_KEY {
            self.active.push(place as u32);
        }
        list[position..=displaced].rotate_right(1);
        list[position] = offered;
    }
}

impl Search<Key> for Detection<'_> {
    fn phase(&self) -> Phase {
        Phase { is_last: true, ..Phase::default() }
    }

    fn prepare(&mut self, lists: &mut Cells) {
        lists.view().1.fill(NO_KEY);
    }

    /// A run is one batch, so there is nothing to forget.
    fn restart(&mut self, starts: &[Start], lists: &mut Cells) {
        for start in starts {
            self.insert(lists.view().1, start.cell as usize, key(0, start.source));
        }
    }

    fn reached(&self) -> &[u32] {
        &[]
    }

    fn depart(&mut self, round: u32, lists: &mut Cells, entries: &mut Vec<Entry<Key>>) -> bool {
        let (first, lists) = lists.view::<Key>();
        self.active.retain(|&place| {
            let list = &lists[place as usize * self.list_length..][..self.list_length];
            let sent = &mut self.sent[place as usize];
            for &key in list[*sent as usize..].iter().take_while(|&&key| key != NO_KEY) {
                let wait = if self.schedule == Schedule::Pipelined { *sent + 1 } else { 1 };
                if split(key).0 + wait != round {
                    return true;
                }
                entries.push(Entry { cell: first as u32 + place, lanes: key });
                *sent += 1;
                if self.schedule == Schedule::Pipelined {
                    break;
                }
            }
            list.get(*sent as usize).is_some_and(|&key| key != NO_KEY)
        });
        !self.active.is_empty()
    }

    fn list(&self, sent: Sent<Key>, lists: &[u8], lister: &mut Lister<Key>) {
        let lists = view::<Key>(lists);
        // The last of a list is never greater than the padding, so that is no offer at all.
        let offer = |_, Entry { lanes, .. }| match split(lanes) {
            (distance, source) if distance < self.max_hops => key(distance + 1, source as usize),
            _ => NO_KEY,
        };
        lister.list(self.partition, sent.entries, 0, offer, |offered, _, head| {
            let last = lists[(head as usize + 1) * self.list_length - 1];
            (head, if offered < last { offered } else { 0 })
        });
    }

    fn deliver(&mut self, _: Sent<Key>, successors: Successors<Key>, state: &mut State) {
        for arc in successors.iter() {
            self.insert(state.known.view().1, arc.head, arc.lanes);
        }
    }
}
