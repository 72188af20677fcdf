//! The way in to every graph reader.

use std::fmt;
use std::path::Path;

use super::{hdf5, text};
use crate::error::Result;
use crate::graph::Graph;
use crate::world::World;

/// How to read a graph file. The defaults follow the file, and ignore its weights.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Overrides the direction that the file gives. A file that doesn't say is directed.
    pub directed: Option<bool>,
    /// Uses the file's weights as lengths. They must be positive and finite.
    pub weighted: bool,
    /// Keeps whatever weights the file has, unchecked, so that they can be written again.
    pub(crate) keep_weights: bool,
    pub(crate) format: Option<Format>,
    pub(crate) source_column: Option<String>,
    pub(crate) target_column: Option<String>,
    pub(crate) weight_column: Option<String>,
    /// The group of an HDF5 file that holds the graph.
    pub(crate) group: Option<String>,
}

/// What a reader does with a file's weights.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Weights {
    /// Drops them, and says so in the log.
    Ignore,
    /// Keeps any that it finds. A missing one among them is NaN.
    Keep,
    /// Refuses a file in which one is missing, or is not positive and finite.
    Require,
}

impl ReadOptions {
    pub(crate) fn weights(&self) -> Weights {
        match (self.weighted, self.keep_weights) {
            (true, _) => Weights::Require,
            (false, true) => Weights::Keep,
            (false, false) => Weights::Ignore,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Format {
    EdgeList,
    MatrixMarket,
    Metis,
    Dimacs,
    Konect,
    Ldbc,
    Graphml,
    Gml,
    Pajek,
    Hdf5,
}

impl Format {
    /// Every format, with its name and its other spellings.
    pub(crate) const NAMES: &[(Self, &str, &[&str])] = &[
        (Self::EdgeList, "edgelist", &["edge-list", "edges", "csv", "tsv", "ncol", "snap"]),
        (Self::MatrixMarket, "mtx", &["matrix-market", "matrixmarket", "mm"]),
        (Self::Metis, "metis", &[]),
        (Self::Dimacs, "dimacs", &["gr"]),
        (Self::Konect, "konect", &[]),
        (Self::Ldbc, "ldbc", &["graphalytics"]),
        (Self::Graphml, "graphml", &[]),
        (Self::Gml, "gml", &[]),
        (Self::Pajek, "pajek", &["net"]),
        (Self::Hdf5, "hdf5", &["h5"]),
    ];
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entry = Self::NAMES.iter().find(|(format, ..)| format == self);
        entry.expect("every format has a name").1.fmt(formatter)
    }
}

impl Graph {
    /// Reads a graph file of any supported format, and shares it out among the ranks.
    pub fn read(world: &World, path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        let is_hdf5 = match options.format {
            Some(format) => format == Format::Hdf5,
            None => world.comm.on_root(|| Ok(hdf5::recognises(path)))?,
        };
        let read = if is_hdf5 { hdf5::read_graph } else { text::read_graph };
        world.install(|world| read(world, path, options))
    }
}
