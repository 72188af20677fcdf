//! Edge lists in Parquet: one file, or a folder of parts as Spark and DuckDB write it.
//!
//! The root reads every part's footer, and chooses the columns as for CSV. If the ends are
//! integers, the ranks share out the row groups in `ids`. Otherwise the root reads them all, and
//! takes each row as it would a row of text.

mod cells;
mod ids;

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::signatures::is_parquet;
use super::text::collector::collect;
use super::text::edge_list::{Columns, Links};
use super::text::lines::Place;
use super::text::numbering::Numbering;
use super::text::table::Row;
use super::text::weight::Decimals;
use super::{Format, ReadOptions, Weights};
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::world::World;
use cells::{Cell, Part};

/// How many rows the choice of columns may look at.
const SAMPLE_ROWS: usize = 200;

/// What every rank must know to read its share.
#[derive(Serialize, Deserialize)]
struct Table {
    groups: Vec<RowGroup>,
    /// The names of the columns to read: the two ends, and then any weight, and any direction.
    columns: Vec<String>,
    has_weights: bool,
    has_directions: bool,
    /// Whether the ends are integers in every part.
    has_ids: bool,
}

#[derive(Serialize, Deserialize)]
struct RowGroup {
    path: OsString,
    /// Its position in that file.
    position: usize,
    /// The number of rows before it in that file.
    start: u64,
    rows: u64,
}

pub(super) fn read_graph(world: &World, path: &Path, options: &ReadOptions) -> Result<Graph> {
    options.check_use(Format::Parquet, path)?;
    let table = world.comm.on_root(|| Table::survey(path, options))?;
    if table.has_ids
        && !table.has_directions
        && let Some(graph) = ids::read(world, &table, options)?
    {
        return Ok(graph);
    }
    let columns = Columns {
        names: table.columns.clone(),
        ends: [0, 1],
        weight: table.has_weights.then_some(2),
        direction: table.has_directions.then(|| table.columns.len() - 1),
    };
    collect(world, options, |collector| {
        let mut links = Links::new(&columns, Numbering::new(), collector, Place::row(path, 0));
        table.read(&table.groups, |start, cells| {
            for position in 0..cells[0].len() {
                links.take(&row(cells, position, start), Decimals::default())?;
            }
            Ok(true)
        })?;
        Ok(links.finish())
    })
}

/// One row of a batch of columns, whose first row is at `start`.
fn row<'a>(columns: &'a [Vec<Cell>], position: usize, start: Place<'a>) -> Row<'a> {
    let fields = columns.iter().map(|cells| cells.get(position).map_or("".into(), Cell::text));
    Row { fields: fields.collect(), text: "", place: start.after(position as u64) }
}

impl Table {
    fn survey(path: &Path, options: &ReadOptions) -> Result<Self> {
        let mut paths = Vec::new();
        find_parts(path, &mut paths)?;
        if paths.is_empty() {
            return Err(Error::input(path, "this is a folder with no Parquet files; name a file"));
        }
        let mut table = None;
        for path in &paths {
            let part = Part::open(path)?;
            let mut start = 0;
            for (position, rows) in part.group_sizes().enumerate().filter(|&(_, rows)| rows > 0) {
                let table = match &mut table {
                    Some(table) => table,
                    None => table.insert(Self::choose_columns(&part, position, options)?),
                };
                table.has_ids &= table.columns[..2].iter().all(|name| part.holds_integers(name));
                table.groups.push(RowGroup { path: path.into(), position, start, rows });
                start += rows;
            }
        }
        Ok(table.unwrap_or(Self::empty()))
    }

    fn empty() -> Self {
        let (groups, columns) = (Vec::new(), Vec::new());
        Self { groups, columns, has_weights: false, has_directions: false, has_ids: true }
    }

