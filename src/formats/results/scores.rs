//! Betweenness scores, as CSV or HDF5.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::{FORMAT_VERSION, record_provenance};
use crate::comm::Comm;
use crate::error::{Error, Result};
use crate::formats::hdf5::Writer;
use crate::formats::{hdf5_signs, staged, stream};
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

/// A destination that is waiting for its scores.
pub(crate) struct ScoreFile {
    path: PathBuf,
    /// `None` for HDF5.
    delimiter: Option<u8>,
}

impl ScoreFile {
    /// Chooses the format by name.
    pub(crate) fn named(path: &Path) -> Result<Self> {
        let extension = path.extension().map(|text| text.to_string_lossy().to_lowercase());
        let delimiter = match extension.as_deref() {
            _ if hdf5_signs::is_asked_for(path)? => None,
            Some("csv") => Some(b','),
            Some("tsv") => Some(b'\t'),
            None if staged::is_stdout(path) || stream::is_stream(path) => Some(b','),
            _ => {
                let path = path.display();
                return Err(Error::usage(format!("{path}: end the name in .csv, .tsv or .h5")));
            }
        };
        Ok(Self { path: path.to_owned(), delimiter })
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
        let length = scores[0].1.len();
        let edges = || graph.own_edges().take_while(|_| scored == Scored::Edges);
        let head_labels = graph.labels_of(comm, edges().map(|edge| edge.head));
        let mut columns: Vec<(&str, Box<dyn Iterator<Item = Label>>)> = match scored {
            Scored::Vertices => vec![("vertex", Box::new(graph.labels()))],
            Scored::Edges => vec![
                ("source", Box::new(edges().map(|edge| graph.label(edge.tail)))),
                ("target", Box::new(edges().map(|edge| head_labels.get(edge.head)))),
            ],
        };

        let Some(delimiter) = self.delimiter else {
            let writer = Writer::create(comm, &self.path, "betweenness", FORMAT_VERSION)?;
            record_provenance(&writer, graph, options)?;
            for (name, labels) in columns {
                writer.label_column(name, graph, length, labels)?;
            }
            for (name, column) in scores {
                writer.column(name, length, column.iter().copied())?;
            }
            return writer.commit();
        };

        let names =
            columns.iter().map(|&(name, _)| name).chain(scores.iter().map(|(name, _)| &name[..]));
        let header = comm.is_root().then(|| to_csv([names], delimiter));
        let body = (0..length).step_by(PIECE_ROWS).map(|first| {
            let rows = (first..length.min(first + PIECE_ROWS)).map(|row| {
                let values = scores.iter().map(|(_, column)| format!("{:?}", column[row]));
                let labels = columns.iter_mut().filter_map(|(_, labels)| labels.next());
                labels.map(inert).chain(values).collect::<Vec<_>>()
            });
            to_csv(rows, delimiter)
        });
        staged::write_text(comm, &self.path, header.into_iter().chain(body))
    }
}

fn to_csv(
    rows: impl IntoIterator<Item = impl IntoIterator<Item = impl AsRef<[u8]>>>,
    delimiter: u8,
) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new().delimiter(delimiter).from_writer(Vec::new());
    for row in rows {
        writer.write_record(row).expect("rows are equally long, and go to memory");
    }
    writer.into_inner().expect("a write to memory cannot fail")
}

/// A label that neither a spreadsheet nor a terminal will act on.
fn inert(label: Label) -> String {
    let text = label.printable();
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula && text.parse::<f64>().is_err() { format!("'{text}") } else { text }
}
