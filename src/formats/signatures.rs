//! How HDF5 and Parquet files are known by their names or their first bytes. This needs neither
//! library, so a build without one can still say what a file is.

use std::fs::File;
use std::io::Read;
use std::os::unix::fs::FileExt;
use std::path::Path;

use crate::error::{Error, Result};

const HDF5_EXTENSIONS: [&str; 3] = ["h5", "hdf5", "hdf"];
/// AnnData's and MATLAB's files are HDF5 too, but are only ever read.
const FOREIGN_EXTENSIONS: [&str; 2] = ["h5ad", "mat"];
const HDF5_SIGNATURE: [u8; 8] = *b"\x89HDF\r\n\x1a\n";

/// Whether the name of an output asks for HDF5. It is an error if this build cannot write that.
pub(crate) fn asks_for_hdf5(output: &Path) -> Result<bool> {
    let is_asked = has_extension(output, &HDF5_EXTENSIONS);
    if is_asked && !cfg!(feature = "hdf5") {
        return Err(Error::output(output, NO_HDF5));
    }
    Ok(is_asked)
}

/// The message of a build without the feature `hdf5`.
pub(super) const NO_HDF5: &str =
    "this build of mrbc has no HDF5; use a text format, or rebuild it with the Cargo feature hdf5";

/// Whether `path` is a file for the HDF5 reader, be it only to explain what is wrong with it.
/// A pipe is left unopened, so that none of it is lost.
pub(super) fn is_hdf5(path: &Path) -> bool {
    let Some(Ok(file)) = path.is_file().then(|| File::open(path)) else { return false };
    // As text, a failed copy would pass for a graph with no vertices.
    let is_empty_hdf5 = file.metadata().is_ok_and(|file| file.len() == 0)
        && (has_extension(path, &HDF5_EXTENSIONS) || has_extension(path, &FOREIGN_EXTENSIONS));
    is_empty_hdf5 || has_hdf5_signature(&file) || is_old_matlab(&file)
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
    path.is_dir() || (path.is_file() && (has_extension(path, &["parquet"]) || has_signature()))
}

fn has_extension(path: &Path, known: &[&str]) -> bool {
    path.extension().is_some_and(|end| known.iter().any(|known| end.eq_ignore_ascii_case(known)))
}

/// Before version 7.3, MATLAB's files were not HDF5.
pub(super) fn is_old_matlab(file: &File) -> bool {
    bytes_at(file, 0) == Some(*b"MATLAB 5.0 MAT-file")
}

pub(super) fn has_hdf5_signature(file: &File) -> bool {
    // A user block, such as MATLAB's, of 512 bytes or a larger power of two may come first.
    let offsets = [0].into_iter().chain((9..63).map(|power| 1 << power));
    offsets.map_while(|offset| bytes_at(file, offset)).any(|bytes| bytes == HDF5_SIGNATURE)
}

fn bytes_at<const N: usize>(file: &File, offset: u64) -> Option<[u8; N]> {
    let mut bytes = [0; N];
    file.read_exact_at(&mut bytes, offset).ok().map(|()| bytes)
}
