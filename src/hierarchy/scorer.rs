//! One thread's work on betweenness: it sweeps batches of sources, and adds up their scores.

use super::flows::Flows;
use super::sweep::{Sweep, sweep_bytes};
use super::{Hierarchy, Start};
use crate::lanes::{Counts, ForLanes, Kernel, Lengths, lanes_in, vectorised};
use crate::numbers::ExactSum;

/// What is scored.
#[derive(Clone, Copy)]
pub(crate) enum Sums {
    Vertices,
    /// A path counts for its target too. For its source, see [`Start::own_share`].
    VerticesAndTargets,
    Arcs,
}

impl Sums {
    pub(crate) fn of(edges: bool, endpoints: bool) -> Self {
        match (edges, endpoints) {
            (true, _) => Self::Arcs,
            (false, true) => Self::VerticesAndTargets,
            (false, false) => Self::Vertices,
        }
    }

    fn count(self, hierarchy: &Hierarchy) -> usize {
        match self {
            Self::Vertices | Self::VerticesAndTargets => hierarchy.tree.positions.len(),
            Self::Arcs => hierarchy.tree.originals.len(),
        }
    }
}

/// Adds up betweenness.
pub(crate) struct Scorer<'a> {
    hierarchy: &'a Hierarchy,
    sweeper: Box<dyn Sweeper + 'a>,
    flows: Flows,
    kind: Sums,
    /// For each vertex or arc of the graph.
    pub(crate) sums: Vec<ExactSum>,
}

impl<'a> Scorer<'a> {
    /// The most memory that one takes.
    pub(crate) fn bytes(hierarchy: &Hierarchy, kind: Sums) -> u64 {
        let Hierarchy { tree, pockets, .. } = hierarchy;
        let flows = tree.arcs.len() + tree.positions.len() + pockets.splits.len();
        let sums = kind.count(hierarchy) * size_of::<ExactSum>();
        (sweep_bytes(hierarchy) + flows * size_of::<f64>() + sums) as u64
    }

    pub(crate) fn new(hierarchy: &'a Hierarchy, kernel: Kernel, kind: Sums) -> Self {
        Self {
            hierarchy,
            sweeper: kernel.dispatch_widest(NewSweeper(hierarchy)),
            flows: Flows::new(hierarchy),
            kind,
            sums: bytemuck::zeroed_vec(kind.count(hierarchy)),
        }
    }

    /// Adds the scores of one batch, and returns the places in it of the sources it declines.
    ///
    /// Flows are added in floating point within a batch, and exactly between batches. So the same
    /// batches give the same bits, whichever scorers take them and in whatever order.
    pub(crate) fn run(&mut self, batch: &[Start]) -> Vec<usize> {
        let endpoints = matches!(self.kind, Sums::VerticesAndTargets);
        let mut places: Vec<usize> = (0..batch.len()).collect();
        let mut declined = Vec::new();
        loop {
            let starts: Vec<Start> = places.iter().map(|&place| batch[place]).collect();
            self.flows.clear();
            let failed = self.sweeper.add_flows(&starts, endpoints, &mut self.flows);
            if failed.is_empty() {
                break;
            }
            declined.extend(failed.iter().rev().map(|&failed| places.remove(failed)));
        }
        self.flows.unpack(self.hierarchy, endpoints);
        match self.kind {
            Sums::Arcs => self.flows.credit_arcs(self.hierarchy, &mut self.sums),
            _ => self.flows.credit_vertices(self.hierarchy, &mut self.sums),
        }
        declined
    }
}

/// A [`Sweep`] with the kernel's row type hidden.
trait Sweeper: Send {
    /// Adds the paths from `starts` to `flows`. Returns the places of those that failed, ascending.
    fn add_flows(&mut self, starts: &[Start], endpoints: bool, flows: &mut Flows) -> Vec<usize>;
}

struct NewSweeper<'a>(&'a Hierarchy);

impl<'a> ForLanes for NewSweeper<'a> {
    type Output = Box<dyn Sweeper + 'a>;

    fn run<C: Counts>(self) -> Self::Output {
        Box::new(Sweep::<C::Lengths>::new(self.0))
    }
}

impl<L: Lengths> Sweeper for Sweep<'_, L> {
    fn add_flows(&mut self, starts: &[Start], endpoints: bool, flows: &mut Flows) -> Vec<usize> {
        let (mut done, mut failed) = (0, Vec::new());
        while done < starts.len() {
            let (taken, lanes) = vectorised!(L, {
                let starts = self.begin(&starts[done..]);
                (starts.len(), self.score(starts, endpoints, flows))
            });
            failed.extend(lanes_in(lanes).filter(|&lane| lane < taken).map(|lane| done + lane));
            done += taken;
        }
        failed
    }
}
