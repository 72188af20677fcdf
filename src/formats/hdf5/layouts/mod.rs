//! The ways in which programs lay out a sparse matrix in HDF5. Each is described as one
//! [`SparseMatrix`], so that one reader serves them all.

mod anndata;
mod binsparse;
mod matlab;
mod search;

use super::array::{Array, Content};
use super::node::Node;
use crate::error::Result;
use crate::graph::MAX_VERTICES;

pub(super) use search::find;

/// A square matrix whose datasets have lengths that agree. Their content is not yet checked.
///
/// Its entries are stored by *line*: by row, or by column if `by_column`.
pub(super) struct SparseMatrix<'a> {
    pub(super) node: Node<'a>,
    pub(super) size: u64,
    pub(super) entry_count: u64,
    pub(super) by_column: bool,
    pub(super) lines: Lines<'a>,
    /// Each entry's place along its line. A matrix with no entries may lack it.
    pub(super) places: Option<Array<'a>>,
    pub(super) values: Values<'a>,
    pub(super) symmetry: Symmetry,
    pub(super) labels: Option<Array<'a>>,
}

/// How to tell which line an entry is in.
pub(super) enum Lines<'a> {
    /// CSR and CSC: where each line starts.
    Compressed { pointers: Array<'a> },
    /// DCSR and DCSC: the lines that have entries, and where each starts.
    Listed { numbers: Array<'a>, pointers: Array<'a> },
    /// COO: the line of each entry.
    Coordinates { numbers: Array<'a> },
}

pub(super) enum Values<'a> {
    /// Nothing that could be a length, and the reason.
    Unusable(&'static str),
    /// True for every entry, or else the flags given.
    Boolean(Option<Array<'a>>),
    /// One value for all entries.
    Same(Array<'a>),
    Each(Array<'a>),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Symmetry {
    /// None is claimed: each entry is an arc.
    General,
    /// Undirected, with both arcs of each edge stored.
    BothArcs,
    /// Undirected, with only the entries whose row is at least their column.
    Lower,
    Upper,
}

#[derive(Clone, Copy)]
enum Layout {
    Binsparse,
    AnnData,
    Matlab,
}

impl Layout {
    fn of(node: &Node) -> Option<Self> {
        [
            (Self::Binsparse, binsparse::recognises as fn(&Node) -> bool),
            (Self::AnnData, anndata::recognises),
            (Self::Matlab, matlab::recognises),
        ]
        .into_iter()
        .find_map(|(layout, recognises)| recognises(node).then_some(layout))
    }

    fn shape(self, node: &Node) -> Result<[u64; 2]> {
        match self {
            Self::Binsparse => binsparse::shape(node),
            Self::AnnData => anndata::shape(node),
            Self::Matlab => matlab::shape(node),
        }
    }

    fn describe<'a>(self, node: Node<'a>) -> Result<SparseMatrix<'a>> {
        let [size, columns] = self.shape(&node)?;
        if size != columns {
            return Err(node.fault(format!(
                "the matrix is {size} × {columns}; a graph's adjacency matrix must be square"
            )));
        }
        if size > MAX_VERTICES {
            return Err(node.fault(format!("{size} vertices are over the limit of {MAX_VERTICES}")));
        }
        let matrix = match self {
            Self::Binsparse => binsparse::describe(node, size),
            Self::AnnData => anndata::describe(node, size),
            Self::Matlab => matlab::describe(node, size),
        }?;
        matrix.check_lengths().map(|()| matrix)
    }
}

impl SparseMatrix<'_> {
    fn check_lengths(&self) -> Result<()> {
        let line = if self.by_column { "column" } else { "row" };
        match &self.lines {
            Lines::Compressed { pointers } => {
                pointers.expect_length(self.size + 1, &format!("one per {line}, and one more"))
            }
            Lines::Listed { numbers, pointers } => pointers
                .expect_length(numbers.length + 1, &format!("one per listed {line}, and one more")),
            Lines::Coordinates { numbers } => {
                numbers.expect_length(self.entry_count, "one per entry")
            }
        }?;
        for array in self.places.iter().chain(self.values.of_each_entry()) {
            array.expect_length(self.entry_count, "one per entry")?;
        }
        if let Values::Same(value) = &self.values {
            value.expect_length(1, "the values are declared as iso")?;
        }
        self.labels.iter().try_for_each(|labels| labels.expect_length(self.size, "one per vertex"))
    }
}

impl<'a> Values<'a> {
    /// The values of a dataset that has one for each entry.
    fn each(array: Array<'a>, is_boolean: bool) -> Self {
        match array.content {
            Content::Text | Content::Other => Self::Unusable("its values are not real numbers"),
            content if is_boolean || content == Content::Boolean => Self::Boolean(Some(array)),
            _ => Self::Each(array),
        }
    }

    pub(super) fn of_each_entry(&self) -> Option<&Array<'a>> {
        match self {
            Self::Each(array) | Self::Boolean(Some(array)) => Some(array),
            _ => None,
        }
    }
}
