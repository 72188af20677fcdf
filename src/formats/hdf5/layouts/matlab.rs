//! A sparse matrix of a MATLAB v7.3 file: CSC in `jc`, `ir` and `data`, with indices from 0.

use super::{Array, Lines, Node, SparseMatrix, Symmetry, Values};
use crate::error::Result;

/// Marks the group, and holds the number of rows.
const ATTRIBUTE: &str = "MATLAB_sparse";

pub(super) fn recognises(node: &Node) -> bool {
    node.has_attribute(ATTRIBUTE)
}

pub(super) fn shape(node: &Node) -> Result<[u64; 2]> {
    let [rows] = node.counts(ATTRIBUTE)?.unwrap_or_default();
    Ok([rows, Array::open(node, "jc")?.length.saturating_sub(1)])
}

pub(super) fn describe(node: Node<'_>, size: u64) -> Result<SparseMatrix<'_>> {
    let pointers = Array::open(&node, "jc")?;
    pointers.expect_length(size + 1, "one per column, and one more")?;
    let entry_count = pointers.indices(size..size + 1, i64::MAX as u64, "a position")?[0];
    // A matrix of zeros has neither dataset, and another may have spare room at their ends.
    let open = |name| -> Result<_> {
        let array = (entry_count > 0).then(|| Array::open(&node, name)).transpose()?;
        Ok(array.map(|array| array.truncated(entry_count)))
    };
    let is_logical = node.text("MATLAB_class")?.as_deref() == Some("logical");
    log::info!("the vertices are numbered from 0: vertex 0 is MATLAB's row 1");
    Ok(SparseMatrix {
        size,
        entry_count,
        by_column: true,
        lines: Lines::Compressed { pointers },
        places: open("ir")?,
        values: open("data")?.map_or(Values::Boolean(None), |data| Values::each(data, is_logical)),
        symmetry: Symmetry::General,
        labels: None,
        node,
    })
}
