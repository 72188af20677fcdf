//! What the user asks of a run.

use std::num::NonZeroUsize;

use super::Monitor;
use super::Sources;
use crate::engine::Schedule;
use crate::error::{Error, Result};
use crate::graph::Label;
use crate::lanes::Simd;
use crate::numbers::ties::longest_tie;
use crate::technique::Techniques;

/// How to score a graph. The defaults give the exact, unnormalised scores as fast as possible.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The sources whose paths are counted.
    pub sources: Sources,
    /// Divides by the number of pairs, as networkx does.
    pub normalized: bool,
    /// Counts a path for its two ends as well, as networkx does.
    pub endpoints: bool,
    /// When vertices send.
    pub schedule: Schedule,
    /// Sources in a batch, at most 64 for [`Schedule::Packed`]. `None` chooses from the graph.
    pub batch: Option<NonZeroUsize>,
    /// How many copies of the graph share out the sources.
    pub replicas: Replicas,
    /// Allows the exact reductions. They never change a score beyond rounding.
    pub reduce: bool,
    /// `None` takes the kernel that `MRBC_SIMD` names, or else the best that the CPU has.
    pub simd: Option<Simd>,
    /// Scores [`crate::Graph::own_edges`] instead of vertices.
    pub(crate) edges: bool,
    /// Each gives a list of scores from the pairs that are at most so far apart, in hops or
    /// lengths. Without any there is no limit.
    pub cutoffs: Vec<f64>,
    /// Counts only the paths that end at these vertices.
    pub targets: Option<Vec<Label>>,
    /// The pair (s, t) counts w(s) · w(t) times. A vertex that is not listed weighs 0.
    pub vertex_weights: Option<Vec<(Label, f64)>>,
    /// Lets another thread watch the run and cancel it.
    pub monitor: Option<Monitor>,
    pub(crate) techniques: Techniques,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            sources: Sources::All,
            normalized: false,
            endpoints: false,
            schedule: Schedule::Packed,
            batch: None,
            replicas: Replicas::ONE,
            reduce: true,
            simd: None,
            edges: false,
            cutoffs: Vec::new(),
            targets: None,
            vertex_weights: None,
            monitor: None,
            techniques: Techniques::default(),
        }
    }
}

/// How many groups the ranks form. Each group holds one partitioned copy of the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Replicas {
    /// This many, which must divide the number of ranks.
    Count(NonZeroUsize),
    /// The most that fit in memory.
    Auto,
}

impl Replicas {
    pub(crate) const ONE: Self = Self::Count(NonZeroUsize::MIN);
}

impl Options {
    /// The greatest distance that counts for each list of scores. One that ties with a cutoff does.
    pub(crate) fn radii(&self) -> Vec<f64> {
        let radii = self.cutoffs.iter().map(|&cutoff| longest_tie(cutoff));
        radii.chain(self.cutoffs.is_empty().then_some(f64::INFINITY)).collect()
    }

    /// The one radius of `what`, a result that is about distances and so takes no weights of pairs.
    pub(crate) fn radius_of(&self, what: &str) -> Result<f64> {
        self.check()?;
        let refused = [
            (self.cutoffs.len() > 1, "more than one `cutoff`"),
            (matches!(self.sources, Sources::Bounded { .. }), "`epsilon`"),
            (self.normalized, "`normalized`"),
            (self.endpoints, "`endpoints`"),
            (self.targets.is_some(), "`targets`"),
            (self.vertex_weights.is_some(), "`vertex_weights`"),
        ];
        match refused.into_iter().find(|&(is_given, _)| is_given) {
            Some((_, option)) => {
                Err(Error::usage(format!("{option} is for betweenness, and not for {what}")))
            }
            None => Ok(self.radii()[0]),
        }
    }

    /// Refuses values that mean nothing, and options that contradict each other.
    pub(crate) fn check(&self) -> Result<()> {
        if let Some(cutoff) = self.cutoffs.iter().find(|cutoff| cutoff.is_nan() || **cutoff < 0.0) {
            return Err(Error::usage(format!(
                "`cutoff` is {cutoff}; give a distance of 0 or more"
            )));
        }
        let Sources::Bounded { epsilon, delta, .. } = self.sources else { return Ok(()) };
        for (name, value) in [("epsilon", epsilon), ("delta", delta)] {
            if !(value > 0.0 && value < 1.0) {
                return Err(Error::usage(format!(
                    "`{name}` is {value}; give a number between 0 and 1"
                )));
            }
        }
        if self.vertex_weights.is_some() {
            return Err(Error::usage(
                "the bound of `epsilon` does not hold with `vertex_weights`; use `sample` instead",
            ));
        }
        Ok(())
    }
}
