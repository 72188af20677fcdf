//! How an HDF5 file is known by its name or its first bytes. This needs no HDF5 library.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::Path;

use crate::error::{Error, Result};

const EXTENSIONS: [&str; 3] = ["h5", "hdf5", "hdf"];
/// AnnData's and MATLAB's files are HDF5 too, but are only ever read.
const FOREIGN_EXTENSIONS: [&str; 2] = ["h5ad", "mat"];
const SIGNATURE: [u8; 8] = *b"\x89HDF\r\n\x1a\n";

/// Whether the name of an output asks for HDF5. It is an error if this build cannot write that.
pub(crate) fn is_asked_for(output: &Path) -> Result<bool> {
    let is_hdf5 = has_extension(output, &EXTENSIONS);
    if is_hdf5 && !cfg!(feature = "hdf5") {
        return Err(Error::output(output, NOT_BUILT));
    }
    Ok(is_hdf5)
}

/// The message of a build without the feature `hdf5`.
pub(super) const NOT_BUILT: &str =
    "this build of mrbc has no HDF5; use a text format, or rebuild it with the Cargo feature hdf5";

/// Whether `path` is a file for the HDF5 reader, be it only to explain what is wrong with it.
/// A pipe is left unopened, so that none of it is lost.
pub(super) fn recognises(path: &Path) -> bool {
    let Some(Ok(file)) = path.is_file().then(|| File::open(path)) else { return false };
    // As text, a failed copy would pass for a graph with no vertices.
    let is_stump = file.metadata().is_ok_and(|file| file.len() == 0)
        && (has_extension(path, &EXTENSIONS) || has_extension(path, &FOREIGN_EXTENSIONS));
    is_stump || has_signature(&file) || is_old_matlab(&file)
}

fn has_extension(path: &Path, known: &[&str]) -> bool {
    path.extension().is_some_and(|end| known.iter().any(|known| end.eq_ignore_ascii_case(known)))
}

/// Before version 7.3, MATLAB's files were not HDF5.
pub(super) fn is_old_matlab(file: &File) -> bool {
    bytes_at(file, 0) == Some(*b"MATLAB 5.0 MAT-file")
}

pub(super) fn has_signature(file: &File) -> bool {
    // A user block, such as MATLAB's, of 512 bytes or a larger power of two may come first.
    let offsets = [0].into_iter().chain((9..63).map(|power| 1 << power));
    offsets.map_while(|offset| bytes_at(file, offset)).any(|bytes| bytes == SIGNATURE)
}

fn bytes_at<const N: usize>(file: &File, offset: u64) -> Option<[u8; N]> {
    let mut bytes = [0; N];
    file.read_exact_at(&mut bytes, offset).ok().map(|()| bytes)
}
