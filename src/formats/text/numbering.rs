//! Numbers vertices as a file mentions them, and puts them in their final order at its end.
//!
//! Whether labels are ids or names is known only at the end, and so is the order of ids. Until
//! then a vertex goes by its *ticket*: its position in the order of first appearance.

use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::id_table::IdTable;
use super::lines::{Place, quoted};
use crate::error::Result;
use crate::graph::Labels;

/// Tickets take 32 bits, which halves the memory of the arcs that wait for the end of the file.
pub(in crate::formats) const MAX_VERTICES: u64 = 4_000_000_000;

/// All the vertices of a file, in their final order.
pub(in crate::formats) struct Vertices {
    pub(super) count: usize,
    pub(super) labels: Labels,
    /// The index of each ticket, unless the tickets are the indices.
    pub(super) indices: Option<Vec<u32>>,
}

impl Vertices {
    /// The vertices 1 to `count`.
    pub(super) fn from_one(count: u32) -> Self {
        Self { count: count as usize, labels: Labels::Counted { first: 1 }, indices: None }
    }

    pub(super) fn index(&self, ticket: u32) -> u32 {
        self.indices.as_ref().map_or(ticket, |indices| indices[ticket as usize])
    }

    /// Whether all the vertices are ids from 1 to `count`.
    pub(super) fn are_within(&self, count: u64) -> bool {
        let (first, last) = match &self.labels {
            _ if self.count == 0 => return true,
            Labels::Counted { first } => (*first, first + (self.count - 1) as i64),
            Labels::Ids(ids) => (ids[0], ids[self.count - 1]),
            Labels::Names(_) => return false,
        };
        first >= 1 && last as u64 <= count
    }

    /// Adds every id from 1 to `count` that is missing. The vertices must be within that range.
    pub(super) fn fill_up_to(&mut self, count: u32) {
        for index in self.indices.iter_mut().flatten() {
            *index = match &self.labels {
                Labels::Counted { first } => *index + (first - 1) as u32,
                Labels::Ids(ids) => (ids[*index as usize] - 1) as u32,
                Labels::Names(_) => unreachable!("names are within no range"),
            };
        }
        *self = Self { indices: self.indices.take(), ..Self::from_one(count) };
    }

    /// Warns of two names that look alike because they differ only in their Unicode normal form.
    pub(super) fn warn_of_twins(&self) {
        let Labels::Names(names) = &self.labels else { return };
        let unusual = names.iter().filter(|name| !name.is_ascii() && !is_nfc(name));
        let spellings: FxHashMap<String, &String> =
            unusual.map(|name| (name.nfc().collect(), name)).collect();
        if spellings.is_empty() {
            return;
        }
        let has_twin = |name: &&String| {
            spellings.get(&name.nfc().collect::<String>()).is_some_and(|twin| twin != name)
        };
        if let Some(name) = names.iter().find(has_twin) {
            log::warn!(
                "the name {} is written in two Unicode normal forms, and so is two vertices; if \
                 they are one, normalise the file to NFC",
                quoted(name)
            );
        }
    }

    /// Sorts the tickets by their ids. Tickets with the same id become one vertex.
    fn from_ids(ids: Vec<i64>) -> Self {
        let mut order: Vec<(i64, u32)> = ids.into_iter().zip(0..).collect();
        order.par_sort_unstable_by_key(|&(id, _)| id);
        let mut indices = vec![0; order.len()];
        for (tickets, index) in order.chunk_by(|a, b| a.0 == b.0).zip(0..) {
            for &(_, ticket) in tickets {
                indices[ticket as usize] = index;
            }
        }
        let mut ids: Vec<i64> = order.into_iter().map(|(id, _)| id).collect();
        ids.dedup();
        ids.shrink_to_fit();
        let count = ids.len();
        let labels = match ids[..] {
            [] => Labels::Counted { first: 0 },
            [first, .., last] if last.abs_diff(first) >= count as u64 => Labels::Ids(ids),
            [first, ..] => Labels::Counted { first },
        };
        Self { count, labels, indices: Some(indices) }
    }
}

