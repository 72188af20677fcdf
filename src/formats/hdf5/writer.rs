//! Writes one HDF5 file from all ranks. The root holds the file, and the others hand it their
//! parts a piece at a time, so a serial HDF5 will do and no rank holds a whole column.
//!
//! Columns of numbers and the file's structure carry HDF5's own checksums, which every reader
//! tests.

use std::path::{Path, PathBuf};

use bytemuck::Pod;
use hdf5::H5Type;
use hdf5::types::VarLenUnicode;

use crate::comm::Comm;
use crate::error::{Error, Result};
use crate::formats::staged::StagedFile;
use crate::graph::{Graph, Label, Labels};

/// The values that a rank hands over at a time.
const PIECE_LENGTH: usize = 1 << 16;

/// A file that appears under its name at [`Writer::commit`]. Every method is collective.
pub(crate) struct Writer<'a> {
    pub(super) comm: &'a Comm,
    pub(super) path: PathBuf,
    pub(super) file: Option<hdf5::File>,
    pub(super) staged: Option<StagedFile>,
}

impl<'a> Writer<'a> {
    /// Starts a file, and records what `content` it holds in which `format_version`.
    pub(crate) fn create(
        comm: &'a Comm,
        path: &Path,
        content: &str,
        format_version: u64,
    ) -> Result<Self> {
        super::silence_library();
        let staged = comm.agree(comm.is_root().then(|| StagedFile::create(path)).transpose())?;
        let mut writer = Self { comm, path: path.to_owned(), file: None, staged };
        // The format of HDF5 1.8 is the oldest with checksums on its structure.
        let mut options = super::unlocked();
        options.fapl().libver_v18();
        options.fcpl().obj_track_times(false);
        let create = |staged: &StagedFile| options.create(staged.draft_path());
        writer.file = writer.agree(writer.staged.as_ref().map(create).transpose())?;
        writer.text_attribute("mrbc_content", content)?;
        writer.attribute("mrbc_format_version", format_version)?;
        writer.text_attribute("mrbc_version", env!("CARGO_PKG_VERSION"))?;
        Ok(writer)
    }

    pub(crate) fn comm(&self) -> &'a Comm {
        self.comm
    }

    pub(crate) fn attribute<T: H5Type>(&self, name: &str, value: T) -> Result<()> {
        self.on_root(|file| file.new_attr::<T>().create(name)?.write_scalar(&value)).map(drop)
    }

    pub(crate) fn text_attribute(&self, name: &str, text: &str) -> Result<()> {
        self.attribute(name, self.agree(to_string(text.as_bytes()))?)
    }

    /// Writes a dataset that holds every rank's `values`, in rank order.
    pub(crate) fn column<T: H5Type + Pod>(
        &self,
        name: &str,
        length: usize,
        values: impl IntoIterator<Item = T>,
    ) -> Result<()> {
        let mut values = values.into_iter();
        let pieces = (0..length.div_ceil(PIECE_LENGTH))
            .map(|_| values.by_ref().take(PIECE_LENGTH).collect::<Vec<T>>());
        self.dataset(name, length, pieces, |piece| Ok(piece.to_vec()))
    }

    /// Writes a column of labels of `graph`: 64-bit integers, or UTF-8 strings if it has names.
    pub(crate) fn label_column(
        &self,
        name: &str,
        graph: &Graph,
        length: usize,
        labels: impl IntoIterator<Item = Label>,
    ) -> Result<()> {
        let mut labels = labels.into_iter();
        if !matches!(graph.labels, Labels::Names(_)) {
            return self.column(name, length, labels.filter_map(|label| label.id()));
        }
        let pieces = (0..length.div_ceil(PIECE_LENGTH)).map(|_| {
            let piece = labels.by_ref().take(PIECE_LENGTH);
            piece.flat_map(|label| format!("{label}\0").into_bytes()).collect::<Vec<u8>>()
        });
        self.dataset(name, length, pieces, |piece| {
            piece[..piece.len() - 1].split(|&byte| byte == 0).map(to_string).collect()
        })
    }

    /// Writes `/vertex`: the label of every vertex, in order.
    pub(crate) fn vertex_column(&self, graph: &Graph) -> Result<()> {
        self.label_column("vertex", graph, graph.arcs.row_count(), graph.labels())
    }

    pub(crate) fn commit(mut self) -> Result<()> {
        self.close()?;
        self.comm.agree(self.staged.take().map_or(Ok(()), StagedFile::commit))
    }

    pub(super) fn close(&mut self) -> Result<()> {
        let closed = self.file.take().map(|file| file.flush().and_then(|()| file.close()));
        self.agree(closed.transpose()).map(drop)
    }

    fn dataset<Sent: Pod, Stored: H5Type>(
        &self,
        name: &str,
        our_length: usize,
        pieces: impl Iterator<Item = Vec<Sent>>,
        decode: impl Fn(&[Sent]) -> hdf5::Result<Vec<Stored>>,
    ) -> Result<()> {
        let length = self.comm.sum(our_length as u64) as usize;
        let dataset = self.on_root(|file| create_column::<Stored>(file, name, length))?;
        let mut written = 0;
        self.comm.funnel(pieces, |piece| {
            let values = decode(piece).map_err(|error| self.failure(&error))?;
            let span = written..written + values.len();
            written = span.end;
            let outcome = dataset.iter().try_for_each(|set| set.write_slice(&values, span.clone()));
            outcome.map_err(|error| self.failure(&error))
        })?;
        // Dropping the dataset would write its last chunks too, but hide a failure.
        self.agree(dataset.iter().try_for_each(hdf5::Dataset::flush))
    }

    /// Runs `task` where the file is open.
    pub(super) fn on_root<T>(
        &self,
        task: impl FnOnce(&hdf5::File) -> hdf5::Result<T>,
    ) -> Result<Option<T>> {
        self.agree(self.file.as_ref().map(task).transpose())
    }

    pub(super) fn agree<T>(&self, result: hdf5::Result<T>) -> Result<T> {
        self.comm.agree(result.map_err(|error| self.failure(&error)))
    }

    pub(super) fn failure(&self, error: &hdf5::Error) -> Error {
        // HDF5 buries the system's own words in a long line of offsets and sizes.
        let report = error.to_string();
        let cause =
            report.split_once("error message = '").and_then(|(_, rest)| rest.split_once('\''));
        let cause = cause.map_or(report.as_str(), |(cause, _)| cause);
        Error::output(&self.path, format!("{cause}; check the disk's free space and your quota"))
    }
}

fn create_column<T: H5Type>(
    file: &hdf5::File,
    name: &str,
    length: usize,
) -> hdf5::Result<hdf5::Dataset> {
    let column = file.new_dataset::<T>().obj_track_times(false);
    // A checksum needs a chunk, and HDF5 has none for strings.
    if length == 0 || T::type_descriptor() == VarLenUnicode::type_descriptor() {
        return column.shape(length).create(name);
    }
    // The last chunk is stored whole, so even chunks waste the least.
    let chunk = length.div_ceil(length.div_ceil(PIECE_LENGTH));
    column.chunk(chunk).fletcher32().shape(length).create(name)
}

fn to_string(bytes: &[u8]) -> hdf5::Result<VarLenUnicode> {
    let text = String::from_utf8_lossy(bytes);
    text.parse().map_err(|_| format!("{text:?} holds a NUL").into())
}
