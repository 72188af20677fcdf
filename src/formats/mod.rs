//! Files in and out: one module per format.

pub(crate) mod checkpoint;
pub(crate) mod draft;
#[cfg_attr(not(feature = "hdf5"), path = "no_hdf5.rs")]
pub(crate) mod hdf5;
pub(crate) mod hdf5_signs;
mod read;
pub(crate) mod results;
pub(crate) mod staged;
mod stream;
pub(crate) mod text;
mod write;

pub use read::ReadOptions;
pub(crate) use read::{Format, Weights};
pub(crate) use write::GraphOutput;
