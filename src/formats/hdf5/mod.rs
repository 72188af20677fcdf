//! HDF5 files: graphs in, in our layout or another program's, and graphs and results out.

mod array;
mod entries;
mod labels;
mod layouts;
mod matrix;
mod node;
mod pointers;
mod read_graph;
mod strings;
mod write_graph;
mod writer;

pub(crate) use hdf5::H5Type;
pub(crate) use matrix::{Matrices, Run};
pub(super) use read_graph::read_graph;
pub(super) use write_graph::write_graph;
pub(crate) use writer::Writer;

/// What our graph file calls its content, and the newest version of its format.
const GRAPH_CONTENT: &str = "graph";
const GRAPH_FORMAT_VERSION: u64 = 1;

/// Opens files without HDF5's locks, which fail on many NFS and Lustre mounts. None is needed:
/// a file is written under a private name, and never changed once it has its own.
/// The sieve buffer is off too: it would read and rewrite 64 KiB for each short row of a table.
fn unlocked() -> hdf5::FileBuilder {
    let mut builder = hdf5::File::with_options();
    builder.fapl().file_locking(false).sieve_buf_size(0);
    builder
}

/// Starts HDF5. Call it before MPI starts.
///
/// A parallel HDF5 that starts after MPI has `MPI_Finalize` close its files. That crashes on a file
/// which could not be closed before, as on a full disk.
pub(crate) fn start_library() {
    silence_library();
}

/// Stops HDF5 from printing its own error stacks beside our one message.
fn silence_library() {
    hdf5::silence_errors(true);
}
