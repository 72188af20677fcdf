//! The paper's algorithms in the CONGEST model, message for message.
//!
//! Each is a vertex program in a file of its own, and sees only its own state, links and inbox.
//! [`model`] runs and meters them, and [`phases`] says which follows which. [`assumptions`],
//! [`bounds`] and [`solution`] inspect the whole graph, which no vertex program may do.
//!
//! Clarity comes before speed: a run takes O(n²) memory and O(nm) time.

mod accumulation;
mod apsp_finalizer;
mod assumptions;
mod bfs_tree;
mod bounds;
mod census;
mod dag_apsp;
mod directed_apsp;
mod lenzen_peleg;
mod list;
mod llt;
mod model;
mod paths;
mod pebble;
mod phases;
mod renumbering;
mod solution;
#[cfg(test)]
mod tests;

use crate::error::Result;
use crate::graph::Graph;
use crate::world::World;

pub(crate) use bounds::{Bound, Bounds};
use model::{Network, Runner};
pub(crate) use solution::Solution;

/// What to run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Variant {
    pub(crate) algorithm: Algorithm,
    /// Whether to accumulate betweenness after APSP. Lenzen-Peleg cannot.
    pub(crate) betweenness: bool,
    /// Whether the vertices are told n. The pebble algorithm never asks.
    pub(crate) knows_n: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Algorithm {
    DirectedApsp {
        finalizer: bool,
    },
    DagApsp,
    /// Only an undirected graph can stop early.
    LenzenPeleg {
        stops_early: bool,
    },
    Pebble,
}

/// Runs `variant` on `graph`, or says which of its assumptions the graph breaks.
pub(crate) fn solve(world: &World, graph: &Graph, variant: Variant) -> Result<Solution> {
    assumptions::check_direction(graph, variant)?;
    assumptions::check_memory(world, graph)?;
    let mut network = Network::new(&world.comm, graph);
    assumptions::check_connected(&world.comm, graph, &network, variant)?;
    let mut runner = Runner::new(&world.comm, graph);
    let findings = phases::run(&mut runner, &mut network, variant)?;
    Ok(Solution::new(runner, network, findings))
}
