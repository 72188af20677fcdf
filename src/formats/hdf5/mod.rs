//! HDF5 files.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::Path;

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

pub(crate) use matrix::{Matrices, Run};
pub(super) use read_graph::read_graph;
pub(super) use write_graph::write_graph;
pub(crate) use writer::Writer;

/// What our graph file calls its content, and the newest version of its format.
const GRAPH_CONTENT: &str = "graph";
const GRAPH_FORMAT_VERSION: u64 = 1;

const SIGNATURE: [u8; 8] = *b"\x89HDF\r\n\x1a\n";

/// Whether `path` is a regular file in HDF5. A pipe is left unopened, so that none of it is lost.
pub(super) fn has_signature(path: &Path) -> bool {
    let Some(Ok(file)) = path.is_file().then(|| File::open(path)) else { return false };
    // A user block, such as MATLAB's, of 512 bytes or a larger power of two may come first.
    let offsets = [0].into_iter().chain((9..63).map(|power| 1 << power));
    let mut found = offsets.map_while(|offset| {
        let mut bytes = [0; SIGNATURE.len()];
        file.read_exact_at(&mut bytes, offset).ok().map(|()| bytes)
    });
    found.any(|bytes| bytes == SIGNATURE)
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
