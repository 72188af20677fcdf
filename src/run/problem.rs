//! What the engine is given: the user's graph and sources, or what the reductions left of them.

use crate::comm::Comm;
use crate::engine::{Goal, Schedule, Scoring, Source};
use crate::error::Result;
use crate::formats::checkpoint::Progress;
use crate::graph::Graph;
use crate::plan::reduce::{self, Reduction, Restoration, Scored, Set, Split};
use crate::plan::{Options, Plan, Request, Selection};
use crate::world::{World, resident_bytes};

/// Reductions cost about as much as this many sources for each arc that a vertex has.
const SOURCES_A_DEGREE: u64 = 48;

/// `is_saved` says whether the run keeps a checkpoint.
pub(super) fn should_reduce(
    world: &World,
    graph: &Graph,
    options: &Options,
    selection: &Selection,
    is_saved: bool,
) -> bool {
    let applies = options.reduce
        && options.schedule == Schedule::Packed
        && !options.edges
        && !options.endpoints;
    let (sources, vertices) = (selection.vertices.len() as u64, graph.vertex_count());
    // A run on some of the sources never gathers the graph, and nor must a resumption of it.
    let is_at_hand = world.ranks() == 1 && !is_saved;
    let pays = sources == vertices
        || (is_at_hand
            && !graph.directed
            && sources >= SOURCES_A_DEGREE * graph.arc_count() / vertices);
    let needed = world.comm.max(resident_bytes()) + reduce::peak_bytes(graph, Scored::Vertices);
    // The rounds need room too, beside the graph that the reductions leave.
    let has_room = needed <= world.memory_bytes / 3 * 2;
    // A reduction moves sources, and with them the distances that ties are relative to. Whole
    // numbers tie only when equal.
    let has_fractions =
        world.comm.any(graph.arcs.weights.iter().flatten().any(|weight| weight.fract() != 0.0));
    applies && !has_fractions && pays && has_room && vertices < 1 << 30
}

pub(super) struct Problem<'a> {
    original: &'a Graph,
    options: &'a Options,
    pub(super) is_reduced: bool,
    pub(super) sources: Vec<Source>,
    split: Option<Split>,
    restoration: Option<Restoration>,
}

impl<'a> Problem<'a> {
    pub(super) fn new(
        comm: &Comm,
        original: &'a Graph,
        options: &'a Options,
        selection: &Selection,
        is_reduced: bool,
    ) -> Self {
        let source =
            |&vertex| Source { own_share: options.endpoints.into(), ..Source::new(vertex) };
        let sources: Vec<_> = selection.vertices.iter().map(source).collect();
        let (mut sources, split, restoration) = if is_reduced {
            let request = reduce::Request {
                sources: &sources,
                target_weights: &[],
                scored: Scored::Vertices,
                set: Set::One,
            };
            let Reduction { sources, split, restoration } =
                reduce::reduce(comm, original, original.on_root(comm), &request);
            (sources, split, Some(restoration))
        } else {
            (sources, None, None)
        };
        if is_reduced && sources.len() < selection.vertices.len() {
            log::info!(
                "exact reductions leave {} of {} sources",
                sources.len(),
                selection.vertices.len()
            );
        }
        (0..).zip(&mut sources).for_each(|(index, source)| source.index = index);
        Self { original, options, is_reduced, sources, split, restoration }
    }

    pub(super) fn graph(&self) -> &Graph {
        self.split.as_ref().map_or(self.original, |split| &split.graph)
    }

    pub(super) fn no_progress(&self) -> Progress {
        let graph = self.graph();
        let sums =
            if self.options.edges { graph.own_edges().count() } else { graph.arcs.row_count() };
        Progress { done: vec![false; self.sources.len()], sums: bytemuck::zeroed_vec(sums) }
    }

    /// Plans the searches that are not yet done.
    pub(super) fn plan(&self, world: &World, progress: &Progress) -> Result<(Plan, Goal)> {
        let options @ &Options { edges, endpoints, .. } = self.options;
        let goal = |target_weights| Goal::Scores(Scoring { edges, endpoints, target_weights });
        let sources = self
            .sources
            .iter()
            .filter(|source| !progress.done[source.index as usize])
            .copied()
            .collect();
        let request = Request {
            graph: self.graph(),
            sources,
            goal: &goal(Vec::new()),
            options,
            nearest: None,
        };
        let plan = Plan::make(world, request)?;
        let own_vertices = &plan.partition.vertices[..plan.partition.own_count];
        let target_weights = self.split.iter().flat_map(|split| {
            own_vertices.iter().map(|&vertex| split.target_weights[vertex as usize])
        });
        let goal = goal(target_weights.collect());
        Ok((plan, goal))
    }

    /// Turns this rank's scores of the problem into its scores of the user's graph.
    pub(super) fn restore(self, comm: &Comm, scores: Vec<f64>) -> Vec<f64> {
        match self.restoration {
            Some(restoration) => restoration.restore(comm, scores, self.original.arcs.row_count()),
            None => scores,
        }
    }
}
