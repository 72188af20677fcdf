//! The one class: a graph, how to make one, and what to ask of it.

use std::path::PathBuf;
use std::sync::Arc;

use mrbc::{Direction, Label, Options, ReadOptions, WeightOptions, World};
use numpy::{Element, IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

use crate::question::Question;
use crate::running::{Machine, exception};

type Array<'py, T> = Bound<'py, PyArray1<T>>;

/// The vertices, their closeness, harmonic centrality and eccentricity, and how many they reach.
type ClosenessRows<'py> = (Vec<u64>, [Array<'py, f64>; 3], Array<'py, i64>);

/// Building a graph takes about as long for each edge as this many steps of a search.
const STEPS_PER_EDGE: u64 = 16;

/// The fields of `mrbc._options.Reading` that the library takes.
#[derive(FromPyObject)]
struct Reading {
    directed: Option<bool>,
    weighted: bool,
    inverse_weights: bool,
    min_weight: Option<f64>,
    format: Option<String>,
    delimiter: Option<String>,
    header: Option<bool>,
    source_column: Option<String>,
    target_column: Option<String>,
    weight_column: Option<String>,
}

/// It is shared with the thread that works on it, which may outlive an interrupted call.
#[pyclass(frozen, module = "mrbc._native")]
pub(crate) struct Graph(Arc<mrbc::Graph>);

#[pymethods]
impl Graph {
    #[staticmethod]
    #[expect(clippy::too_many_arguments)]
    fn from_arrays(
        py: Python,
        vertex_count: u64,
        tails: PyReadonlyArray1<i64>,
        heads: PyReadonlyArray1<i64>,
        weights: Option<PyReadonlyArray1<f64>>,
        directed: bool,
        reading: &Bound<PyAny>,
        machine: Machine,
    ) -> PyResult<Self> {
        let (tails, heads) = (copy(&tails)?, copy(&heads)?);
        let weights = weights.as_ref().map(copy).transpose()?;
        let mut rule = WeightOptions::default();
        rule.inverse_weights = reading.getattr("inverse_weights")?.extract()?;
        rule.min_weight = reading.getattr("min_weight")?.extract()?;
        let steps = vertex_count.saturating_add(STEPS_PER_EDGE * tails.len() as u64);
        let graph = machine.run(py, steps, move |world, _| {
            let pairs = tails.into_iter().zip(heads).map(|(tail, head)| (tail as u64, head as u64));
            let Some(weights) = weights else {
                let build = if directed { mrbc::Graph::from_arcs } else { mrbc::Graph::from_edges };
                return build(world, vertex_count, pairs);
            };
            let triples = pairs.zip(weights).map(|((tail, head), weight)| (tail, head, weight));
            if directed {
                mrbc::Graph::from_weighted_arcs(world, vertex_count, triples, &rule)
            } else {
                mrbc::Graph::from_weighted_edges(world, vertex_count, triples, &rule)
            }
        })?;
        Ok(Self(Arc::new(graph)))
    }

    #[staticmethod]
    fn read(py: Python, path: PathBuf, reading: Reading, machine: Machine) -> PyResult<Self> {
        let mut options = ReadOptions::default();
        options.directed = reading.directed;
        options.weighted = reading.weighted;
        options.inverse_weights = reading.inverse_weights;
        options.min_weight = reading.min_weight;
        options.format = reading.format.map(|name| name.parse()).transpose().map_err(exception)?;
        options.delimiter =
            reading.delimiter.map(|name| name.parse()).transpose().map_err(exception)?;
        options.header = reading.header;
        options.source_column = reading.source_column;
        options.target_column = reading.target_column;
        options.weight_column = reading.weight_column;
        let read = move |world: &World, _| mrbc::Graph::read(world, path, &options);
        Ok(Self(Arc::new(machine.run(py, u64::MAX, read)?)))
    }

    fn is_directed(&self) -> bool {
        self.0.is_directed()
    }

    fn labels(&self, py: Python) -> PyResult<Vec<Py<PyAny>>> {
        let object = |label| match label {
            Label::Id(id) => id.into_py_any(py),
            name => name.to_string().into_py_any(py),
        };
        self.0.labels().map(object).collect()
    }

    /// The tails, heads and lengths, in the order of the edges' scores.
    fn edges<'py>(&self, py: Python<'py>) -> (Array<'py, i64>, Array<'py, i64>, Array<'py, f64>) {
        let signed = |(tail, head, length)| (tail as i64, head as i64, length);
        let (tails, heads, lengths): (Vec<_>, Vec<_>, Vec<_>) =
            self.0.edges().map(signed).collect();
        (tails.into_pyarray(py), heads.into_pyarray(py), lengths.into_pyarray(py))
    }

    /// The scores for each cutoff, and the error bound.
    fn betweenness<'py>(
        &self,
        py: Python<'py>,
        of_edges: bool,
        question: Question,
        machine: Machine,
    ) -> PyResult<(Vec<Array<'py, f64>>, Option<f64>)> {
        let score = if of_edges { mrbc::edge_betweenness } else { mrbc::vertex_betweenness };
        let scores = self.ask(py, &question, &machine, score)?;
        let arrays = scores.by_cutoff.into_iter().map(|scores| scores.into_pyarray(py));
        Ok((arrays.collect(), scores.error_bound))
    }

    fn closeness<'py>(
        &self,
        py: Python<'py>,
        incoming: bool,
        question: Question,
        machine: Machine,
    ) -> PyResult<ClosenessRows<'py>> {
        let direction = if incoming { Direction::Incoming } else { Direction::Outgoing };
        let rows = self.ask(py, &question, &machine, move |world, graph, options| {
            mrbc::closeness(world, graph, options, direction)
        })?;
        let measures = [rows.closeness, rows.harmonic, rows.eccentricity];
        let reached = PyArray1::from_iter(py, rows.reached.iter().map(|&count| count as i64));
        Ok((rows.vertices, measures.map(|measure| measure.into_pyarray(py)), reached))
    }

    /// The sources, and their rows one after another.
    fn distances<'py>(
        &self,
        py: Python<'py>,
        question: Question,
        machine: Machine,
    ) -> PyResult<(Vec<u64>, Array<'py, f64>)> {
        let matrix = self.ask(py, &question, &machine, mrbc::distances)?;
        Ok((matrix.sources, matrix.distances.into_pyarray(py)))
    }
}

impl Graph {
    fn ask<T: Send + 'static>(
        &self,
        py: Python,
        question: &Question,
        machine: &Machine,
        entry_point: impl FnOnce(&World, &mrbc::Graph, &Options) -> mrbc::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let graph = Arc::clone(&self.0);
        let mut options = question.options(&graph);
        let steps = graph.vertex_count().saturating_mul(graph.vertex_count() + graph.arc_count());
        machine.run(py, steps, move |world, monitor| {
            options.monitor = Some(monitor);
            entry_point(world, &graph, &options)
        })
    }
}

/// Other Python threads may change an array once the interpreter's lock is released.
fn copy<T: Element + Copy>(array: &PyReadonlyArray1<T>) -> PyResult<Vec<T>> {
    let (items, mut copied) = (array.as_slice()?, Vec::new());
    copied.try_reserve_exact(items.len()).map_err(|_| {
        PyMemoryError::new_err(format!("there is no memory for a copy of {} edges", items.len()))
    })?;
    copied.extend_from_slice(items);
    Ok(copied)
}
