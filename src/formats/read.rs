//! The way in to every graph reader.

use std::fs::File;
use std::io::Read;
use std::path::Path;

#[cfg(feature = "parquet")]
use super::parquet::read_graph as read_parquet;
use super::{Format, ReadOptions, hdf5, text};
use crate::error::Result;
use crate::graph::Graph;
use crate::world::World;

impl Graph {
    /// Reads a graph file of any supported format, and shares it out among the ranks.
    pub fn read(world: &World, path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        let recognise = || Ok([hdf5::recognises(path), is_parquet(path)]);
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

/// Whether `path` is for the Parquet reader, which alone takes folders. A pipe is left unopened,
/// so that none of it is lost.
pub(super) fn is_parquet(path: &Path) -> bool {
    let has_signature = || {
        let mut start = [0; 5];
        let read = File::open(path).and_then(|mut file| file.read_exact(&mut start));
        // The byte after the mark starts a page's header, and no line of text.
        read.is_ok() && start == *b"PAR1\x15"
    };
    let has_name = path.extension().is_some_and(|end| end.eq_ignore_ascii_case("parquet"));
    path.is_dir() || (path.is_file() && (has_name || has_signature()))
}

#[cfg(not(feature = "parquet"))]
fn read_parquet(_: &World, path: &Path, _: &ReadOptions) -> Result<Graph> {
    let problem = "this build of mrbc reads no Parquet files and no folders; use a text file, or \
                   rebuild it with the Cargo feature parquet";
    Err(crate::Error::input(path, problem))
}