pub(in crate::formats) enum Numbering {
    Ids(IdTable),
    Names(IndexSet<String>),
}

impl Numbering {
    pub(in crate::formats) fn new() -> Self {
        Self::Ids(IdTable::new())
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Self::Ids(table) => table.ids().len(),
            Self::Names(names) => names.len(),
        }
    }

    pub(super) fn ticket(&mut self, label: &str, place: Place) -> Result<u32> {
        self.check_room(place)?;
        Ok(match self {
            Self::Names(names) => {
                let known = names.get_index_of(label);
                known.unwrap_or_else(|| names.insert_full(label.to_owned()).0) as u32
            }
            Self::Ids(table) => match plain_id(label) {
                Some(id) => table.ticket(id),
                None => {
                    *self = Self::Names(table.ids().iter().map(i64::to_string).collect());
                    return self.ticket(label, place);
                }
            },
        })
    }

    /// Must be called at least once for each hundred million new vertices.
    pub(super) fn check_room(&self, place: Place) -> Result<()> {
        if self.len() as u64 > MAX_VERTICES {
            return Err(place.error(format!("a text file may have {MAX_VERTICES} vertices")));
        }
        Ok(())
    }

    pub(super) fn label(&self, ticket: usize) -> String {
        match self {
            Self::Ids(table) => table.ids()[ticket].to_string(),
            Self::Names(names) => names[ticket].clone(),
        }
    }

    /// Ids in ascending order, or names in the order of their tickets.
    pub(super) fn finish(self) -> Vertices {
        match self {
            Self::Ids(table) => Vertices::from_ids(table.into_ids()),
            Self::Names(names) => {
                let count = names.len();
                Vertices { count, labels: Labels::Names(Vec::from_iter(names)), indices: None }
            }
        }
    }

    /// Like `finish`, for labels that may have passed through a column of floats, so that `7.0`
    /// and `7` are one vertex. `first_name` is where the first label that is no plain id stands.
    pub(super) fn finish_table(self, first_name: Place) -> Vertices {
        let Self::Names(names) = &self else { return self.finish() };
        let Some(name) = names.iter().find(|name| whole_number(name).is_none()) else {
            match names.iter().find(|name| name.contains("E+")) {
                Some(name) => first_name.warn(format!(
                    "a spreadsheet may have rounded ids such as {name}, which merges vertices"
                )),
                None => first_name.note("ids written as floats are read as whole numbers"),
            }
            return Vertices::from_ids(
                names.iter().filter_map(|name| whole_number(name)).collect(),
            );
        };
        let twins = names.iter().find_map(|name| {
            let id = name.parse().ok().or_else(|| whole_number(name))?.to_string();
            (id != *name && names.contains(&id)).then_some((name, id))
        });
        let id_count = names.iter().filter(|name| plain_id(name).is_some()).count();
        if let Some((name, id)) = twins {
            first_name.warn(format!("vertices are read as names, so {name} and {id} are two"));
        } else if id_count > names.len() / 2 {
            let name = quoted(name);
            first_name.warn(format!("{name} is not a plain id, so all vertices are read as names"));
        }
        self.finish()
    }
}

/// The value of a label that prints back as itself, which `007` and `+7` would not.
pub(super) fn plain_id(label: &str) -> Option<i64> {
    match label.as_bytes() {
        [b'+', ..] | [b'0', _, ..] | [b'-', b'0', ..] => None,
        _ => label.parse().ok(),
    }
}

/// The value of a plain id, or of one that pandas, NumPy or R wrote as `7.0` or `1e+05`.
pub(super) fn whole_number(label: &str) -> Option<i64> {
    const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    plain_id(label).or_else(|| {
        plain_id(label.split_once(['.', 'e', 'E'])?.0)?;
        let value: f64 = label.parse().ok().filter(|_| label.contains(['.', '+']))?;
        (value.fract() == 0.0 && value.abs() < EXACT).then_some(value as i64)
    })
}
