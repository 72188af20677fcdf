//! The user's own ids or names for vertices.

use std::fmt;

/// What the input calls a vertex.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Label {
    /// A whole number.
    Id(i64),
    /// Any other text.
    Name(String),
}

impl Label {
    pub(crate) fn id(&self) -> Option<i64> {
        match self {
            Self::Id(id) => Some(*id),
            Self::Name(_) => None,
        }
    }

    /// The label with control characters escaped, so that it stays text on a terminal.
    pub(crate) fn printable(&self) -> String {
        let escape = |character: char| {
            if character.is_control() {
                character.escape_default().to_string()
            } else {
                character.to_string()
            }
        };
        self.to_string().chars().map(escape).collect()
    }
}

impl fmt::Display for Label {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Id(id) => id.fmt(formatter),
            Self::Name(name) => name.fmt(formatter),
        }
    }
}

/// The labels of one rank's block. Every rank holds the same variant, and no label repeats.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Labels {
    /// Vertex `v` has the id `first + v`.
    Counted {
        first: i64,
    },
    Ids(Vec<i64>),
    /// No name holds a NUL, which HDF5 strings cannot.
    Names(Vec<String>),
}

impl Labels {
    /// The label of `vertex`, which is at `position` in its block.
    pub(super) fn get(&self, position: usize, vertex: u64) -> Label {
        match self {
            Self::Counted { first } => Label::Id(first + vertex as i64),
            Self::Ids(ids) => Label::Id(ids[position]),
            Self::Names(names) => Label::Name(names[position].clone()),
        }
    }
}
