//! Stands in for `hdf5` in a build without that feature. Opening any file fails, and says why.

use std::borrow::Cow;
use std::convert::Infallible;
use std::marker::PhantomData;
use std::path::Path;

use super::ReadOptions;
use super::signatures::NO_HDF5;
use crate::comm::Comm;
use crate::error::{Error, Result};
use crate::graph::{Graph, Label};
use crate::world::World;

pub(crate) fn start_library() {}

pub(super) fn read_graph(_world: &World, path: &Path, _options: &ReadOptions) -> Result<Graph> {
    Err(Error::input(path, NO_HDF5))
}

pub(super) fn write_graph(_comm: &Comm, path: &Path, _graph: &Graph) -> Result<()> {
    Err(Error::output(path, NO_HDF5))
}

pub(crate) trait H5Type {}

impl<T> H5Type for T {}

#[allow(dead_code, reason = "nothing is written")]
pub(crate) struct Run<'a, T: Clone> {
    pub(crate) start: u64,
    pub(crate) values: Cow<'a, [T]>,
}

/// Has no values, so only [`Writer::create`] can be called.
pub(crate) struct Writer<'a>(Infallible, PhantomData<&'a Comm>);

pub(crate) type Matrices<'a> = Writer<'a>;

impl<'a> Writer<'a> {
    pub(crate) fn create(_: &'a Comm, path: &Path, _content: &str, _version: u64) -> Result<Self> {
        Err(Error::output(path, NO_HDF5))
    }

    pub(crate) fn comm(&self) -> &'a Comm {
        match self.0 {}
    }

    pub(crate) fn text_attribute(&self, _name: &str, _text: &str) -> Result<()> {
        match self.0 {}
    }

    pub(crate) fn column(&self, _name: &str, _length: usize, _: impl IntoIterator) -> Result<()> {
        match self.0 {}
    }

    pub(crate) fn label_column(
        &self,
        _name: &str,
        _graph: &Graph,
        _length: usize,
        _labels: impl IntoIterator<Item = Label>,
    ) -> Result<()> {
        match self.0 {}
    }

    pub(crate) fn vertex_column(&self, _graph: &Graph) -> Result<()> {
        match self.0 {}
    }

    pub(crate) fn matrix<T>(&self, _name: &str, _shape: (usize, usize)) -> Result<PhantomData<T>> {
        match self.0 {}
    }

    pub(crate) fn list<T>(&self, _name: &str) -> Result<PhantomData<T>> {
        match self.0 {}
    }

    pub(crate) fn into_matrices(self, _memory_bytes: u64) -> Result<Self> {
        match self.0 {}
    }

    pub(crate) fn lengthen(&self, _name: &str, _length: u64) -> Result<()> {
        match self.0 {}
    }

    pub(crate) fn write(&mut self, _name: &str, _runs: impl Iterator) -> Result<()> {
        match self.0 {}
    }

    pub(crate) fn commit(self) -> Result<()> {
        match self.0 {}
    }
}
