//! What the vertices learnt, as the file that `mrbc apsp` writes.

use std::path::Path;

use serde_json::Value;

use crate::congest::{Algorithm, Solution, Variant};
use crate::error::Result;
use crate::formats::results::{PathsFile, PathsLayout};
use crate::graph::{Distances, Graph, Predecessors, Tile, TileSink};
use crate::world::World;

/// The sources whose rows are written at a time.
const TILE_ROWS: usize = 256;

pub(super) fn write(
    world: &World,
    path: &Path,
    graph: &Graph,
    variant: Variant,
    solution: &Solution,
    options: &Value,
) -> Result<()> {
    let counts = !matches!(variant.algorithm, Algorithm::LenzenPeleg { .. });
    let layout = PathsLayout { counts, predecessors: counts, ..PathsLayout::default() };
    let sources: Vec<u64> = (0..graph.vertex_count()).collect();
    let mut file = PathsFile::create(world, path, graph, &sources, layout, options)?;
    for rows in sources.chunks(TILE_ROWS) {
        file.take(&[tile(graph, solution, rows)])?;
    }
    file.commit()
}

fn tile(graph: &Graph, solution: &Solution, rows: &[u64]) -> Tile {
    let cells = || rows.iter().flat_map(|&s| (0..graph.arcs.row_count()).map(move |v| (s, v)));
    let paths = || cells().map(|(source, position)| solution.paths(source, position));
    let lengths = paths().map(|paths| paths.map_or(f64::INFINITY, |paths| paths.distance));
    let hops = paths().map(|paths| paths.map_or(-1, |paths| paths.distance as i32));
    let counts = paths().map(|paths| paths.map_or(0.0, |paths| paths.path_count.to_stored_count()));
    let sets: Vec<_> = cells().map(|(source, at)| solution.predecessors(source, at)).collect();
    Tile {
        rows: rows.to_vec(),
        columns: graph.vertices.clone(),
        distances: if graph.is_weighted() {
            Distances::Lengths(lengths.collect())
        } else {
            Distances::Hops(hops.collect())
        },
        path_counts: Some(counts.collect()),
        predecessors: Some(Predecessors {
            counts: sets.iter().map(|set| set.len() as u32).collect(),
            vertices: sets.concat(),
        }),
        ..Tile::default()
    }
}
