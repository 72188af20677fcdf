//! What the engine is given: the user's graph and sources, or what the reductions left of them.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::reducing;
use crate::comm::Comm;
use crate::engine::{Goal, Scoring, Source};
use crate::error::Result;
use crate::formats::checkpoint::Progress;
use crate::graph::{Graph, TieMargin, TieWatch};
use crate::numbers::ExactSum;
use crate::plan::reduce::{self, Reduction, Restoration, Set};
use crate::plan::{Options, Plan, Request, Selection};
use crate::world::World;

pub(super) struct Problem<'a> {
    original: &'a Graph,
    options: &'a Options,
    pub(super) scoring: Scoring,
    /// The reductions that were made.
    pub(super) reductions: Option<Set>,
    pub(super) sources: Vec<Source>,
    targets: Option<Vec<(u64, f64)>>,
    /// The blocks of the original, if it was cut into them.
    blocks: Option<Graph>,
    /// That of the original, if the reductions found it.
    margin: Option<TieMargin>,
    restoration: Option<Restoration>,
}

impl<'a> Problem<'a> {
    /// The problem after these `reductions`, if there are any and the weights allow them.
    pub(super) fn new(
        comm: &Comm,
        original: &'a Graph,
        options: &'a Options,
        selection: &Selection,
        reductions: Option<Set>,
    ) -> Self {
        let mut problem = Self::as_given(original, options, selection);
        if let Some(set) = reductions
            && let Err(reason) = problem.reduce(comm, set)
        {
            reducing::step_aside(&reason);
        }
        problem
    }

    fn reduce(&mut self, comm: &Comm, set: Set) -> Result<(), String> {
        let whole = self.original.on_root(comm);
        let margin = reducing::shared_margin(comm, &whole);
        // The first set was made on all whole numbers, and is made now only to resume a run.
        self.margin = if set == Set::One { margin.ok() } else { Some(margin?) };
        let uncertain = self.margin.filter(|margin| !margin.is_certain && set != Set::One);

        let mut target_weights = Vec::new();
        if let Some(targets) = self.targets.as_ref().filter(|_| comm.is_root()) {
            target_weights.resize(whole.row_count(), 0.0);
            for &(vertex, weight) in targets {
                target_weights[vertex as usize] = weight;
            }
        }
        let request = reduce::Request {
            sources: &self.sources,
            target_weights: &target_weights,
            scored: reducing::scored(self.original, self.options),
            set,
            has_certain_ties: uncertain.is_none(),
        };
        let Reduction { mut sources, split, restoration } =
            reduce::reduce(comm, self.original, whole, &request);
        if sources.len() < self.sources.len() {
            log::info!(
                "exact reductions leave {} of {} sources",
                sources.len(),
                self.sources.len()
            );
        }
        for (index, source) in (0..).zip(&mut sources) {
            source.index = index;
        }
        if let Some(split) = split {
            self.blocks = Some(split.graph);
            self.targets = Some((0..).zip(split.target_weights).collect());
            self.scoring.endpoints = false;
            self.scoring.tie_watch = uncertain.map(|margin| Arc::new(TieWatch::new(margin)));
        }
        self.sources = sources;
        self.reductions = Some(set);
        self.restoration = Some(restoration);
        Ok(())
    }

    /// Whether a search on any rank has met a tie that only the real sources can decide.
    pub(super) fn is_void(&self, comm: &Comm) -> bool {
        self.scoring.tie_watch.as_ref().is_some_and(|watch| comm.any(watch.has_doubt()))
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
            reductions: None,
            sources: selection.sources(options.endpoints).collect(),
            targets: selection.targets.clone(),
            blocks: None,
            margin: None,
            restoration: None,
        }
    }

    pub(super) fn graph(&self) -> &Graph {
        self.blocks.as_ref().unwrap_or(self.original)
    }

    /// How many of the vertices or edges of `graph` this rank has.
    fn score_count(&self, graph: &Graph) -> usize {
        if self.options.edges { graph.own_edges().count() } else { graph.arcs.row_count() }
    }

    /// It has no sums until [`Self::make_room`] gives it them.
    pub(super) fn no_progress(&self) -> Progress {
        Progress { done: vec![false; self.sources.len()], sums: Vec::new() }
    }

    /// The zeros are written, since a fresh page that is read first faults twice.
    pub(super) fn make_room(&self, progress: &mut Progress) {
        let length = self.score_count(self.graph()) * self.scoring.columns();
        progress.sums.resize(length, ExactSum::default());
    }

    /// Plans the searches from some of its `sources`, and puts those in batches.
    pub(super) fn plan(
        &self,
        world: &World,
        sources: Vec<Source>,
        cancelled: &AtomicBool,
    ) -> Result<(Plan, Vec<Source>)> {
        let request = Request {
            graph: self.graph(),
            sources,
            goal: Goal::Scores(self.scoring.clone()),
            targets: self.targets.as_deref(),
            options: self.options,
            nearest: None,
            margin: self.margin,
            cancelled,
        };
        Plan::make(world, request)
    }

    /// Turns this rank's `columns` of scores of the problem into those of the user's graph.
    pub(super) fn restore(mut self, comm: &Comm, mut columns: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        let Some(restoration) = self.restoration.take() else { return columns };
        vec![restoration.restore(comm, columns.swap_remove(0), self.score_count(self.original))]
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
        tie_watch: None,
    }
}
