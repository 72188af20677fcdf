//! What a user may say about how a graph file is to be read.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::graph::Lengths;

/// How to read a graph file. The defaults follow the file, and ignore its weights.
///
/// An option that the file's format has no use for is an error.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Overrides the direction that the file gives. An edge list that doesn't say is directed.
    pub directed: Option<bool>,
    /// Uses the file's weights as lengths. They must be positive and finite.
    pub weighted: bool,
    /// The weights are strengths: a length is 1 / weight, and a weight of zero is no arc.
    /// Implies `weighted`.
    pub inverse_weights: bool,
    /// Lengths from zero up to this one become this one. Implies `weighted`.
    pub min_weight: Option<f64>,
    /// By default the file's content tells, or else its name.
    pub format: Option<Format>,
    /// What separates the fields of a table.
    pub delimiter: Option<Delimiter>,
    /// Whether the first row of a table names its columns.
    pub header: Option<bool>,
    /// The column of each arc's tail: a name in the header, or a number from 1.
    pub source_column: Option<String>,
    /// The column of each arc's head.
    pub target_column: Option<String>,
    /// The column or the edge attribute that holds the weights.
    pub weight_column: Option<String>,
    /// The group of an HDF5 file that holds the graph.
    pub group: Option<String>,
    /// Keeps whatever weights the file has, unchecked, so that they can be written again.
    pub(crate) keep_weights: bool,
}

/// What a reader does with a file's weights.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Weights {
    /// Drops them, and says so in the log.
    Ignore,
    /// Keeps any that it finds. A missing one among them is NaN.
    Keep,
    /// Turns them into [`Lengths`], and refuses a file in which one is missing or unfit.
    Require,
}

impl ReadOptions {
    pub(crate) fn weights(&self) -> Weights {
        if self.weighted || self.inverse_weights || self.min_weight.is_some() {
            Weights::Require
        } else if self.keep_weights {
            Weights::Keep
        } else {
            Weights::Ignore
        }
    }

    pub(super) fn lengths(&self) -> Result<Lengths> {
        Lengths::new(self.inverse_weights, self.min_weight)
    }

    /// Refuses an option that a file of this format would ignore.
    pub(super) fn check_use(&self, format: Format, path: &std::path::Path) -> Result<()> {
        use Format::*;
        let is_edge_list = matches!(format, EdgeList | Csv | Tsv);
        let has_header = is_edge_list || format == Matrix;
        let has_columns = is_edge_list || matches!(format, Konect | Ldbc | Tntp | Parquet);
        let has_attributes = has_columns || matches!(format, Graphml | Gml | Gexf);
        let options = [
            ("delimiter", self.delimiter.is_some(), has_header || matches!(format, Konect | Ldbc)),
            ("header", self.header == Some(true), has_header),
            ("no_header", self.header == Some(false), has_header),
            ("source_column", self.source_column.is_some(), has_columns),
            ("target_column", self.target_column.is_some(), has_columns),
            ("weight_column", self.weight_column.is_some(), has_attributes),
            ("group", self.group.is_some(), format == Hdf5),
        ];
        let idle = options.into_iter().find(|&(_, is_given, applies)| is_given && !applies);
        let Some((option, ..)) = idle else { return Ok(()) };
        let path = path.display();
        let hint = if format == Hdf5 { "; `group` chooses its matrix" } else { "" };
        Err(Error::usage(format!("`{option}` does not apply to {path}, read as {format}{hint}")))
    }
}

/// The format of a graph file. It parses from the names that the program's `--format` takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One edge per row, with any delimiter.
    EdgeList,
    /// An edge list, split at commas if it has them.
    Csv,
    /// An edge list, split at tabs if it has them.
    Tsv,
    /// A dense adjacency matrix, with or without labels.
    Matrix,
    /// Matrix Market.
    MatrixMarket,
    /// METIS and Chaco.
    Metis,
    /// The formats of the DIMACS and PACE challenges.
    Dimacs,
    /// KONECT's `out.*` files.
    Konect,
    /// LDBC Graphalytics.
    Ldbc,
    /// The network files of Transportation Networks for Research.
    Tntp,
    /// GraphML.
    Graphml,
    /// Gephi's GEXF.
    Gexf,
    /// GML.
    Gml,
    /// Pajek.
    Pajek,
    /// An edge list in a Parquet file, or in a folder of them.
    Parquet,
    /// A sparse matrix in an HDF5 file.
    Hdf5,
}

impl Format {
    /// Each format's name, and then its other names.
    pub(crate) const NAMES: [(Self, &[&str]); 16] = [
        (Self::EdgeList, &["edgelist", "edge-list", "edges", "ncol", "snap"]),
        (Self::Csv, &["csv"]),
        (Self::Tsv, &["tsv"]),
        (Self::Matrix, &["matrix"]),
        (Self::MatrixMarket, &["mtx", "matrix-market", "matrixmarket", "mm"]),
        (Self::Metis, &["metis"]),
        (Self::Dimacs, &["dimacs", "gr"]),
        (Self::Konect, &["konect"]),
        (Self::Ldbc, &["ldbc", "graphalytics"]),
        (Self::Tntp, &["tntp"]),
        (Self::Graphml, &["graphml"]),
        (Self::Gexf, &["gexf"]),
        (Self::Gml, &["gml"]),
        (Self::Pajek, &["pajek", "net"]),
        (Self::Parquet, &["parquet"]),
        (Self::Hdf5, &["hdf5", "h5"]),
    ];
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::NAMES.iter().find(|(_, names)| names.contains(&name));
        found.map(|&(format, _)| format).ok_or_else(|| {
            let known = Self::NAMES.map(|(_, names)| names[0]).join(", ");
            Error::usage(format!("there is no format {name:?}; `format` is one of {known}"))
        })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let found = Self::NAMES.iter().find(|(format, _)| format == self);
        found.expect("every format has a name").1[0].fmt(formatter)
    }
}

/// What separates the fields of a table.
///
/// It parses from one character, or from `tab`, `space`, `comma`, `semicolon` or `pipe`. A space
/// stands for any run of spaces and tabs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Delimiter(pub(super) char);

impl Delimiter {
    pub(super) const TAB: Self = Self('\t');
    pub(super) const COMMA: Self = Self(',');
    pub(super) const SEMICOLON: Self = Self(';');
    pub(super) const BLANKS: Self = Self(' ');

    /// Those that are found without being asked for. Their names need no quotes in a shell.
    pub(super) const USUAL: [(Self, &str); 5] = [
        (Self::TAB, "tab"),
        (Self::SEMICOLON, "semicolon"),
        (Self::COMMA, "comma"),
        (Self('|'), "pipe"),
        (Self::BLANKS, "space"),
    ];
}

impl FromStr for Delimiter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if let Some(&(delimiter, _)) = Self::USUAL.iter().find(|(_, name)| *name == text) {
            return Ok(delimiter);
        }
        match text.parse() {
            _ if text == "\\t" => Ok(Self::TAB),
            Ok('"' | '\n' | '\r' | '\0') | Err(_) => Err(Error::usage(format!(
                "{text:?} cannot be a delimiter; give tab, space, or one character that is neither \
                 a quote nor a line end"
            ))),
            Ok(character) => Ok(Self(character)),
        }
    }
}

impl fmt::Display for Delimiter {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match Self::USUAL.iter().find(|(delimiter, _)| delimiter == self) {
            Some((_, name)) => name.fmt(formatter),
            None => self.0.fmt(formatter),
        }
    }
}
