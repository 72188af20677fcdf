//! Shortest-path tables, streamed to HDF5 a few sources at a time.

use std::borrow::Cow;
use std::path::Path;

use bytemuck::Pod;
use bytesize::ByteSize;
use serde_json::Value;

use super::distance_type::{DistanceType, Stored, convert, with_stored_type};
use super::{FORMAT_VERSION, record_provenance};
use crate::comm::Comm;
use crate::error::{Error, Result};
use crate::formats::hdf5::{H5Type, Matrices, Run, Writer};
use crate::formats::staged;
use crate::graph::{Distances, Graph, Tile, TileSink};
use crate::world::World;

/// The most values in a run.
const RUN_LENGTH: usize = 1 << 16;

/// Which datasets a file has.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PathsLayout {
    pub(crate) counts: bool,
    pub(crate) predecessors: bool,
    /// Each vertex's nearest sources, in place of `/distance`.
    pub(crate) nearest: Option<usize>,
    /// `None` for the usual one.
    pub(crate) distance_type: Option<DistanceType>,
}

impl PathsLayout {
    pub(crate) fn distance_type(&self, graph: &Graph) -> DistanceType {
        self.distance_type.unwrap_or(DistanceType::usual(graph.is_weighted()))
    }
}

/// A file of shortest paths that is being written. Every method is collective.
pub(crate) struct PathsFile<'a> {
    comm: &'a Comm,
    matrices: Matrices<'a>,
    layout: PathsLayout,
    path: &'a Path,
    graph: &'a Graph,
    predecessors_written: u64,
}

impl<'a> PathsFile<'a> {
    /// States the file's size, refuses one that the disk cannot hold, and lays it out.
    pub(crate) fn create(
        world: &'a World,
        path: &'a Path,
        graph: &'a Graph,
        sources: &[u64],
        layout: PathsLayout,
        options: &Value,
    ) -> Result<Self> {
        let comm = &world.comm;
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
        }
        let distances = if layout.nearest.is_some() { "nearest_distance" } else { "distance" };
        with_stored_type!(layout.distance_type(graph), T => {
            writer.matrix::<T>(distances, shape)?;
        });
        if layout.counts {
            writer.matrix::<f64>("path_count", shape)?;
            writer.text_attribute("path_count_note", "a negative value x stands for 2^-x paths")?;
        }
        if layout.predecessors {
            writer.matrix::<u64>("predecessor_start", shape)?;
            writer.matrix::<u32>("predecessor_count", shape)?;
            writer.list::<u64>("predecessor")?;
        }
        let matrices = writer.into_matrices(world.memory_bytes)?;
        Ok(Self { comm, matrices, layout, path, graph, predecessors_written: 0 })
    }

    /// Writes the nearest sources of this rank's vertices, row after row.
    pub(crate) fn write_nearest(&mut self, rows: &[i64], hops: &[i32]) -> Result<()> {
        let start = self.comm.sum_before(rows.len() as u64);
        self.matrices.write("nearest_source", runs(start, rows))?;
        self.write_hops("nearest_distance", runs(start, hops))
    }

    pub(crate) fn commit(self) -> Result<()> {
        self.matrices.commit()
    }

    fn write_predecessors(&mut self, tiles: &[Tile]) -> Result<()> {
        let sets: Vec<_> = tiles.iter().filter_map(|tile| tile.predecessors.as_ref()).collect();
        let our_length = sets.iter().map(|set| set.vertices.len() as u64).sum();
        let mut next = self.predecessors_written + self.comm.sum_before(our_length);
        self.predecessors_written += self.comm.sum(our_length);

        let (mut lists, mut starts) = (Vec::new(), Vec::<Vec<u64>>::new());
        for set in &sets {
            lists.extend(runs(next, &set.vertices));
            let start_of = |&count| {
                next += u64::from(count);
                next - u64::from(count)
            };
            starts.push(set.counts.iter().map(start_of).collect());
        }
        self.matrices.lengthen("predecessor", self.predecessors_written)?;
        self.matrices.write("predecessor", lists.into_iter())?;
        let starts = cell_runs(self.graph, tiles, |index| &starts[index]);
        self.matrices.write("predecessor_start", starts)?;
        let counts = cell_runs(self.graph, tiles, |index| &sets[index].counts);
        self.matrices.write("predecessor_count", counts)
    }

    fn write_hops<'t>(
        &mut self,
        name: &str,
        runs: impl Iterator<Item = Run<'t, i32>>,
    ) -> Result<()> {
        match self.layout.distance_type(self.graph) {
            DistanceType::I32 => self.matrices.write(name, runs),
            other => with_stored_type!(other, T => {
                self.write_converted(name, runs, |hops| convert(hops, T::holds_hops, T::from_hops))
            }),
        }
    }

    fn write_lengths<'t>(&mut self, runs: impl Iterator<Item = Run<'t, f64>>) -> Result<()> {
        match self.layout.distance_type(self.graph) {
            DistanceType::F64 => self.matrices.write("distance", runs),
            other => with_stored_type!(other, T => {
                let conversion = |lengths: &[f64]| convert(lengths, T::holds_length, T::from_length);
                self.write_converted("distance", runs, conversion)
            }),
        }
    }

    /// Fails at the first distance that `conversion` refuses.
    fn write_converted<'t, D: Pod, T: H5Type + Pod>(
        &mut self,
        name: &str,
        runs: impl Iterator<Item = Run<'t, D>>,
        conversion: impl Fn(&[D]) -> Result<Vec<T>, f64>,
    ) -> Result<()> {
        let mut misfit = None;
        let converted = runs.map_while(|Run { start, values }| {
            let values = conversion(&values).map_err(|distance| misfit = Some(distance)).ok()?;
            Some(Run { start, values: Cow::Owned(values) })
        });
        self.matrices.write(name, converted)?;
        let refusal = |distance| self.layout.distance_type(self.graph).refusal(distance);
        self.comm.agree(misfit.map_or(Ok(()), |far| Err(Error::output(self.path, refusal(far)))))
    }
}

