//! The library's constructors, which build a graph from the caller's lists of arcs or edges.

use super::{Arc, Assembly, Blocks, Graph, Labels, Lengths, Orientation, Size};
use crate::error::{Error, ErrorKind, Result};
use crate::world::World;

/// How weights become lengths. By default each is its own length, and must be positive and finite.
///
/// Weights are inverted, then raised to the least, and then repeats are merged into the shortest.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WeightOptions {
    /// The weights are strengths: a length is 1 / weight, and a weight of zero is no arc.
    pub inverse_weights: bool,
    /// Lengths from zero up to this one become this one.
    pub min_weight: Option<f64>,
}

impl Graph {
    /// A directed graph on the vertices `0..vertex_count`, from (tail, head) pairs.
    ///
    /// Each rank gives any share of the arcs. Self loops are dropped and repeats merged.
    pub fn from_arcs(
        world: &World,
        vertex_count: u64,
        arcs: impl IntoIterator<Item = (u64, u64)>,
    ) -> Result<Self> {
        let links = arcs.into_iter().map(|(tail, head)| (tail, head, 1.0));
        Self::from_links(world, vertex_count, Orientation::Directed, links, None)
    }

    /// An undirected graph, otherwise as [`Graph::from_arcs`].
    pub fn from_edges(
        world: &World,
        vertex_count: u64,
        edges: impl IntoIterator<Item = (u64, u64)>,
    ) -> Result<Self> {
        let links = edges.into_iter().map(|(tail, head)| (tail, head, 1.0));
        Self::from_links(world, vertex_count, Orientation::Undirected, links, None)
    }

    /// As [`Graph::from_arcs`], from (tail, head, weight) triples.
    ///
    /// ```
    /// use mrbc::{Graph, Options, Resources, WeightOptions, World, betweenness};
    ///
    /// let world = World::alone(&Resources::default());
    /// let arcs = [(0, 1, 0.1), (1, 2, 0.2), (0, 2, 0.3)];
    /// let graph = Graph::from_weighted_arcs(&world, 3, arcs, &WeightOptions::default())?;
    /// // The two paths from 0 to 2 tie.
    /// assert_eq!(betweenness(&world, &graph, &Options::default())?, [0.0, 0.5, 0.0]);
    /// # Ok::<(), mrbc::Error>(())
    /// ```
    pub fn from_weighted_arcs(
        world: &World,
        vertex_count: u64,
        arcs: impl IntoIterator<Item = (u64, u64, f64)>,
        options: &WeightOptions,
    ) -> Result<Self> {
        Self::from_links(world, vertex_count, Orientation::Directed, arcs, Some(options))
    }

    /// An undirected graph, otherwise as [`Graph::from_weighted_arcs`].
    ///
    /// ```
    /// use mrbc::{Graph, Resources, WeightOptions, World};
    ///
    /// let world = World::alone(&Resources::default());
    /// let mut strengths = WeightOptions::default();
    /// strengths.inverse_weights = true;
    /// let edges = [(1, 0, 4.0), (0, 1, 2.0), (1, 2, 0.0)];
    /// let graph = Graph::from_weighted_edges(&world, 3, edges, &strengths)?;
    /// assert!(graph.edges().eq([(0, 1, 0.25)]));
    /// # Ok::<(), mrbc::Error>(())
    /// ```
    pub fn from_weighted_edges(
        world: &World,
        vertex_count: u64,
        edges: impl IntoIterator<Item = (u64, u64, f64)>,
        options: &WeightOptions,
    ) -> Result<Self> {
        Self::from_links(world, vertex_count, Orientation::Undirected, edges, Some(options))
    }

    /// Without `weights` the graph is unweighted, and every link must weigh 1.
    fn from_links(
        world: &World,
        vertex_count: u64,
        orientation: Orientation,
        links: impl IntoIterator<Item = (u64, u64, f64)>,
        weights: Option<&WeightOptions>,
    ) -> Result<Self> {
        let (links, weighted) = (links.into_iter(), weights.is_some());
        let rule = weights.map(|rule| Lengths::new(rule.inverse_weights, rule.min_weight));
        let mut lengths = world.comm.agree(rule.transpose())?.unwrap_or_default();
        let blocks = Blocks::even(vertex_count, world.ranks());
        let mut assembly = Assembly::new(world, blocks, orientation, weighted)?;
        let known_links = world.comm.sum(links.size_hint().0 as u64);
        let arcs = u128::from(known_links) * orientation.arcs_each() as u128;
        Size { vertices: vertex_count, arcs, weighted, extra_vertex_bytes: 0 }.check_fits(world)?;

        let mut fault = None;
        let checked = links.map_while(|(tail, head, weight)| {
            if tail.max(head) >= vertex_count {
                fault = Some(format!(
                    "the pair ({tail}, {head}) is outside a graph of {vertex_count} vertices"
                ));
                return None;
            }
            if !lengths.accepts(weight) {
                let problem = lengths.refusal(weight, weight);
                fault = Some(format!("at the pair ({tail}, {head}), {problem}"));
                return None;
            }
            Some(lengths.of(weight).map(|weight| Arc { tail, head, weight }))
        });
        assembly.add(checked.flatten());
        world.comm.agree(fault.map_or(Ok(()), |fault| Err(Error::new(ErrorKind::Input, fault))))?;
        lengths.report(&world.comm);
        // The caller's iterator need not be `Send`, so only the sorting runs in the pool.
        let received = assembly.into_received();
        world.install(|world| Ok(received.finish(&world.comm, Labels::Counted { first: 0 })))
    }
}
