//! The betweenness of vertices and of edges.

use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::plan::Options;
use crate::run;
use crate::world::World;

/// The scores of this rank's vertices or edges.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scores {
    /// A list for each of [`Options::cutoffs`], in their order, or one list if there are none.
    pub by_cutoff: Vec<Vec<f64>>,
    /// How far a normalised score may be from the exact one: 0 if nothing was sampled, the bound
    /// that a [bounded sample](crate::Sources::Bounded) reached, and `None` for a sample of a fixed
    /// size.
    pub error_bound: Option<f64>,
}

/// The betweenness of this rank's vertices, in the order of [`Graph::labels`].
///
/// A score is the sum, over pairs of other vertices, of the share of their shortest paths that pass
/// through the vertex. An undirected pair counts once. Weights, if the graph has them, are lengths.
///
/// Without weights each thread holds up to about 700 bytes for each vertex of its rank. To stay
/// within [`Resources::memory_bytes`](crate::Resources::memory_bytes), the threads narrow their
/// batches or share one.
///
/// ```
/// use mrbc::{Graph, Label, Options, Resources, World, betweenness};
///
/// let world = World::alone(&Resources::default());
/// let path = Graph::from_edges(&world, 5, [(0, 1), (1, 2), (2, 3), (3, 4)])?;
/// let mut options = Options::default();
/// assert_eq!(betweenness(&world, &path, &options)?, [0.0, 3.0, 4.0, 3.0, 0.0]);
///
/// options.vertex_weights = Some(vec![(Label::Id(0), 10.0), (Label::Id(3), 3.0)]);
/// assert_eq!(betweenness(&world, &path, &options)?, [0.0, 30.0, 30.0, 0.0, 0.0]);
/// # Ok::<(), mrbc::Error>(())
/// ```
///
/// # Errors
/// If a listed source is not a vertex, the run cannot fit in memory, or the weights are so far
/// apart that rounding hides the lightest. Several cutoffs need [`vertex_betweenness`].
pub fn betweenness(world: &World, graph: &Graph, options: &Options) -> Result<Vec<f64>> {
    if options.cutoffs.len() > 1 {
        return Err(Error::usage(
            "several `cutoffs` give several lists; call `vertex_betweenness`",
        ));
    }
    Ok(vertex_betweenness(world, graph, options)?.by_cutoff.swap_remove(0))
}

/// As [`betweenness`], for any number of cutoffs and with the error bound of a sample.
///
/// ```
/// use mrbc::{Graph, Options, Resources, Sources, World, vertex_betweenness};
///
/// let world = World::alone(&Resources::default());
/// let path = Graph::from_edges(&world, 5, [(0, 1), (1, 2), (2, 3), (3, 4)])?;
/// let mut options = Options::default();
/// options.cutoffs = vec![2.0, 3.0];
/// options.sources = Sources::Bounded { epsilon: 0.01, delta: 0.1, seed: 1 };
///
/// let scores = vertex_betweenness(&world, &path, &options)?;
/// assert_eq!(scores.by_cutoff, [[0.0, 1.0, 1.0, 1.0, 0.0], [0.0, 2.0, 3.0, 2.0, 0.0]]);
/// // On so small a graph an exact run is cheaper than a sample.
/// assert_eq!(scores.error_bound, Some(0.0));
/// # Ok::<(), mrbc::Error>(())
/// ```
pub fn vertex_betweenness(world: &World, graph: &Graph, options: &Options) -> Result<Scores> {
    score(world, graph, options)
}

/// The betweenness of this rank's edges, in the order of [`Graph::edges`].
///
/// An edge always counts the paths that end with it, so [`Options::endpoints`] changes nothing.
///
/// ```
/// use mrbc::{Graph, Options, Resources, World, edge_betweenness};
///
/// let world = World::alone(&Resources::default());
/// let path = Graph::from_edges(&world, 4, [(0, 1), (1, 2), (2, 3)])?;
/// let scores = edge_betweenness(&world, &path, &Options::default())?;
/// assert_eq!(scores.by_cutoff[0], [3.0, 4.0, 3.0]);
/// # Ok::<(), mrbc::Error>(())
/// ```
pub fn edge_betweenness(world: &World, graph: &Graph, options: &Options) -> Result<Scores> {
    score(world, graph, &Options { edges: true, endpoints: false, ..options.clone() })
}

fn score(world: &World, graph: &Graph, options: &Options) -> Result<Scores> {
    let (scores, _) =
        world.install(|world| run::score(world, graph, options, None, options.observer()))?;
    Ok(Scores { by_cutoff: scores.columns, error_bound: scores.error_bound })
}
