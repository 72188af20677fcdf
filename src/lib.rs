//! Exact betweenness centrality and all-pairs shortest paths, from a laptop to an MPI cluster.
//!
//! This is the library of the `mrbc` program, which implements the Min-Rounds algorithms of
//! Pontecorvi and Ramachandran. A program [joins](World::join) its job, gets a [`Graph`], and asks
//! for its [`betweenness`]. The same code runs alone and under `mpirun`, where each rank holds a
//! share of the graph and gets the scores of that share.
//!
//! ```
//! use mrbc::{Graph, Label, Options, Resources, World, betweenness};
//!
//! let world = World::join(&Resources::default())?;
//! // Or from a file: Graph::read(&world, "graph.txt", &ReadOptions::default())?
//! let graph = Graph::from_edges(&world, 4, [(0, 1), (1, 2), (1, 3)])?;
//!
//! let mut options = Options::default();
//! options.normalized = true;
//! let scores = betweenness(&world, &graph, &options)?;
//!
//! for (label, score) in graph.labels().zip(scores) {
//!     // Every path between two other vertices passes through vertex 1.
//!     assert_eq!(score, if label == Label::Id(1) { 1.0 } else { 0.0 });
//! }
//! # Ok::<(), mrbc::Error>(())
//! ```
//!
//! # Entry points
//!
//! | call | gives |
//! | --- | --- |
//! | [`betweenness`] | a score for each vertex |
//! | [`vertex_betweenness`], [`edge_betweenness`] | scores for several cutoffs, with a sample's error bound |
//! | [`closeness`] | closeness, harmonic centrality, eccentricity and reach |
//! | [`distances`] | a table of distances |
//!
//! All take [`Options`], whose [`Monitor`] reports progress and cancels.
//!
//! # Cargo features
//!
//! | feature | default | adds |
//! | --- | --- | --- |
//! | `mpi` | yes | jobs of several ranks. It needs an MPI library |
//! | `hdf5` | yes | HDF5 graphs and results. It needs the HDF5 library |
//! | `parquet` | yes | edge lists in Parquet files |
//! | `cli` | yes | the `mrbc` program |
//! | `parallel-hdf5` | no | writing through MPI-IO. It needs a parallel HDF5 |

#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]
#![deny(unsafe_code)]
// Much is reached only from the program. A build with it still finds all unused code.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
mod brandes;
#[cfg(feature = "cli")]
mod cli;
mod comm;
#[cfg(feature = "cli")]
mod congest;
mod engine;
mod error;
mod formats;
mod graph;
mod hierarchy;
mod lanes;
mod numbers;
mod partition;
mod plan;
mod run;
mod technique;
#[cfg(test)]
mod testing;
mod world;

pub use api::{
    Direction, Scores, betweenness, closeness, distances, edge_betweenness, vertex_betweenness,
};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{HugePageAllocator, command_line};
pub use engine::Schedule;
pub use error::{Error, ErrorKind, Result};
pub use formats::{Delimiter, Format, ReadOptions};
pub use graph::{Graph, Label, WeightOptions};
pub use lanes::Simd;
pub use plan::{Monitor, Options, Replicas, Sources};
pub use run::{Closeness, DistanceMatrix};
pub use world::{Resources, World};
