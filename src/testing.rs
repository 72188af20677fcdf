//! Small graphs for unit tests, and their answers by the rule for ties, one source at a time.

use crate::graph::{Adjacency, group_by_key};
use crate::numbers::ties;

/// The graph of some (tail, head, weight), less its loops and the heavier of its repeats.
pub(crate) fn graph_of(
    count: usize,
    arcs: impl IntoIterator<Item = (usize, usize, f64)>,
) -> Adjacency {
    let mut arcs: Vec<_> = arcs.into_iter().filter(|arc| arc.0 != arc.1).collect();
    arcs.sort_by(|a, b| a.partial_cmp(b).unwrap());
    arcs.dedup_by_key(|arc| (arc.0, arc.1));
    let (offsets, heads) = group_by_key(count, arcs.iter().map(|arc| (arc.0, arc.1 as u64)));
    Adjacency { offsets, heads, weights: Some(arcs.iter().map(|arc| arc.2).collect()) }
}

pub(crate) fn both_ways((a, b, weight): (usize, usize, f64)) -> [(usize, usize, f64); 2] {
    [(a, b, weight), (b, a, weight)]
}

pub(crate) fn is_close(found: f64, expected: f64) -> bool {
    found == expected || (expected.is_finite() && (found - expected).abs() <= 1e-11 * expected)
}

/// The shortest paths from one source, with the tight (arc, tail, head) nearest first.
pub(crate) struct Reference {
    pub(crate) distances: Vec<f64>,
    pub(crate) counts: Vec<f64>,
    tight: Vec<(usize, usize, usize)>,
}

impl Reference {
    pub(crate) fn new(graph: &Adjacency, source: usize) -> Self {
        let leaving =
            |tail| graph.span(tail).map(move |arc| (arc, tail, graph.heads[arc] as usize));
        let mut distances = vec![f64::INFINITY; graph.row_count()];
        distances[source] = 0.0;
        let mut queue = std::collections::VecDeque::from([source]);
        while let Some(tail) = queue.pop_front() {
            for (arc, _, head) in leaving(tail) {
                if distances[tail] + graph.weight(arc) < distances[head] {
                    distances[head] = distances[tail] + graph.weight(arc);
                    queue.push_back(head);
                }
            }
        }
        let reached = (0..graph.row_count()).filter(|&tail| distances[tail].is_finite());
        let mut tight: Vec<_> = reached.flat_map(leaving).collect();
        tight.retain(|&(arc, tail, head)| {
            distances[tail] + graph.weight(arc) <= ties::longest_tie(distances[head])
        });
        tight.sort_by(|a, b| distances[a.1].total_cmp(&distances[b.1]));
        let mut counts = vec![0.0; graph.row_count()];
        counts[source] = 1.0;
        for &(_, tail, head) in &tight {
            counts[head] += counts[tail];
        }
        Self { distances, counts, tight }
    }
}

/// The sums that the engine is to find.
pub(crate) struct Expected {
    pub(crate) of_vertices: Vec<f64>,
    pub(crate) of_arcs: Vec<f64>,
}

impl Expected {
    /// Each of `sources` is (vertex, weight, own share). `endpoints` counts a path for its target.
    pub(crate) fn of(
        graph: &Adjacency,
        sources: impl Iterator<Item = (u64, f64, f64)>,
        targets: &[f64],
        endpoints: bool,
    ) -> Self {
        let mut of_vertices = vec![0.0; graph.row_count()];
        let mut of_arcs = vec![0.0; graph.heads.len()];
        for (source, weight, own_share) in sources {
            let source = source as usize;
            let Reference { counts, tight, .. } = Reference::new(graph, source);
            let mut dependencies = vec![0.0; counts.len()];
            for &(arc, tail, head) in tight.iter().rev() {
                let share = counts[tail] / counts[head] * (targets[head] + dependencies[head]);
                of_arcs[arc] += weight * share;
                dependencies[tail] += share;
            }
            of_vertices[source] += own_share * dependencies[source];
            for vertex in (0..counts.len()).filter(|&to| to != source && counts[to] > 0.0) {
                let ending = if endpoints { targets[vertex] } else { 0.0 };
                of_vertices[vertex] += weight * (dependencies[vertex] + ending);
            }
        }
        Self { of_vertices, of_arcs }
    }
}
