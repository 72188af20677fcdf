//! The options of a run, as the package gives them.

use std::num::NonZeroUsize;

use mrbc::{Graph, Label, Options, Schedule, Sources};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

/// The fields of `mrbc._options.Question`. Its vertices are numbers below the vertex count.
#[derive(FromPyObject)]
pub(crate) struct Question<'py> {
    sources: Option<PyReadonlyArray1<'py, i64>>,
    sample: Option<u64>,
    epsilon: Option<f64>,
    delta: f64,
    seed: u64,
    cutoffs: Vec<f64>,
    targets: Option<PyReadonlyArray1<'py, i64>>,
    /// One for every vertex.
    vertex_weights: Option<PyReadonlyArray1<'py, f64>>,
    normalized: bool,
    endpoints: bool,
    pipelined: bool,
    batch: Option<NonZeroUsize>,
    reduce: bool,
}

impl Question<'_> {
    pub(crate) fn options(&self, graph: &Graph) -> Options {
        let labelled = |vertices: &PyReadonlyArray1<i64>| {
            let labels: Vec<Label> = graph.labels().collect();
            vertices.as_array().iter().map(|&vertex| labels[vertex as usize].clone()).collect()
        };
        let Self { seed, delta, .. } = *self;
        let mut options = Options::default();
        options.sources = match (&self.sources, self.sample, self.epsilon) {
            (Some(vertices), ..) => Sources::Listed(labelled(vertices)),
            (_, Some(count), _) => Sources::Sample { count, seed },
            (.., Some(epsilon)) => Sources::Bounded { epsilon, delta, seed },
            _ => Sources::All,
        };
        options.cutoffs.clone_from(&self.cutoffs);
        options.targets = self.targets.as_ref().map(labelled);
        options.vertex_weights = (self.vertex_weights.as_ref())
            .map(|weights| graph.labels().zip(weights.as_array().iter().copied()).collect());
        options.normalized = self.normalized;
        options.endpoints = self.endpoints;
        options.schedule = if self.pipelined { Schedule::Pipelined } else { Schedule::Packed };
        options.batch = self.batch;
        options.reduce = self.reduce;
        options
    }
}
