//! Closeness, harmonic centrality, eccentricity and reach: sums over the distances of each source.
//!
//! Every rank adds up the distances to its own vertices, and the parts meet only at the end. So
//! there is never a table, and memory grows by 32 bytes per source.

use std::time::Instant;

use bytemuck::{Pod, Zeroable};

use super::{Observer, PathsRequest, Report, shortest_paths};
use crate::brandes;
use crate::comm::{Comm, ROOT};
use crate::engine::Tables;
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Blocks, Graph, Tile, TileSink, Totals};
use crate::plan::{Options, Sources};
use crate::world::World;

/// This rank's rows. The ranks' rows follow each other in the order of the sources. If all vertices
/// are sources, a rank's rows are those of [`Graph::labels`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Closeness {
    /// The vertex of each row, numbered from 0 in the order of [`Graph::labels`].
    pub vertices: Vec<u64>,
    /// The number reached over the sum of their distances, or 0 if there are none.
    pub closeness: Vec<f64>,
    /// The sum of 1 / distance.
    pub harmonic: Vec<f64>,
    /// The greatest distance.
    pub eccentricity: Vec<f64>,
    /// The number of other vertices that there is a path to.
    pub reached: Vec<u64>,
}

/// A row for each source of `options`, over the vertices within its cutoff. With `incoming` the
/// distances are those to the source.
pub(crate) fn closeness(
    world: &World,
    graph: &Graph,
    options: &Options,
    incoming: bool,
    observer: &dyn Observer,
) -> Result<(Closeness, Report)> {
    let (comm, started) = (&world.comm, Instant::now());
    let radius = options.radius_of("closeness")?;
    let tables = Tables { totals_only: true, ..Tables::of_distances(radius) };
    let sources = options.sources.select(world, graph)?.vertices;
    let reversed = (incoming && graph.directed).then(|| graph.reversed(comm));
    let searched = reversed.as_ref().unwrap_or(graph);
    let choosing_seconds = started.elapsed().as_secs_f64();

    let mut parts = Parts(vec![Totals::default(); sources.len()]);
    let request = PathsRequest { graph: searched, options, sources: &sources, tables };
    let mut report = shortest_paths(world, &request, &mut parts, observer)?;

    let started = Instant::now();
    let homes = match options.sources {
        Sources::All => graph.blocks.clone(),
        _ => Blocks::even(sources.len() as u64, comm.size()),
    };
    let ours = homes.range(comm.rank());
    let vertices = sources[ours.start as usize..ours.end as usize].to_vec();
    let totals = parts.join(comm, &homes);
    comm.agree(refuse_overflow(&totals))?;
    report.prepare_seconds += choosing_seconds;
    report.compute_seconds += report.write_seconds + started.elapsed().as_secs_f64();
    report.write_seconds = 0.0;
    Ok((Closeness::new(vertices, &totals), report))
}

impl Closeness {
    fn new(vertices: Vec<u64>, totals: &[Totals]) -> Self {
        let closeness =
            |row: &Totals| if row.reached == 0 { 0.0 } else { row.reached as f64 / row.distances };
        Self {
            vertices,
            closeness: totals.iter().map(closeness).collect(),
            harmonic: totals.iter().map(|row| row.reciprocals).collect(),
            eccentricity: totals.iter().map(|row| row.farthest).collect(),
            reached: totals.iter().map(|row| row.reached).collect(),
        }
    }
}

/// For each source, the totals over the vertices that this rank has searched.
struct Parts(Vec<Totals>);

impl TileSink for Parts {
    fn take(&mut self, tiles: &[Tile]) -> Result<()> {
        for tile in tiles {
            for (index, &row) in tile.rows.iter().enumerate() {
                self.0[row as usize] += tile.totals_of(index);
            }
        }
        Ok(())
    }
}

impl Parts {
    /// Adds up every rank's parts of the rows that `homes` gives this rank.
    fn join(self, comm: &Comm, homes: &Blocks) -> Vec<Totals> {
        #[derive(Clone, Copy, Pod, Zeroable)]
        #[repr(C)]
        struct Part {
            row: u64,
            totals: Totals,
        }

        let ours = homes.range(comm.rank());
        let mut whole = vec![Totals::default(); ours.clone().count()];
        let parts = (0..).zip(self.0).filter(|(_, totals)| totals.reached > 0);
        let parts = parts.map(|(row, totals)| (homes.owner(row), Part { row, totals }));
        comm.route(parts, |_, part| whole[(part.row - ours.start) as usize] += part.totals);
        whole
    }
}

fn refuse_overflow(totals: &[Totals]) -> Result<()> {
    if totals.iter().all(|row| row.distances.is_finite() && row.reciprocals.is_finite()) {
        return Ok(());
    }
    let problem = "a sum of distances or of their reciprocals leaves the range of f64; change the \
                   unit of the weights";
    Err(Error::new(ErrorKind::Graph, problem))
}

/// Gathers the graph on the root, and fails if one of `rows` differs from a sequential search.
pub(crate) fn verify_closeness(
    world: &World,
    graph: &Graph,
    options: &Options,
    incoming: bool,
    rows: &Closeness,
) -> Result<()> {
    const RELATIVE_TOLERANCE: f64 = 1e-9;
    let (comm, radius) = (&world.comm, options.radius_of("closeness")?);
    let whole = if incoming { graph.reversed(comm).gather(comm) } else { graph.gather(comm) };
    let plain_row = |source: u64| {
        let (distance, nearest_first) = brandes::search(&whole, source as usize);
        let others = nearest_first[1..].iter().map(|&vertex| distance[vertex]);
        let others: Vec<f64> = others.take_while(|&distance| distance <= radius).collect();
        let Some(&farthest) = others.last() else { return [0.0; 4] };
        let reached = others.len() as f64;
        let harmonic = others.iter().map(|distance| 1.0 / distance).sum();
        [reached / others.iter().sum::<f64>(), harmonic, farthest, reached]
    };
    let sources = comm.route_in_rank_order(rows.vertices.iter().map(|&vertex| (ROOT, vertex)));
    let all: Vec<[f64; 4]> = sources.into_iter().map(plain_row).collect();
    let ours = comm.scatter(&all, rows.vertices.len());
    let labels = graph.labels_of(comm, rows.vertices.iter().copied());

    comm.agree(ours.into_iter().enumerate().try_for_each(|(row, expected)| {
        let reached = rows.reached[row] as f64;
        let found = [rows.closeness[row], rows.harmonic[row], rows.eccentricity[row], reached];
        let agrees = |(found, expected): (&f64, f64)| {
            (found - expected).abs() <= RELATIVE_TOLERANCE * expected
        };
        if found.iter().zip(expected).all(agrees) {
            return Ok(());
        }
        let vertex = labels.get(rows.vertices[row]).printable();
        let problem = format!(
            "vertex {vertex} has {found:?}, but {expected:?} by Dijkstra's algorithm; please \
             report this"
        );
        Err(Error::new(ErrorKind::Verification, problem))
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::world::Resources;

    #[test]
    fn a_wrong_value_fails_verification() {
        let world = World::join(&Resources::default()).unwrap();
        let graph = Graph::from_arcs(&world, 3, [(0, 1), (1, 2)]).unwrap();
        let options = Options::default();
        let (mut rows, _) = closeness(&world, &graph, &options, true, &()).unwrap();
        assert!(verify_closeness(&world, &graph, &options, true, &rows).is_ok());
        rows.harmonic[2] += 1e-7;
        let error = verify_closeness(&world, &graph, &options, true, &rows).unwrap_err();
        assert!(error.to_string().contains("vertex 2 has"), "{error}");
    }
}
