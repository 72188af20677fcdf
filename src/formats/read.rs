//! Chooses the reader for a graph file.

use std::path::Path;

#[cfg(feature = "parquet")]
use super::parquet::read_graph as read_parquet;
use super::signatures::{is_hdf5, is_parquet};
use super::{Format, ReadOptions, hdf5, text};
use crate::error::Result;
use crate::graph::Graph;
use crate::world::World;

impl Graph {
    /// Reads a graph file of any supported format, and shares it out among the ranks.
    pub fn read(world: &World, path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        let recognise = || Ok([is_hdf5(path), is_parquet(path)]);
        let read = match options.format {
            Some(Format::Hdf5) => hdf5::read_graph,
            Some(Format::Parquet) => read_parquet,
            Some(_) => text::read_graph,
            None => match world.comm.on_root(recognise)? {
                [true, _] => hdf5::read_graph,
                [_, true] => read_parquet,
                _ => text::read_graph,
            },
        };
        world.install(|world| read(world, path, options))
    }
}

#[cfg(not(feature = "parquet"))]
fn read_parquet(_: &World, path: &Path, _: &ReadOptions) -> Result<Graph> {
    let problem = "this build of mrbc reads no Parquet files and no folders; use a text file, or \
                   rebuild it with the Cargo feature parquet";
    Err(crate::Error::input(path, problem))
}
