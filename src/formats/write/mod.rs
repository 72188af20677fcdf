//! Writes a graph in the format that the file's name asks for.

mod edge_list;
mod matrix_market;

use std::path::Path;

use super::{hdf5, signatures, staged};
use crate::comm::Comm;
use crate::error::{Error, Result};
use crate::graph::{Arc, Graph};

/// The text that a rank hands over at a time.
const PIECE_BYTES: usize = 1 << 20;

/// A place where a graph can be written.
pub(crate) struct GraphOutput<'a> {
    path: &'a Path,
    format: OutputFormat,
}

enum OutputFormat {
    Hdf5,
    EdgeList { separator: char },
    MatrixMarket,
}

impl<'a> GraphOutput<'a> {
    /// Fails before any work is done if `path` cannot be written, or is one of `inputs`.
    pub(crate) fn prepare(comm: &Comm, path: &'a Path, inputs: &[&Path]) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let format = match extension.as_str() {
            _ if signatures::asks_for_hdf5(path)? => OutputFormat::Hdf5,
            "txt" | "el" | "wel" => OutputFormat::EdgeList { separator: ' ' },
            "csv" => OutputFormat::EdgeList { separator: ',' },
            "tsv" => OutputFormat::EdgeList { separator: '\t' },
            "mtx" => OutputFormat::MatrixMarket,
            _ if path == Path::new("/dev/stdout") => OutputFormat::EdgeList { separator: ' ' },
            _ => {
                return Err(Error::usage(format!(
                    "the name {} gives no graph format; end it in .h5, or for text in \
                     .txt, .el, .wel, .csv, .tsv or .mtx",
                    path.display()
                )));
            }
        };
        staged::check_writable(comm, path, inputs)?;
        Ok(Self { path, format })
    }

    pub(crate) fn write(&self, comm: &Comm, graph: &Graph) -> Result<()> {
        let path = self.path;
        match self.format {
            OutputFormat::Hdf5 => hdf5::write_graph(comm, path, graph),
            OutputFormat::EdgeList { separator } => edge_list::write(comm, path, graph, separator),
            OutputFormat::MatrixMarket => matrix_market::write(comm, path, graph),
        }?;
        log::info!("wrote {}", path.display());
        Ok(())
    }
}

/// Writes `header`, and then a line for each of every rank's `arcs`: what `write_ends` gives it,
/// and its weight after `weight_separator`, if there is one.
fn write_lines(
    comm: &Comm,
    path: &Path,
    header: String,
    mut arcs: impl Iterator<Item = Arc>,
    weight_separator: Option<char>,
    write_ends: impl Fn(&mut String, Arc) -> std::fmt::Result,
) -> Result<()> {
    use std::fmt::Write;
    let pieces = std::iter::from_fn(|| {
        let mut text = String::new();
        while let Some(arc) = (text.len() < PIECE_BYTES).then(|| arcs.next()).flatten() {
            let line = write_ends(&mut text, arc).and_then(|()| match weight_separator {
                // The second form has an exponent where the first would have hundreds of digits.
                Some(separator) if is_whole(arc.weight) => {
                    writeln!(text, "{separator}{}", arc.weight)
                }
                Some(separator) => writeln!(text, "{separator}{:?}", arc.weight),
                None => writeln!(text),
            });
            line.expect("a string takes any text");
        }
        (!text.is_empty()).then(|| text.into_bytes())
    });
    let header = comm.is_root().then(|| header.into_bytes());
    staged::write_text(comm, path, header.into_iter().chain(pieces))
}

fn is_whole(weight: f64) -> bool {
    weight.fract() == 0.0 && weight.abs() < 1e15
}
