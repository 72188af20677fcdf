//! Files in and out.
//!
//! | job | modules |
//! | --- | --- |
//! | reading a graph | `read` chooses among `text`, `parquet` and `hdf5`, by `options` and `signatures` |
//! | writing | `write` for graphs, `results` for scores and paths, and `checkpoint` |
//! | getting bytes to their place | `staged` and `draft` for files, `stream` for pipes, `spool` for large outputs |

pub(crate) mod checkpoint;
pub(crate) mod draft;
#[cfg_attr(not(feature = "hdf5"), path = "no_hdf5.rs")]
pub(crate) mod hdf5;
mod options;
#[cfg(feature = "parquet")]
mod parquet;
mod read;
pub(crate) mod results;
pub(crate) mod signatures;
mod spool;
pub(crate) mod staged;
mod stream;
mod text;
mod write;

pub(crate) use options::Weights;
pub use options::{Delimiter, Format, ReadOptions};
pub(crate) use text::{read_vertex_list, read_vertex_weights};
pub(crate) use write::GraphOutput;
