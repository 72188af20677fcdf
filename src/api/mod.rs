//! The library's entry points. Each starts a run on the world's threads, and returns its result.

mod betweenness;
mod paths;

pub use betweenness::{Scores, betweenness, edge_betweenness, vertex_betweenness};
pub use paths::{Direction, closeness, distances};
