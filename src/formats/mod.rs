//! Files in and out: one module per format.

pub(crate) mod checkpoint;
pub(crate) mod draft;
#[cfg_attr(not(feature = "hdf5"), path = "no_hdf5.rs")]
pub(crate) mod hdf5;
pub(crate) mod hdf5_signs;
mod options;
#[cfg(feature = "parquet")]
mod parquet;
mod read;
pub(crate) mod results;
mod spool;
pub(crate) mod staged;
mod stream;
mod text;
mod write;

pub(crate) use options::Weights;
pub use options::{Delimiter, Format, ReadOptions};
pub(crate) use text::{read_vertex_list, read_vertex_weights};
pub(crate) use write::GraphOutput;
