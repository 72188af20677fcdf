//! The rounds: shortest paths from batches of sources, and their accumulation in reverse.
//!
//! An [`Algorithm`] is one of the [`searches`], which says when a vertex sends. [`forward`] runs it
//! over the partition, logs the rounds and counts the paths, and [`accumulate`] replays the log
//! into one of the [`sinks`]. A thread that has an unweighted graph to itself does both in
//! [`lone`]. A [`Runner`] takes batches through the passes. `docs/architecture.md` has a glossary,
//! and follows one batch round by round.

mod accumulate;
mod algorithm;
mod arithmetic;
mod batch;
mod dependencies;
mod flood;
mod forward;
mod lister;
mod lone;
mod mail;
mod narrow;
mod one_source;
mod precision;
mod round_log;
mod rounds;
mod runner;
mod searches;
mod sinks;
mod slices;
mod state;
mod successors;
mod task;
mod worker;

pub(crate) use algorithm::Algorithm;
pub use algorithm::Schedule;
pub(crate) use flood::{Course, Flood, Listener, flood_bytes, new_flood_runner};
pub(crate) use lone::arc_bytes;
pub(crate) use rounds::Traffic;
pub(crate) use runner::{Runner, nearest_sources};
pub(crate) use slices::{SLICES_PER_THREAD, Slices};
pub(crate) use task::{Counters, Goal, Limits, Scoring, Source, Tables, Task};
