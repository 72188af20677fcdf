//! The way in to every graph reader.

use std::fmt;
use std::path::Path;

use clap::ValueEnum;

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

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(crate) enum Format {
    #[value(name = "edgelist", aliases = ["edge-list", "edges", "csv", "tsv", "ncol", "snap"])]
    EdgeList,
    #[value(name = "mtx", aliases = ["matrix-market", "matrixmarket", "mm"])]
    MatrixMarket,
    Metis,
    #[value(alias = "gr")]
    Dimacs,
    Konect,
    #[value(alias = "graphalytics")]
    Ldbc,
    Graphml,
    Gml,
    #[value(alias = "net")]
    Pajek,
    #[value(alias = "h5")]
    Hdf5,
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_possible_value().expect("no format is hidden").get_name().fmt(formatter)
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
        match is_hdf5 {
            true => hdf5::read_graph(world, path, options),
            false => text::read_graph(world, path, options),
        }
    }
}
