//! A table of distances in memory.

#![allow(dead_code, reason = "only the Python package calls it")]

use bytesize::ByteSize;

use super::{Observer, PathsRequest, shortest_paths};
use crate::engine::Tables;
use crate::error::{Error, Result};
use crate::graph::{Distances, Graph, Tile, TileSink};
use crate::plan::Options;
use crate::world::World;

pub(crate) struct DistanceMatrix {
    /// The vertex of each row.
    pub(crate) sources: Vec<u64>,
    /// Row after row, with a column for every vertex.
    pub(crate) distances: Distances,
    columns: usize,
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
    let bytes = (cells as u64).saturating_mul(if graph.is_weighted() { 8 } else { 4 });
    if bytes > world.memory_bytes {
        return Err(Error::resources(format!(
            "the table needs {}, and the budget is {}; choose fewer sources with `sources` or \
             `sample`, or raise `memory`",
            ByteSize(bytes),
            ByteSize(world.memory_bytes),
        )));
    }
    let distances = if graph.is_weighted() {
        Distances::Lengths(vec![0.0; cells])
    } else {
        Distances::Hops(vec![0; cells])
    };
    let mut matrix = DistanceMatrix { sources: sources.clone(), distances, columns };
    let request = PathsRequest { graph, options, sources: &sources, tables };
    shortest_paths(world, &request, &mut matrix, observer)?;
    Ok(matrix)
}

impl TileSink for DistanceMatrix {
    fn take(&mut self, tiles: &[Tile]) -> Result<()> {
        for tile in tiles {
            match &tile.distances {
                Distances::Hops(cells) => place(tile, cells, self.distances.hops(), self.columns),
                Distances::Lengths(cells) => {
                    place(tile, cells, self.distances.lengths(), self.columns);
                }
            }
        }
        Ok(())
    }
}

/// Copies the `cells` of `tile` into a `matrix` of so many `columns`.
fn place<T: Copy>(tile: &Tile, cells: &[T], matrix: &mut [T], columns: usize) {
    for (index, &row) in tile.rows.iter().enumerate() {
        let cells = &cells[tile.span(index)];
        let start = row as usize * columns + tile.columns.start as usize;
        matrix[start..][..cells.len()].copy_from_slice(cells);
    }
}
