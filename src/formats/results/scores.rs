//! Scores of betweenness or closeness, as CSV or HDF5.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::text::{csv_line, csv_lines, delimiter_for, inert};
use super::{FORMAT_VERSION, record_provenance};
use crate::comm::Comm;
use crate::error::Result;
use crate::formats::hdf5::Writer;
use crate::formats::staged;
use crate::graph::{Graph, Label};

/// The rows that a rank formats at a time.
const PIECE_ROWS: usize = 1 << 14;

/// What a rank's scores belong to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scored {
    /// The vertices of its block.
    Vertices,
    /// Its [`Graph::own_edges`].
    Edges,
}

/// This rank's part of a column.
#[derive(Clone, Copy)]
pub(crate) enum Column<'a> {
    Real(&'a [f64]),
    Whole(&'a [u64]),
}

impl Column<'_> {
    fn len(self) -> usize {
        match self {
            Self::Real(values) => values.len(),
            Self::Whole(values) => values.len(),
        }
    }

    fn text(self, row: usize) -> String {
        match self {
            Self::Real(values) => format!("{:?}", values[row]),
            Self::Whole(values) => values[row].to_string(),
        }
    }
}

/// The name of a column that says what each row is about, and this rank's part of it.
type Key<'a> = (&'a str, Box<dyn Iterator<Item = Label> + 'a>);

/// A destination that is waiting for its scores.
pub(crate) struct ScoreFile {
    path: PathBuf,
    /// `None` for HDF5.
    delimiter: Option<u8>,
}

impl ScoreFile {
    /// Chooses the format by name.
    pub(crate) fn named(path: &Path) -> Result<Self> {
        Ok(Self { path: path.to_owned(), delimiter: delimiter_for(path)? })
    }

    pub(crate) fn is_stdout(&self) -> bool {
        staged::is_stdout(&self.path)
    }

    /// Writes one or more named columns of `scores`.
    pub(crate) fn write(
        &self,
        comm: &Comm,
        graph: &Graph,
        scored: Scored,
        scores: &[(String, Vec<f64>)],
        options: &Value,
    ) -> Result<()> {
        let edges = || graph.own_edges().take_while(|_| scored == Scored::Edges);
        let head_labels = graph.labels_of(comm, edges().map(|edge| edge.head));
        let keys: Vec<Key> = match scored {
            Scored::Vertices => vec![("vertex", Box::new(graph.labels()))],
            Scored::Edges => vec![
                ("source", Box::new(edges().map(|edge| graph.label(edge.tail)))),
                ("target", Box::new(edges().map(|edge| head_labels.get(edge.head)))),
            ],
        };
        let columns: Vec<_> =
            scores.iter().map(|(name, values)| (&name[..], Column::Real(values))).collect();
        self.write_table(comm, graph, "betweenness", keys, &columns, options)
    }

    /// Writes a row for each of this rank's `vertices`, which may be any of the graph's.
    pub(crate) fn write_closeness(
        &self,
        comm: &Comm,
        graph: &Graph,
        vertices: &[u64],
        columns: &[(&str, Column)],
        options: &Value,
    ) -> Result<()> {
        let labels = graph.labels_of(comm, vertices.iter().copied());
        let key: Key = ("vertex", Box::new(vertices.iter().map(|&vertex| labels.get(vertex))));
        self.write_table(comm, graph, "closeness", vec![key], columns, options)
    }

    fn write_table(
        &self,
        comm: &Comm,
        graph: &Graph,
        content: &str,
        mut keys: Vec<Key>,
        columns: &[(&str, Column)],
        options: &Value,
    ) -> Result<()> {
        let length = columns[0].1.len();
        let Some(delimiter) = self.delimiter else {
            let writer = Writer::create(comm, &self.path, content, FORMAT_VERSION)?;
            record_provenance(&writer, graph, options)?;
            for (name, labels) in keys {
                writer.label_column(name, graph, length, labels)?;
            }
            for &(name, column) in columns {
                match column {
                    Column::Real(values) => writer.column(name, length, values.iter().copied())?,
                    Column::Whole(values) => {
                        writer.column(name, length, values.iter().map(|&value| value as i64))?;
                    }
                }
            }
            return writer.commit();
        };

        let names = keys.iter().map(|key| key.0).chain(columns.iter().map(|column| column.0));
        let header = comm.is_root().then(|| csv_line(names, delimiter));
        let body = (0..length).step_by(PIECE_ROWS).map(|first| {
            let rows = (first..length.min(first + PIECE_ROWS)).map(|row| {
                let values = columns.iter().map(|(_, column)| column.text(row));
                let labels = keys.iter_mut().filter_map(|(_, labels)| labels.next());
                labels.map(inert).chain(values).collect::<Vec<_>>()
            });
            csv_lines(rows, delimiter)
        });
        staged::write_text(comm, &self.path, header.into_iter().chain(body))
    }
}
