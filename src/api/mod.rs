//! The library's entry points. Each checks its options, enters the world's threads and starts a run.

mod betweenness;
mod monitor;
mod paths;

pub use betweenness::{Scores, betweenness, edge_betweenness, vertex_betweenness};
pub use monitor::Monitor;
pub use paths::{Direction, closeness, distances};
