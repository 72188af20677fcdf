//! Right answers straight from the definitions, in O(n³). They share no code and no method with
//! the program: distances by Floyd and Warshall, and scores by counting paths pair by pair.

use super::TestGraph;

type PairWeight<'a> = &'a dyn Fn(usize, usize) -> f64;

pub struct Reference<'a> {
    graph: &'a TestGraph,
    /// From source to target; infinity if there is no path.
    pub distance: Vec<Vec<f64>>,
    pub path_count: Vec<Vec<f64>>,
}

impl<'a> Reference<'a> {
    pub fn new(graph: &'a TestGraph) -> Self {
        let n = graph.vertex_count;
        let mut distance = vec![vec![f64::INFINITY; n]; n];
        (0..n).for_each(|vertex| distance[vertex][vertex] = 0.0);
        for (&(tail, head), &weight) in &graph.arcs {
            distance[tail][head] = weight.into();
        }
        for via in 0..n {
            let onward = distance[via].clone();
            for row in &mut distance {
                let to_via = row[via];
                row.iter_mut()
                    .zip(&onward)
                    .for_each(|(best, rest)| *best = best.min(to_via + rest));
            }
        }

        let mut reference = Self { graph, distance, path_count: Vec::new() };
        reference.path_count = (0..n).map(|source| reference.count_paths(source)).collect();
        reference
    }

    fn count_paths(&self, source: usize) -> Vec<f64> {
        let distance = &self.distance[source];
        let mut arcs: Vec<_> = self.tight_arcs(source).collect();
        arcs.sort_by(|a, b| distance[a.0].total_cmp(&distance[b.0]));
        let mut count = vec![0.0; distance.len()];
        count[source] = 1.0;
        arcs.into_iter().for_each(|(tail, head)| count[head] += count[tail]);
        count
    }

    /// The arcs that lie on a shortest path from `source`, in order.
    pub fn tight_arcs(&self, source: usize) -> impl Iterator<Item = (usize, usize)> {
        let distance = &self.distance[source];
        let tight = self.graph.arcs.iter().filter(|&(&(tail, head), &weight)| {
            distance[tail].is_finite() && distance[tail] + f64::from(weight) == distance[head]
        });
        tight.map(|(&ends, _)| ends)
    }

    /// The betweenness of every vertex.
    pub fn scores(&self) -> Vec<f64> {
        self.scores_from(&(0..self.graph.vertex_count).collect::<Vec<_>>(), false)
    }

    /// Vertex scores summed over `sources`, halved if the graph is undirected.
    pub fn scores_from(&self, sources: &[usize], endpoints: bool) -> Vec<f64> {
        self.weighted_scores(sources, endpoints, &|_, _| 1.0)
    }

    /// The same where the pair (s, t) counts `times(s, t)` times.
    pub fn weighted_scores(
        &self,
        sources: &[usize],
        endpoints: bool,
        times: PairWeight,
    ) -> Vec<f64> {
        let score = |via: usize| {
            let counts = |source, target| endpoints || (via != source && via != target);
            self.share_through(sources, via, via, 0.0, &|s, t| {
                if counts(s, t) { times(s, t) } else { 0.0 }
            })
        };
        (0..self.graph.vertex_count).map(score).collect()
    }

    /// Edge scores summed over `sources`, in the order of [`TestGraph::edges`].
    pub fn edge_scores_from(&self, sources: &[usize]) -> Vec<f64> {
        self.weighted_edge_scores(sources, &|_, _| 1.0)
    }

    pub fn weighted_edge_scores(&self, sources: &[usize], times: PairWeight) -> Vec<f64> {
        let score = |(tail, head, weight): (usize, usize, u32)| {
            let one_way = |a, b| self.share_through(sources, a, b, weight.into(), times);
            one_way(tail, head) + if self.graph.directed { 0.0 } else { one_way(head, tail) }
        };
        self.graph.edges().map(score).collect()
    }

    /// Over all pairs, the share of shortest paths that go from `enter` to `leave` in `length`.
    fn share_through(
        &self,
        sources: &[usize],
        enter: usize,
        leave: usize,
        length: f64,
        times: PairWeight,
    ) -> f64 {
        let (distance, count) = (&self.distance, &self.path_count);
        let mut total = 0.0;
        for &s in sources {
            for t in (0..self.graph.vertex_count).filter(|&t| t != s) {
                let through = distance[s][enter] + length + distance[leave][t];
                if through.is_finite() && through == distance[s][t] {
                    total += times(s, t) * count[s][enter] * count[leave][t] / count[s][t];
                }
            }
        }
        if self.graph.directed { total } else { total / 2.0 }
    }
}
