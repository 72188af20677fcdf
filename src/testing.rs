//! Small graphs for unit tests, and their scores by the sequential [`brandes`].

use crate::brandes::{self, Pairs};
use crate::graph::{Adjacency, group_by_key};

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
            let pairs =
                Pairs { sources: &[(source, 1.0)], target_weights: targets, radius: f64::INFINITY };
            let mut found = brandes::betweenness(graph, &pairs, endpoints);
            found.of_vertices[source] = 0.0;
            of_vertices[source] +=
                own_share * found.of_arcs[graph.span(source)].iter().sum::<f64>();
            let sums = of_vertices.iter_mut().chain(&mut of_arcs);
            for (sum, term) in sums.zip(found.of_vertices.into_iter().chain(found.of_arcs)) {
                *sum += weight * term;
            }
        }
        Self { of_vertices, of_arcs }
    }
}
