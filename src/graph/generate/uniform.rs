//! Graphs whose arcs are an exact number of distinct pairs, all equally likely.
//!
//! The pairs are numbered, and the graph takes the first few in a random order of the numbers.
//! No pair comes twice, so a dense graph is as quick to make as a sparse one.

use super::random::{Permutation, Purpose};

/// The number of pairs of different vertices.
pub(super) fn pair_count(vertices: u64, ordered: bool) -> u128 {
    u128::from(vertices) * u128::from(vertices.saturating_sub(1)) / if ordered { 1 } else { 2 }
}

/// The ends of each arc.
pub(super) fn arcs(
    vertices: u64,
    ordered: bool,
    seed: u64,
) -> impl Fn(u64) -> [[u64; 2]; 1] + Sync {
    let order = Permutation::new(seed, Purpose::PairOrder, pair_count(vertices, ordered));
    move |arc| [pair(vertices, order.apply(arc.into()))]
}

/// The ends of each arc of a DAG: it runs forward in a hidden random order of the vertices.
pub(super) fn acyclic_arcs(vertices: u64, seed: u64) -> impl Fn(u64) -> [[u64; 2]; 1] + Sync {
    let places = arcs(vertices, false, seed);
    let vertex_at = Permutation::new(seed, Purpose::VertexOrder, vertices.into());
    move |arc| {
        let [[a, b]] = places(arc);
        [[a.min(b), a.max(b)].map(|place| vertex_at.apply(place.into()) as u64)]
    }
}

/// Pairs are numbered by their distance around a circle, and then by where they start. So the
/// first half of the ordered pairs holds each unordered pair once.
fn pair(vertices: u64, number: u128) -> [u64; 2] {
    let count = u128::from(vertices);
    let (start, distance) = ((number % count) as u64, (number / count) as u64 + 1);
    [start, (start + distance) % vertices]
}
