//! Exact betweenness centrality and all-pairs shortest paths, from a laptop to an MPI cluster.

#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]
#![deny(unsafe_code)]

mod brandes;
mod cli;
mod comm;
mod congest;
mod engine;
mod error;
mod formats;
mod graph;
mod numbers;
mod partition;
mod plan;
mod run;
mod technique;
mod world;

#[doc(hidden)]
pub use cli::{HugePageAllocator, command_line};
pub use engine::{Schedule, Simd};
pub use error::{Error, ErrorKind, Result};
pub use formats::ReadOptions;
pub use graph::{Graph, Label};
pub use plan::{Options, Replicas, Sources};
pub use run::betweenness;
pub use world::{Resources, World};
