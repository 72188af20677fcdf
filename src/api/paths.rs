//! Distances, and the centralities that are sums over them.

use crate::error::Result;
use crate::graph::Graph;
use crate::plan::Options;
use crate::run::{self, Closeness, DistanceMatrix};
use crate::world::World;

/// Which paths of a vertex count. In an undirected graph they are the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Direction {
    /// Those that start at the vertex.
    #[default]
    Outgoing,
    /// Those that end at it, as in networkx.
    Incoming,
}

/// The closeness, harmonic centrality, eccentricity and reach of each of [`Options::sources`].
///
/// Every row is exact, also in a sample, and covers the vertices within the cutoff, if there is
/// one. No table of distances is kept.
///
/// ```
/// use mrbc::{Direction, Graph, Options, Resources, World, closeness};
///
/// let world = World::alone(&Resources::default());
/// let chain = Graph::from_arcs(&world, 3, [(0, 1), (1, 2)])?;
/// let rows = closeness(&world, &chain, &Options::default(), Direction::Incoming)?;
/// assert_eq!(rows.reached, [0, 1, 2]);
/// assert_eq!(rows.harmonic, [0.0, 1.0, 1.5]);
/// # Ok::<(), mrbc::Error>(())
/// ```
///
/// # Errors
/// As [`betweenness`](crate::betweenness), and if an option is one that only betweenness has.
pub fn closeness(
    world: &World,
    graph: &Graph,
    options: &Options,
    direction: Direction,
) -> Result<Closeness> {
    let incoming = direction == Direction::Incoming;
    world
        .install(|world| Ok(run::closeness(world, graph, options, incoming, options.observer())?.0))
}

/// The distances from each of [`Options::sources`] to every vertex, in 8 bytes per pair.
///
/// ```
/// use mrbc::{Graph, Label, Options, Resources, Sources, World, distances};
///
/// let world = World::alone(&Resources::default());
/// let chain = Graph::from_arcs(&world, 3, [(0, 1), (1, 2)])?;
/// let mut options = Options::default();
/// options.sources = Sources::Listed(vec![Label::Id(1)]);
/// assert_eq!(distances(&world, &chain, &options)?.distances, [f64::INFINITY, 0.0, 1.0]);
/// # Ok::<(), mrbc::Error>(())
/// ```
///
/// # Errors
/// As [`closeness`], if the table exceeds the memory budget, and in a job of several ranks.
pub fn distances(world: &World, graph: &Graph, options: &Options) -> Result<DistanceMatrix> {
    world.install(|world| run::distances(world, graph, options, options.observer()))
}
