//! Lets one source stand for others that would give the same dependencies.

use xxhash_rust::xxh3::xxh3_64;

use crate::engine::Source;
use crate::graph::Adjacency;

/// Merges twins, whether they are neighbours or not.
pub(super) fn of_symmetric(
    arcs: &Adjacency,
    mut weights: Vec<f64>,
    target_weights: &[f64],
) -> Vec<Source> {
    for adjacent in [false, true] {
        merge_twins(arcs, &mut weights, adjacent, |vertex| Some(target_weights[vertex].to_bits()));
    }
    sources(arcs, &weights, |_| 0.0)
}

/// Only a source with no incoming arc is merged, as only that is never another's target.
pub(super) fn of_directed(arcs: &Adjacency, mut weights: Vec<f64>) -> Vec<Source> {
    let mut is_head = vec![false; arcs.row_count()];
    arcs.heads.iter().for_each(|&head| is_head[head as usize] = true);

    // The paths of a source with one arc are those of that arc's head, and all pass through it.
    let mut followers = vec![0.0; arcs.row_count()];
    for vertex in (0..arcs.row_count()).filter(|&vertex| !is_head[vertex]) {
        if let [head] = *arcs.row(vertex) {
            let weight = std::mem::take(&mut weights[vertex]);
            weights[head as usize] += weight;
            followers[head as usize] += weight;
        }
    }
    merge_twins(arcs, &mut weights, false, |vertex| (!is_head[vertex]).then_some(0));
    sources(arcs, &weights, |vertex| followers[vertex])
}

/// The vertices that still have a weight, less those with no arc to leave by.
fn sources(arcs: &Adjacency, weights: &[f64], own_share: impl Fn(usize) -> f64) -> Vec<Source> {
    let live =
        (0..weights.len()).filter(|&vertex| weights[vertex] > 0.0 && !arcs.row(vertex).is_empty());
    live.map(|vertex| Source {
        weight: weights[vertex],
        own_share: own_share(vertex),
        ..Source::new(vertex as u64)
    })
    .collect()
}

/// Moves the weight of each source to the first that has the same `class` and the same neighbours.
/// Exchanging two such vertices leaves the graph as it is, and neither is on the other's paths.
fn merge_twins(
    arcs: &Adjacency,
    weights: &mut [f64],
    adjacent: bool,
    class: impl Fn(usize) -> Option<u64>,
) {
    if arcs.weights.is_some() {
        return;
    }
    let neighbourhood = |vertex: usize| {
        let row = arcs.row(vertex);
        let (before, after) = row.split_at(row.partition_point(|&head| head < vertex as u64));
        before.iter().copied().chain(adjacent.then_some(vertex as u64)).chain(after.iter().copied())
    };
    let digest = |vertex| {
        neighbourhood(vertex).map(|head| xxh3_64(&head.to_le_bytes())).fold(0, u64::wrapping_add)
    };
    let sources = (0..weights.len()).filter(|&vertex| weights[vertex] > 0.0);
    let mut keyed: Vec<_> =
        sources.filter_map(|vertex| Some(((class(vertex)?, digest(vertex)), vertex))).collect();
    keyed.sort_unstable();
    for alike in keyed.chunk_by(|a, b| a.0 == b.0) {
        let first = alike[0].1;
        for &(_, twin) in &alike[1..] {
            if neighbourhood(twin).eq(neighbourhood(first)) {
                weights[first] += std::mem::take(&mut weights[twin]);
            }
        }
    }
}