    /// Chooses by the first rows of a row group.
    fn choose_columns(part: &Part, group: usize, options: &ReadOptions) -> Result<Self> {
        let mut names = part.column_names();
        // A column that cannot be read is no fault until it is chosen.
        let sample = |name: &String| part.column(group, name).and_then(|mut c| c.next(SAMPLE_ROWS));
        let cells: Vec<_> = names.iter().map(|name| sample(name).unwrap_or_default()).collect();
        let place = Place::row(part.path, 0);
        let count = cells.iter().map(Vec::len).max().unwrap_or(0);
        let rows: Vec<Row> = (0..count).map(|position| row(&cells, position, place)).collect();
        // Folders such as `year=2024` stand for columns, which must not be mistaken for absent.
        let folders = part.path.parent().into_iter().flatten().filter_map(|name| name.to_str());
        names.extend(folders.filter_map(|name| Some(name.split_once('=')?.0.to_owned())));

        let chosen = Columns::named(names, &rows, options, place)?;
        let mut weight = chosen.weight;
        if options.weights() == Weights::Ignore && weight.take().is_some() {
            log::info!("the file's weights are ignored; pass `weighted` to use them as lengths");
        }
        let name = |column: usize| {
            let missing = || place.error(format!("there is no column {}", column + 1));
            chosen.names.get(column).cloned().ok_or_else(missing)
        };
        let columns = chosen.ends.into_iter().chain(weight).chain(chosen.direction);
        Ok(Self {
            columns: columns.map(name).collect::<Result<_>>()?,
            has_weights: weight.is_some(),
            has_directions: chosen.direction.is_some(),
            ..Self::empty()
        })
    }

    /// Hands the chosen columns of `groups` to `take`, a batch of rows at a time with the place of
    /// the first. Stops if `take` returns false, and tells whether it reached the end.
    fn read(
        &self,
        groups: &[RowGroup],
        mut take: impl FnMut(Place, &[Vec<Cell>]) -> Result<bool>,
    ) -> Result<bool> {
        const BATCH_ROWS: usize = 4096;
        for groups in groups.chunk_by(|a, b| a.path == b.path) {
            let part = Part::open(Path::new(&groups[0].path))?;
            for group in groups {
                let columns = self.columns.iter().map(|name| part.column(group.position, name));
                let mut columns = columns.collect::<Result<Vec<_>>>()?;
                for done in (0..group.rows).step_by(BATCH_ROWS) {
                    let count = BATCH_ROWS.min((group.rows - done) as usize);
                    let start = Place::row(part.path, group.start + done + 1);
                    let batch = columns.iter_mut().map(|column| column.next(count));
                    let batch = batch.collect::<Result<Vec<_>>>()?;
                    if batch.iter().any(|cells| cells.len() != count) {
                        return Err(start.error("a column ends too soon; write the file again"));
                    }
                    if !take(start, &batch)? {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }
}

/// Adds the file at `path`, or the files below it in order of their names.
fn find_parts(path: &Path, parts: &mut Vec<PathBuf>) -> Result<()> {
    if !path.is_dir() {
        parts.push(path.to_owned());
        return Ok(());
    }
    if path.join("_delta_log").exists() {
        let problem = "this is a Delta Lake table, whose files may hold deleted rows; write it \
                       again as plain Parquet";
        return Err(Error::input(path, problem));
    }
    let entries = fs::read_dir(path).and_then(|entries| entries.map(|e| Ok(e?.path())).collect());
    let mut entries: Vec<PathBuf> = entries.map_err(|error| Error::input(path, error))?;
    entries.sort();
    for entry in entries {
        // Spark leaves `_SUCCESS` and `.part-0.crc` beside its parts.
        let name = entry.file_name().unwrap_or_default().to_string_lossy();
        if name.starts_with(['_', '.']) && !name.contains('=') {
            continue;
        }
        if entry.is_dir() && !name.contains('=') {
            log::warn!(
                "{} is passed over: only folders such as year=2024 are read",
                entry.display()
            );
        } else if is_parquet(&entry) {
            find_parts(&entry, parts)?;
        } else {
            log::warn!("{} is not a Parquet file, and is passed over", entry.display());
        }
    }
    Ok(())
}
