//! Small graphs, built without the program's help.

use std::collections::BTreeMap;
use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

/// A simple graph on the vertices 0..n, with whole weights so that ties are exact.
#[derive(Clone, Debug)]
pub struct TestGraph {
    pub vertex_count: usize,
    pub directed: bool,
    /// The weight of each (tail, head). An undirected edge is there in both directions.
    pub arcs: BTreeMap<(usize, usize), u32>,
}

impl TestGraph {
    pub fn new(
        vertex_count: usize,
        directed: bool,
        ends: impl IntoIterator<Item = (usize, usize)>,
    ) -> Self {
        let mut arcs = BTreeMap::new();
        for (tail, head) in ends.into_iter().filter(|(tail, head)| tail != head) {
            arcs.insert((tail, head), 1);
            if !directed {
                arcs.insert((head, tail), 1);
            }
        }
        Self { vertex_count, directed, arcs }
    }

    pub fn random(vertex_count: usize, draws: usize, directed: bool, seed: u64) -> Self {
        let mut random = Pcg64::seed_from_u64(seed);
        let mut vertex = || random.random_range(0..vertex_count);
        Self::new(vertex_count, directed, (0..draws).map(|_| (vertex(), vertex())))
    }

    /// A random DAG whose ids are not in topological order.
    pub fn dag(vertex_count: usize, draws: usize, seed: u64) -> Self {
        let height = |vertex: usize| (vertex * 7919 % 101, vertex);
        let ends = Self::random(vertex_count, draws, true, seed).arcs.into_keys();
        let upward = ends.map(|(a, b)| if height(a) < height(b) { (a, b) } else { (b, a) });
        Self::new(vertex_count, true, upward)
    }

    pub fn path(vertex_count: usize, directed: bool) -> Self {
        Self::new(vertex_count, directed, (1..vertex_count).map(|head| (head - 1, head)))
    }

    pub fn cycle(vertex_count: usize, directed: bool) -> Self {
        let ends = (0..vertex_count).map(|tail| (tail, (tail + 1) % vertex_count));
        Self::new(vertex_count, directed, ends)
    }

    pub fn grid(rows: usize, columns: usize) -> Self {
        let count = rows * columns;
        let across = (1..count).filter(|vertex| vertex % columns > 0).map(|head| (head - 1, head));
        let down = (columns..count).map(|head| (head - columns, head));
        Self::new(count, false, across.chain(down))
    }

    /// `count` layers of `width` vertices, with every arc from each layer to the next. Path counts
    /// grow `width` times with each layer.
    pub fn layers(count: usize, width: usize) -> Self {
        let into = |head: usize| (0..width).map(move |at| ((head / width - 1) * width + at, head));
        Self::new(count * width, true, (width..count * width).flat_map(into))
    }

    /// The same graph with random weights from 1 to `heaviest`.
    pub fn weighted(mut self, heaviest: u32, seed: u64) -> Self {
        let mut random = Pcg64::seed_from_u64(seed);
        for (tail, head) in self.arcs.clone().into_keys() {
            let weight = random.random_range(1..=heaviest);
            self.arcs.insert((tail, head), weight);
            if !self.directed {
                self.arcs.insert((head, tail), weight);
            }
        }
        self
    }

    /// The arcs, or each undirected edge once, as (tail, head, weight).
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize, u32)> {
        let arcs = self.arcs.iter().map(|(&(tail, head), &weight)| (tail, head, weight));
        arcs.filter(|(tail, head, _)| self.directed || tail < head)
    }

    /// The graph as Matrix Market, which keeps isolated vertices, direction and weights.
    /// Vertex `v` gets the id `v + 1`.
    pub fn matrix_market(&self) -> String {
        let (n, entries) = (self.vertex_count, self.edges().count());
        let symmetry = if self.directed { "general" } else { "symmetric" };
        let mut text = format!("%%MatrixMarket matrix coordinate integer {symmetry}\n");
        writeln!(text, "{n} {n} {entries}").unwrap();
        for (tail, head, weight) in self.edges() {
            let (row, column) = if self.directed { (tail, head) } else { (head, tail) };
            writeln!(text, "{} {} {weight}", row + 1, column + 1).unwrap();
        }
        text
    }
}

/// A graph of 60 vertices for each method of search, with the flag that it needs. The weights are
/// small, so that many paths tie.
pub fn each_kind(seed: u64) -> [(TestGraph, &'static str); 5] {
    [
        (TestGraph::random(60, 150, true, seed), ""),
        (TestGraph::random(60, 80, false, seed), ""),
        (TestGraph::dag(60, 200, seed).weighted(3, seed), "--weighted"),
        (TestGraph::random(60, 170, true, seed).weighted(3, seed), "--weighted"),
        (TestGraph::random(60, 90, false, seed).weighted(3, seed), "--weighted"),
    ]
}

/// Some vertices of the graphs of [`each_kind`], out of order.
pub const SOME_SOURCES: [usize; 11] = [41, 3, 17, 4, 58, 20, 21, 22, 9, 30, 0];
