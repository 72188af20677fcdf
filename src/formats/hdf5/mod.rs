//! HDF5 files.

use std::path::Path;

use super::ReadOptions;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::world::World;

mod matrix;
mod writer;

pub(crate) use matrix::{Matrices, Run};
pub(crate) use writer::Writer;

pub(super) fn has_signature(_: &Path) -> bool {
    false
}

pub(super) fn read_graph(_: &World, path: &Path, _: &ReadOptions) -> Result<Graph> {
    Err(Error::input(path, "no HDF5 layout can be read yet"))
}

/// Opens files without HDF5's locks, which fail on many NFS and Lustre mounts. None is needed:
/// a file is written under a private name, and never changed once it has its own.
fn unlocked() -> hdf5::FileBuilder {
    let mut builder = hdf5::File::with_options();
    builder.fapl().file_locking(false);
    builder
}

/// Stops HDF5 from printing its own error stacks beside our one message.
fn silence_library() {
    hdf5::silence_errors(true);
}
