//! Large datasets that the ranks fill in any order.
//!
//! With the feature `parallel-hdf5` every rank opens the file and writes its own runs through
//! MPI-IO. Otherwise the runs pass through the root. A matrix is a plain array at a known place in
//! the file, so the root hands its runs to a [`Spool`], and HDF5 never sees them.

use std::borrow::Cow;
use std::io;

use bytemuck::Pod;
use hdf5::dataset::{AllocTime, FillTime};
use hdf5::{Dataset, H5Type};
use ndarray::ArrayView2;

use super::Writer;
use crate::error::Result;
use crate::formats::spool::Spool;
use crate::formats::staged::{self, StagedFile};

/// Values that are neighbours when a dataset is read row after row. They are written in one call,
/// so they should be few enough to keep buffers small and MPI-IO's counts in range.
pub(crate) struct Run<'a, T: Clone> {
    pub(crate) start: u64,
    pub(crate) values: Cow<'a, [T]>,
}

impl<'a> Writer<'a> {
    /// Lays out a two-dimensional dataset, every cell of which the caller will write.
    pub(crate) fn matrix<T: H5Type>(&self, name: &str, shape: (usize, usize)) -> Result<()> {
        let created = self.on_root(|file| {
            let unfilled = file.new_dataset::<T>().fill_time(FillTime::Never);
            unfilled.alloc_time(Some(AllocTime::Early)).shape(shape).create(name)
        });
        created.map(drop)
    }

    /// Starts an empty one-dimensional dataset that can grow.
    pub(crate) fn list<T: H5Type>(&self, name: &str) -> Result<()> {
        let created = self.on_root(|file| {
            let growing = file.new_dataset::<T>().alloc_time(Some(AllocTime::Early));
            growing.chunk(1 << 14).shape(0..).create(name)
        });
        created.map(drop)
    }

    /// Ends the part of the work that only the root may do, such as writing strings.
    pub(crate) fn into_matrices(self, memory_bytes: u64) -> Result<Matrices<'a>> {
        #[cfg(feature = "parallel-hdf5")]
        if let Some(communicator) = self.comm.raw() {
            return self.reopen_on_every_rank(communicator);
        }
        let start = |staged: &StagedFile| Spool::to_file(staged.draft_path(), memory_bytes);
        let spool = self.agree_on_io(self.staged.as_ref().map(start).transpose())?;
        Ok(Matrices { spool, writer: self, open_everywhere: false })
    }

    fn agree_on_io<T>(&self, result: io::Result<T>) -> Result<T> {
        self.comm.agree(result.map_err(|error| staged::failure(&self.path, error)))
    }

    #[cfg(feature = "parallel-hdf5")]
    fn reopen_on_every_rank(mut self, communicator: mpi::ffi::MPI_Comm) -> Result<Matrices<'a>> {
        self.close()?;
        let draft = self.staged.as_ref().map(|staged| staged.draft_path().as_os_str().to_owned());
        let draft = self.comm.first(draft).expect("the root has a draft");
        let mut builder = super::unlocked();
        builder.fapl().mpio(communicator, None);
        self.file = Some(self.agree(builder.open_rw(draft))?);
        log::debug!("every rank writes its own part through MPI-IO");
        Ok(Matrices { spool: None, writer: self, open_everywhere: true })
    }
}

/// A file whose datasets are laid out. Every method is collective.
pub(crate) struct Matrices<'a> {
    /// Only a root that writes for all has one.
    spool: Option<Spool>,
    writer: Writer<'a>,
    open_everywhere: bool,
}

impl Matrices<'_> {
    /// Grows a dataset that [`Writer::list`] made.
    pub(crate) fn lengthen(&self, name: &str, length: u64) -> Result<()> {
        self.writer.on_root(|file| file.dataset(name)?.resize(length as usize)).map(drop)
    }

    pub(crate) fn write<'r, T: H5Type + Pod>(
        &mut self,
        name: &str,
        mut runs: impl Iterator<Item = Run<'r, T>>,
    ) -> Result<()> {
        let (writer, comm) = (&self.writer, self.writer.comm);
        let dataset = writer.on_root(|file| file.dataset(name))?;
        let mut direct = self.spool.as_mut().zip(dataset.as_ref().and_then(Dataset::offset));
        let mut write = |start: u64, bytes: &[u8]| match (&mut direct, &dataset) {
            (Some((spool, offset)), _) => spool
                .write_at(*offset + start * size_of::<T>() as u64, bytes)
                .map_err(|error| staged::failure(&writer.path, error)),
            (None, Some(dataset)) => {
                let aligned = bytemuck::try_cast_slice(bytes).map(Cow::Borrowed);
                let values = aligned.unwrap_or_else(|_| bytemuck::pod_collect_to_vec(bytes).into());
                write_run::<T>(dataset, start as usize, &values)
                    .map_err(|error| writer.failure(&error))
            }
            (None, None) => Ok(()),
        };
        if self.open_everywhere || comm.size() == 1 {
            let written =
                runs.try_for_each(|run| write(run.start, bytemuck::cast_slice(&run.values)));
            return comm.agree(written);
        }
        let framed = runs
            .map(|run| [&run.start.to_ne_bytes()[..], bytemuck::cast_slice(&run.values)].concat());
        comm.funnel(framed, |frame: &[u8]| {
            let (start, bytes) = frame.split_at(size_of::<u64>());
            write(bytemuck::pod_read_unaligned(start), bytes)
        })
    }

    pub(crate) fn commit(self) -> Result<()> {
        self.writer.agree_on_io(self.spool.map_or(Ok(()), Spool::finish))?;
        self.writer.commit()
    }
}

/// Writes a run as the rest of its first row, then whole rows, then the start of its last.
fn write_run<T: H5Type>(dataset: &Dataset, mut start: usize, mut values: &[T]) -> hdf5::Result<()> {
    let [_, width] = dataset.shape()[..] else {
        return dataset.write_slice(values, start..start + values.len());
    };
    while !values.is_empty() {
        let (row, column) = (start / width, start % width);
        let columns = values.len().min(width - column);
        let rows = if columns == width { values.len() / width } else { 1 };
        let (block, rest) = values.split_at(rows * columns);
        let block = ArrayView2::from_shape((rows, columns), block)?;
        dataset.write_slice(block, (row..row + rows, column..column + columns))?;
        (start, values) = (start + rows * columns, rest);
    }
    Ok(())
}