impl TileSink for PathsFile<'_> {
    fn take(&mut self, tiles: &[Tile]) -> Result<()> {
        if self.graph.is_weighted() {
            self.write_lengths(cell_runs(self.graph, tiles, |index| {
                match &tiles[index].distances {
                    Distances::Lengths(lengths) => lengths,
                    Distances::Hops(_) => &[],
                }
            }))?;
        } else {
            let hops = cell_runs(self.graph, tiles, |index| match &tiles[index].distances {
                Distances::Hops(hops) => hops,
                Distances::Lengths(_) => &[],
            });
            self.write_hops("distance", hops)?;
        }
        if self.layout.counts {
            let counts = |index: usize| tiles[index].path_counts.as_deref().unwrap_or(&[]);
            self.matrices.write("path_count", cell_runs(self.graph, tiles, counts))?;
        }
        if self.layout.predecessors { self.write_predecessors(tiles) } else { Ok(()) }
    }
}

/// The runs of some `values` that follow each other from `start` on.
fn runs<T: Clone>(start: u64, values: &[T]) -> impl Iterator<Item = Run<'_, T>> {
    let pieces = (start..).step_by(RUN_LENGTH).zip(values.chunks(RUN_LENGTH));
    pieces.map(|(start, values)| Run { start, values: Cow::Borrowed(values) })
}

/// The runs of one value per cell, in the file's order. `cells` gives those of the tile at an
/// index.
fn cell_runs<'t, T: Clone + 't>(
    graph: &Graph,
    tiles: &[Tile],
    cells: impl Fn(usize) -> &'t [T],
) -> std::vec::IntoIter<Run<'t, T>> {
    let mut all = Vec::new();
    for (index, tile) in tiles.iter().enumerate() {
        for (place, row) in tile.rows.iter().enumerate() {
            let start = row * graph.vertex_count() + tile.columns.start;
            all.extend(runs(start, &cells(index)[tile.span(place)]));
        }
    }
    all.sort_by_key(|run| run.start);
    all.into_iter()
}

fn check_room(
    comm: &Comm,
    path: &Path,
    graph: &Graph,
    (rows, columns): (usize, usize),
    layout: PathsLayout,
) -> Result<()> {
    let cell_bytes = [
        (true, layout.distance_type(graph).bytes()),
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
