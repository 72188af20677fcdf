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
const SOURCES_PER_DEGREE: u64 = 48;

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
        && !options.endpoints
        && options.cutoffs.is_empty()
        && selection.targets.is_none();
    let (sources, vertices) = (selection.vertices.len() as u64, graph.vertex_count());
    // A run on some of the sources never gathers the graph, and nor must a resumption of it.
    let is_at_hand = world.ranks() == 1 && !is_saved;
    let pays = sources == vertices
        || (is_at_hand
            && !graph.directed
            && sources >= SOURCES_PER_DEGREE * graph.arc_count() / vertices);
    let has_room = has_room_to_reduce(world, graph);
    // A reduction moves sources, and with them the distances that ties are relative to. Whole
    // numbers tie only when equal.
    let has_fractions =
        world.comm.any(graph.arcs.weights.iter().flatten().any(|weight| weight.fract() != 0.0));
    applies && !has_fractions && pays && has_room && vertices < 1 << 30
}

/// Whether the root has room for the reductions, and for the rounds on what they leave.
pub(super) fn has_room_to_reduce(world: &World, graph: &Graph) -> bool {
    bytes_to_reduce(world, graph) <= world.memory_bytes / 3 * 2
}

pub(super) fn bytes_to_reduce(world: &World, graph: &Graph) -> u64 {
    world.comm.max(resident_bytes()) + reduce::peak_bytes(graph, Scored::Vertices)
}

pub(super) struct Problem<'a> {
    original: &'a Graph,
    options: &'a Options,
    pub(super) scoring: Scoring,
    pub(super) is_reduced: bool,
    pub(super) sources: Vec<Source>,
    targets: Option<Vec<(u64, f64)>>,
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
        if !is_reduced {
            return Self::as_given(original, options, selection);
        }
        let sources: Vec<_> = selection.sources(options.endpoints).collect();
        let request = reduce::Request {
            sources: &sources,
            target_weights: &[],
            scored: Scored::Vertices,
            set: Set::One,
        };
        let Reduction { mut sources, split, restoration } =
            reduce::reduce(comm, original, original.on_root(comm), &request);
        if sources.len() < selection.vertices.len() {
            let (left, all) = (sources.len(), selection.vertices.len());
            log::info!("exact reductions leave {left} of {all} sources");
        }
        for (index, source) in (0..).zip(&mut sources) {
            source.index = index;
        }
        let targets = split.as_ref().map(|split| (0..).zip(split.target_weights.clone()).collect());
        Self {
            original,
            options,
            scoring: scoring(options),
            is_reduced,
            sources,
            targets,
            split,
            restoration: Some(restoration),
        }
    }

    /// The draws of a bounded sample. Each one's square is needed, so none stands for another.
    pub(super) fn of_draws(original: &'a Graph, options: &'a Options, draws: &Selection) -> Self {
        let mut problem = Self::as_given(original, options, draws);
        problem.scoring.square_scale = (original.vertex_count() as f64 - 1.0).powi(-2);
        problem
    }

    fn as_given(original: &'a Graph, options: &'a Options, selection: &Selection) -> Self {
        Self {
            original,
            options,
            scoring: scoring(options),
            is_reduced: false,
            sources: selection.sources(options.endpoints).collect(),
            targets: selection.targets.clone(),
            split: None,
            restoration: None,
        }
    }

    pub(super) fn graph(&self) -> &Graph {
        self.split.as_ref().map_or(self.original, |split| &split.graph)
    }

    pub(super) fn no_progress(&self) -> Progress {
        let graph = self.graph();
        let scores =
            if self.options.edges { graph.own_edges().count() } else { graph.arcs.row_count() };
        let sums = bytemuck::zeroed_vec(scores * self.scoring.columns());
        Progress { done: vec![false; self.sources.len()], sums }
    }

    /// Plans the searches from some of its `sources`, and puts those in batches.
    pub(super) fn plan(&self, world: &World, sources: Vec<Source>) -> Result<(Plan, Vec<Source>)> {
        let request = Request {
            graph: self.graph(),
            sources,
            goal: Goal::Scores(self.scoring.clone()),
            targets: self.targets.as_deref(),
            options: self.options,
            nearest: None,
        };
        Plan::make(world, request)
    }

    /// Turns this rank's `columns` of scores of the problem into those of the user's graph.
    pub(super) fn restore(self, comm: &Comm, columns: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        match self.restoration {
            Some(restoration) => {
                vec![restoration.restore(comm, columns.concat(), self.original.arcs.row_count())]
            }
            None => columns,
        }
    }
}

impl Progress {
    /// Those of `sources` that are not yet done.
    pub(super) fn waiting(&self, sources: &[Source]) -> Vec<Source> {
        sources.iter().filter(|source| !self.done[source.index as usize]).copied().collect()
    }
}

fn scoring(options: &Options) -> Scoring {
    Scoring {
        edges: options.edges,
        endpoints: options.endpoints,
        radii: options.radii(),
        square_scale: 0.0,
        target_weights: Vec::new(),
    }
}
