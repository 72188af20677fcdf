//! Files in and out: one module a format.

pub(crate) mod checkpoint;
#[cfg_attr(not(feature = "hdf5"), path = "no_hdf5.rs")]
pub(crate) mod hdf5;
pub(crate) mod hdf5_signs;
mod read;
pub(crate) mod results;
pub(crate) mod staged;
pub(crate) mod text;
mod write;

pub use read::ReadOptions;
pub(crate) use read::{Format, Weights};
pub(crate) use write::GraphOutput;
