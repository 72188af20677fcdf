//! Shortest-path tables, streamed to HDF5 a few sources at a time.

use std::path::Path;

use bytemuck::Pod;
use bytesize::ByteSize;
use serde_json::Value;

use super::{FORMAT_VERSION, record_provenance};
use crate::comm::Comm;
use crate::error::{Error, Result};
use crate::formats::hdf5::{H5Type, Matrices, Run, Writer};
use crate::formats::staged;
use crate::graph::{Distances, Graph, Tile, TileSink};

/// Which datasets a file has.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PathsLayout {
    pub(crate) counts: bool,
    pub(crate) predecessors: bool,
    /// Each vertex's nearest sources, in place of `/distance`.
    pub(crate) nearest: Option<usize>,
}

/// A file of shortest paths that is being written. Every method is collective.
pub(crate) struct PathsFile<'a> {
    comm: &'a Comm,
    matrices: Matrices<'a>,
    layout: PathsLayout,
    weighted: bool,
    vertex_count: u64,
    predecessors_written: u64,
}

impl<'a> PathsFile<'a> {
    /// States the file's size, refuses one that the disk cannot hold, and lays it out.
    pub(crate) fn create(
        comm: &'a Comm,
        path: &Path,
        graph: &Graph,
        sources: &[u64],
        layout: PathsLayout,
        options: &Value,
    ) -> Result<Self> {
        let shape = match layout.nearest {
            Some(nearest) => (graph.vertex_count() as usize, nearest),
            None => (sources.len(), graph.vertex_count() as usize),
        };
        check_room(comm, path, graph, shape, layout)?;

        let writer = Writer::create(comm, path, "shortest paths", FORMAT_VERSION)?;
        record_provenance(&writer, graph, options)?;
        let listed = if comm.is_root() { sources } else { &[] };
        let labels = graph.labels_of(comm, listed.iter().copied());
        writer.label_column(
            "source",
            graph,
            listed.len(),
            listed.iter().map(|&s| labels.get(s)),
        )?;
        writer.vertex_column(graph)?;

        if layout.nearest.is_some() {
            writer.matrix::<i64>("nearest_source", shape)?;
            writer.matrix::<i32>("nearest_distance", shape)?;
        } else if graph.is_weighted() {
            writer.matrix::<f64>("distance", shape)?;
        } else {
            writer.matrix::<i32>("distance", shape)?;
        }
        if layout.counts {
            writer.matrix::<f64>("path_count", shape)?;
            writer.text_attribute("path_count_note", "a negative value x stands for 2^-x paths")?;
        }
        if layout.predecessors {
            writer.matrix::<u64>("predecessor_start", shape)?;
            writer.matrix::<u32>("predecessor_count", shape)?;
            writer.list::<u64>("predecessor")?;
        }
        let (matrices, weighted) = (writer.into_matrices()?, graph.is_weighted());
        let vertex_count = graph.vertex_count();
        Ok(Self { comm, matrices, layout, weighted, vertex_count, predecessors_written: 0 })
    }

    /// Writes the nearest sources of this rank's vertices, row after row.
    pub(crate) fn write_nearest(&self, rows: &[i64], hops: &[i32]) -> Result<()> {
        let start = self.comm.sum_before(rows.len() as u64);
        self.matrices.write("nearest_source", &[Run { start, values: rows }])?;
        self.matrices.write("nearest_distance", &[Run { start, values: hops }])
    }

    pub(crate) fn commit(self) -> Result<()> {
        self.matrices.commit()
    }

    fn write_predecessors(&mut self, tiles: &[Tile]) -> Result<()> {
        let sets: Vec<_> = tiles.iter().filter_map(|tile| tile.predecessors.as_ref()).collect();
        let our_length = sets.iter().map(|set| set.vertices.len() as u64).sum();
        let mut next = self.predecessors_written + self.comm.sum_before(our_length);
        self.predecessors_written += self.comm.sum(our_length);

        let (mut runs, mut starts) = (Vec::new(), Vec::<Vec<u64>>::new());
        for set in &sets {
            runs.push(Run { start: next, values: &set.vertices });
            let start_of = |&count| {
                next += u64::from(count);
                next - u64::from(count)
            };
            starts.push(set.counts.iter().map(start_of).collect());
        }
        self.matrices.lengthen("predecessor", self.predecessors_written)?;
        self.matrices.write("predecessor", &runs)?;
        self.write_cells("predecessor_start", tiles, |index| &starts[index])?;
        self.write_cells("predecessor_count", tiles, |index| &sets[index].counts)
    }

    /// Writes one value per cell; `cells` gives those of the tile at an index.
    fn write_cells<'t, T: H5Type + Pod>(
        &self,
        name: &str,
        tiles: &[Tile],
        cells: impl Fn(usize) -> &'t [T],
    ) -> Result<()> {
        let mut runs = Vec::new();
        for (index, tile) in tiles.iter().enumerate().filter(|(_, tile)| !tile.columns.is_empty()) {
            let rows = tile.rows.iter().zip(cells(index).chunks(tile.columns.clone().count()));
            let start = |row| row * self.vertex_count + tile.columns.start;
            runs.extend(rows.map(|(&row, values)| Run { start: start(row), values }));
        }
        self.matrices.write(name, &runs)
    }
}

impl TileSink for PathsFile<'_> {
    fn take(&mut self, tiles: &[Tile]) -> Result<()> {
        if self.weighted {
            self.write_cells("distance", tiles, |index| match &tiles[index].distances {
                Distances::Lengths(lengths) => lengths,
                Distances::Hops(_) => &[],
            })?;
        } else {
            self.write_cells("distance", tiles, |index| match &tiles[index].distances {
                Distances::Hops(hops) => hops,
                Distances::Lengths(_) => &[],
            })?;
        }
        if self.layout.counts {
            let counts = |index: usize| tiles[index].path_counts.as_deref().unwrap_or(&[]);
            self.write_cells("path_count", tiles, counts)?;
        }
        if self.layout.predecessors { self.write_predecessors(tiles) } else { Ok(()) }
    }
}

fn check_room(
    comm: &Comm,
    path: &Path,
    graph: &Graph,
    (rows, columns): (usize, usize),
    layout: PathsLayout,
) -> Result<()> {
    let cell_bytes = [
        (true, if graph.is_weighted() { 8 } else { 4 }),
        (layout.nearest.is_some(), 8),
        (layout.counts, 8),
        (layout.predecessors, 12),
    ];
    let cell_bytes: u64 = cell_bytes.iter().filter(|part| part.0).map(|part| part.1).sum();
    let cells = (rows as u64).saturating_mul(columns as u64);
    let size =
        ByteSize(cells.saturating_mul(cell_bytes).saturating_add(8 * (rows + columns) as u64));
    let more = if layout.predecessors { ", and 8 bytes per predecessor" } else { "" };
    log::info!("{} will take {size}{more}", path.display());
    comm.on_root(|| match staged::free_bytes(path).map(ByteSize) {
        Some(free) if free < size => Err(Error::output(
            path,
            format!(
                "it needs {size}, and the disk has {free} free; choose fewer sources with \
                 `sources` or `sample`, or another disk"
            ),
        )),
        _ => Ok(()),
    })
}
