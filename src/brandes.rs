//! Brandes' sequential algorithm, plain enough to check by eye.
//!
//! `--verify` and the unit tests compare against it, so it shares no code with the engine. It also
//! searches from the few sources that a hierarchy declines.
//!
//! U. Brandes, "A faster algorithm for betweenness centrality", J. Math. Sociol. 25(2), 2001.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::Adjacency;
use crate::numbers::{Wide, ties};

/// Sums over ordered pairs (source, target): neither halved nor scaled.
pub(crate) struct Betweenness {
    pub(crate) of_vertices: Vec<f64>,
    pub(crate) of_arcs: Vec<f64>,
}

/// The pairs to sum over. Each counts its source's weight times its target's.
pub(crate) struct Pairs<'a> {
    pub(crate) sources: &'a [(usize, f64)],
    /// For every vertex.
    pub(crate) target_weights: &'a [f64],
    /// A pair that is farther apart does not count.
    pub(crate) radius: f64,
}

pub(crate) fn betweenness(graph: &Adjacency, pairs: &Pairs, endpoints: bool) -> Betweenness {
    let vertex_count = graph.row_count();
    let mut of_vertices = vec![0.0; vertex_count];
    let mut of_arcs = vec![0.0; graph.heads.len()];

    for &(source, source_weight) in pairs.sources {
        let (distance, nearest_first) = search(graph, source);
        let path_count = count_paths(graph, &distance, &nearest_first);

        let as_target = |vertex: usize| {
            let counts = vertex != source && distance[vertex] <= pairs.radius;
            if counts { source_weight * pairs.target_weights[vertex] } else { 0.0 }
        };
        let mut dependency = vec![0.0; vertex_count];
        for &tail in nearest_first.iter().rev() {
            for (arc, head) in shortest_arcs(graph, &distance, tail) {
                let share = (path_count[tail] / path_count[head]).to_f64()
                    * (as_target(head) + dependency[head]);
                of_arcs[arc] += share;
                dependency[tail] += share;
            }
            if endpoints {
                of_vertices[tail] += dependency[tail] + as_target(tail);
            } else if tail != source {
                of_vertices[tail] += dependency[tail];
            }
        }
    }
    Betweenness { of_vertices, of_arcs }
}

/// Each vertex's distance from `source`, and its number of shortest paths.
pub(crate) fn shortest_paths(graph: &Adjacency, source: usize) -> (Vec<f64>, Vec<Wide>) {
    let (distance, nearest_first) = search(graph, source);
    let path_count = count_paths(graph, &distance, &nearest_first);
    (distance, path_count)
}

/// The (arc, head) out of `tail` that are on shortest paths.
fn shortest_arcs(
    graph: &Adjacency,
    distance: &[f64],
    tail: usize,
) -> impl Iterator<Item = (usize, usize)> {
    let arcs = graph.span(tail).map(|arc| (arc, graph.heads[arc] as usize));
    arcs.filter(move |&(arc, head)| {
        distance[tail] + graph.weight(arc) <= ties::longest_tie(distance[head])
    })
}

fn count_paths(graph: &Adjacency, distance: &[f64], nearest_first: &[usize]) -> Vec<Wide> {
    let mut path_count = vec![Wide::default(); graph.row_count()];
    path_count[nearest_first[0]] = Wide::from(1.0);
    for &tail in nearest_first {
        for (_, head) in shortest_arcs(graph, distance, tail) {
            path_count[head] = path_count[head] + path_count[tail];
        }
    }
    path_count
}

/// Dijkstra's algorithm: each vertex's distance, and the vertices reached, nearest first.
pub(crate) fn search(graph: &Adjacency, source: usize) -> (Vec<f64>, Vec<usize>) {
    let mut distance = vec![f64::INFINITY; graph.row_count()];
    let mut nearest_first = Vec::new();
    // The bits of non-negative floats are in the same order as their values.
    let mut queue = BinaryHeap::from([Reverse((0f64.to_bits(), source))]);
    distance[source] = 0.0;
    while let Some(Reverse((queued, tail))) = queue.pop() {
        if f64::from_bits(queued) > distance[tail] {
            continue;
        }
        nearest_first.push(tail);
        for arc in graph.span(tail) {
            let (head, offered) = (graph.heads[arc] as usize, distance[tail] + graph.weight(arc));
            if offered < distance[head] {
                distance[head] = offered;
                queue.push(Reverse((offered.to_bits(), head)));
            }
        }
    }
    (distance, nearest_first)
}
