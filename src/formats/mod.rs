//! Files in and out: one module a format.

pub(crate) mod checkpoint;
pub(crate) mod hdf5;
mod read;
pub(crate) mod results;
pub(crate) mod staged;
pub(crate) mod text;
mod write;

pub use read::ReadOptions;
pub(crate) use read::{Format, Weights};
pub(crate) use write::GraphOutput;
