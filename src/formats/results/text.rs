//! What all results in CSV share: which names ask for it, and how a line is written.

use std::path::Path;

use crate::error::{Error, Result};
use crate::formats::{signatures, stream};
use crate::graph::Label;

/// The delimiter that a result's name asks for, or `None` if it asks for HDF5.
pub(super) fn delimiter_for(path: &Path) -> Result<Option<u8>> {
    if signatures::asks_for_hdf5(path)? {
        return Ok(None);
    }
    let refusal = || Error::usage(format!("{}: end the name in .csv, .tsv or .h5", path.display()));
    text_delimiter(path).map(Some).ok_or_else(refusal)
}

/// The delimiter of a name that asks for text.
pub(crate) fn text_delimiter(path: &Path) -> Option<u8> {
    match path.extension().map(|text| text.to_string_lossy().to_lowercase()).as_deref() {
        Some("csv") => Some(b','),
        Some("tsv") => Some(b'\t'),
        None if stream::is_stream(path) => Some(b','),
        _ => None,
    }
}

pub(super) fn csv_lines(
    rows: impl IntoIterator<Item = impl IntoIterator<Item = impl AsRef<[u8]>>>,
    delimiter: u8,
) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new().delimiter(delimiter).from_writer(Vec::new());
    for row in rows {
        writer.write_record(row).expect("rows are equally long, and go to memory");
    }
    writer.into_inner().expect("a write to memory cannot fail")
}

pub(super) fn csv_line(row: impl IntoIterator<Item = impl AsRef<[u8]>>, delimiter: u8) -> Vec<u8> {
    csv_lines([row], delimiter)
}

/// A label that neither a spreadsheet nor a terminal will act on.
pub(super) fn inert(label: Label) -> String {
    let text = label.printable();
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula && text.parse::<f64>().is_err() { format!("'{text}") } else { text }
}
