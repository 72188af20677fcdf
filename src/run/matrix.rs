//! A table of distances in memory.

use bytesize::ByteSize;

use super::{Observer, PathsRequest, shortest_paths};
use crate::engine::Tables;
use crate::error::{Error, Result};
use crate::graph::{Distances, Graph, Tile, TileSink};
use crate::plan::Options;
use crate::world::World;

/// A table with a row for each source and a column for every vertex.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DistanceMatrix {
    /// The vertex of each row, numbered from 0 in the order of [`Graph::labels`].
    pub sources: Vec<u64>,
    /// Row after row, in hops or lengths. Infinity where there is no path within the cutoff.
    pub distances: Vec<f64>,
}

/// The distances from the sources of `options`, as far as its cutoff, in a job of one rank.
pub(crate) fn distances(
    world: &World,
    graph: &Graph,
    options: &Options,
    observer: &dyn Observer,
) -> Result<DistanceMatrix> {
    if world.ranks() > 1 {
        return Err(Error::usage("a table in memory needs a job of one rank; write it to a file"));
    }
    let tables = Tables::of_distances(options.radius_of("distances")?);
    let sources = options.sources.select(world, graph)?.vertices;
    let columns = graph.vertex_count() as usize;
    let cells = sources.len().saturating_mul(columns);
    let bytes = (cells as u64).saturating_mul(8);
    if bytes > world.memory_bytes {
        return Err(Error::resources(format!(
            "the table needs {}, and the budget is {}; choose fewer sources with `sources` or \
             `sample`, or raise `memory`",
            ByteSize(bytes),
            ByteSize(world.memory_bytes),
        )));
    }
    let mut matrix = Matrix { cells: vec![0.0; cells], columns };
    let request = PathsRequest { graph, options, sources: &sources, tables };
    shortest_paths(world, &request, &mut matrix, observer)?;
    Ok(DistanceMatrix { sources, distances: matrix.cells })
}

struct Matrix {
    cells: Vec<f64>,
    columns: usize,
}

impl TileSink for Matrix {
    fn take(&mut self, tiles: &[Tile]) -> Result<()> {
        let length = |hops: i32| if hops < 0 { f64::INFINITY } else { hops.into() };
        for tile in tiles {
            match &tile.distances {
                Distances::Hops(cells) => self.place(tile, cells, length),
                Distances::Lengths(cells) => self.place(tile, cells, |length| length),
            }
        }
        Ok(())
    }
}

impl Matrix {
    /// Copies in the `cells` of `tile`.
    fn place<T: Copy>(&mut self, tile: &Tile, cells: &[T], length: impl Fn(T) -> f64) {
        for (index, &row) in tile.rows.iter().enumerate() {
            let start = row as usize * self.columns + tile.columns.start as usize;
            for (ours, &cell) in self.cells[start..].iter_mut().zip(&cells[tile.span(index)]) {
                *ours = length(cell);
            }
        }
    }
}
