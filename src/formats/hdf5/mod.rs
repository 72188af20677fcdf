//! HDF5 files: graphs in, in our layout or another program's, and graphs and results out.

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

const EXTENSIONS: [&str; 4] = ["h5", "hdf5", "h5ad", "mat"];
const SIGNATURE: [u8; 8] = *b"\x89HDF\r\n\x1a\n";

/// Whether `path` is a file for the HDF5 reader, be it only to explain what is wrong with it.
/// A pipe is left unopened, so that none of it is lost.
pub(super) fn recognises(path: &Path) -> bool {
    let Some(Ok(file)) = path.is_file().then(|| File::open(path)) else { return false };
    // As text, a failed copy would pass for a graph with no vertices.
    let is_stump = file.metadata().is_ok_and(|file| file.len() == 0)
        && path.extension().is_some_and(|end| EXTENSIONS.iter().any(|known| end == *known));
    is_stump || has_signature(&file) || is_old_matlab(&file)
}

/// Before version 7.3, MATLAB's files were not HDF5.
fn is_old_matlab(file: &File) -> bool {
    bytes_at(file, 0) == Some(*b"MATLAB 5.0 MAT-file")
}

fn has_signature(file: &File) -> bool {
    // A user block, such as MATLAB's, of 512 bytes or a larger power of two may come first.
    let offsets = [0].into_iter().chain((9..63).map(|power| 1 << power));
    offsets.map_while(|offset| bytes_at(file, offset)).any(|bytes| bytes == SIGNATURE)
}

fn bytes_at<const N: usize>(file: &File, offset: u64) -> Option<[u8; N]> {
    let mut bytes = [0; N];
    file.read_exact_at(&mut bytes, offset).ok().map(|()| bytes)
}

/// Opens files without HDF5's locks, which fail on many NFS and Lustre mounts. None is needed:
/// a file is written under a private name, and never changed once it has its own.
/// The sieve buffer is off too: it would read and rewrite 64 KiB for each short row of a table.
fn unlocked() -> hdf5::FileBuilder {
    let mut builder = hdf5::File::with_options();
    builder.fapl().file_locking(false).sieve_buf_size(0);
    builder
}

/// Stops HDF5 from printing its own error stacks beside our one message.
fn silence_library() {
    hdf5::silence_errors(true);
}
