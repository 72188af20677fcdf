//! The way in to every graph reader.

use std::path::Path;

use super::{Format, ReadOptions, hdf5, text};
use crate::error::Result;
use crate::graph::Graph;
use crate::world::World;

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
