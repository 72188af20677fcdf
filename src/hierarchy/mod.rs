//! Exact betweenness and shortest paths over a contraction hierarchy that keeps path counts.
//!
//! On a road network a search takes thousands of rounds, with little to do in each. A hierarchy
//! adds shortcuts, so that every shortest path is exactly one path that goes up and then down. The
//! way down is a DAG whose order is the same for every source, so all lanes are full and there is
//! no queue.
//!
//! | step | file | cost |
//! | --- | --- | --- |
//! | decide, once | [`allowance`] | a few thousand vertices |
//! | contract, once | [`contraction`], [`witness`] | that of some hundred searches |
//! | lay out, once | [`tree`], [`pockets`] | linear |
//! | sweep, per 64 sources | [`climb`], [`sweep`] | the arcs outside pockets, most of them scalar |
//! | unpack, per batch of sweeps | [`flows`] | the triangles |
//!
//! Each thread sweeps through its own [`Scorer`] or [`Measurer`]. Both *decline* a source that has
//! a tie in doubt or a path count near overflow, and the caller gives it a plain search instead.
//!
//! Geisberger, Sanders, Schultes and Delling, "Contraction hierarchies", WEA 2008, and Delling,
//! Goldberg, Nowatzyk and Werneck, "PHAST", IPDPS 2011, give the method for distances.

mod allowance;
mod climb;
mod contraction;
mod flows;
mod measurer;
mod pockets;
mod scorer;
mod sweep;
#[cfg(test)]
mod tests;
mod tree;
mod witness;

use std::fmt;
use std::sync::atomic::AtomicBool;

use crate::graph::{Adjacency, TieMargin};

pub(crate) use allowance::Allowance;
pub(crate) use measurer::Measurer;
pub(crate) use scorer::{Scorer, Sums};

use contraction::Contraction;
use pockets::Pockets;
use tree::Tree;

/// A source of a sweep.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Start {
    pub(crate) vertex: u64,
    /// How many sources it stands for, above 0.
    pub(crate) weight: f64,
    /// How many times the paths that start here count for this vertex itself.
    pub(crate) own_share: f64,
}

/// Why a graph has no hierarchy.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum GaveUp {
    FewSources,
    NotRoadLike,
    /// With this many vertices still to be removed.
    TooDense {
        left: usize,
    },
    TooLarge,
    TieInDoubt,
    HugeCounts,
    /// As [`TieMargin::of`] says.
    NoMargin(&'static str),
    Cancelled,
}

impl fmt::Display for GaveUp {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::FewSources => out.write_str("the sources are too few to repay it"),
            Self::NotRoadLike => {
                out.write_str("without weights it pays only on sparse, long graphs")
            }
            Self::TooDense { left } => write!(out, "shortcuts multiply, with {left} vertices left"),
            Self::TooLarge => out.write_str("it does not fit in the memory budget"),
            Self::TieInDoubt => out.write_str(
                "two routes differ by more than rounding, and yet could tie on a longer path",
            ),
            Self::NoMargin(reason) => out.write_str(reason),
            Self::Cancelled => out.write_str("the run was cancelled"),
            Self::HugeCounts => out.write_str("a shortcut stands for too many paths to count"),
        }
    }
}

/// The hierarchy of one graph. Threads share it.
pub(crate) struct Hierarchy {
    tree: Tree,
    pockets: Pockets,
    margin: TieMargin,
}

impl Hierarchy {
    /// Contracts a whole graph. Each vertex counts as a target as many times as `target_weights`
    /// says, or once if that list is empty.
    pub(crate) fn build(
        graph: &Adjacency,
        margin: TieMargin,
        target_weights: &[f64],
        allowance: &Allowance,
        cancelled: &AtomicBool,
    ) -> Result<Self, GaveUp> {
        let mut tree = Tree::new(
            graph,
            Contraction::run(graph, margin, allowance, cancelled)?,
            target_weights,
        )?;
        let pockets = Pockets::find(&mut tree, margin);
        Ok(Self { tree, pockets, margin })
    }

    /// Sources that are sorted by this key are close together, and share the most work.
    pub(crate) fn place_of(&self, vertex: u64) -> u32 {
        self.tree.places[vertex as usize]
    }

    /// The arcs and shortcuts.
    pub(crate) fn arc_count(&self) -> usize {
        self.tree.arcs.len()
    }
}
