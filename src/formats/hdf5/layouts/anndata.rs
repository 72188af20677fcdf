//! SciPy's `indptr`, `indices` and `data` in a group, as AnnData and h5sparse write them.

use super::{Array, Content, Lines, Node, SparseMatrix, Symmetry, Values};
use crate::error::Result;

/// The attribute that gives the format: AnnData's, and h5sparse's, which old AnnData also used.
const FORMAT_ATTRIBUTES: [&str; 2] = ["encoding-type", "h5sparse_format"];
const SHAPE_ATTRIBUTES: [&str; 2] = ["shape", "h5sparse_shape"];

pub(super) fn recognises(node: &Node) -> bool {
    by_column(node).is_some()
}

fn by_column(node: &Node) -> Option<bool> {
    FORMAT_ATTRIBUTES.into_iter().find_map(|name| match node.text(name).ok()??.as_str() {
        "csr_matrix" | "csr" => Some(false),
        "csc_matrix" | "csc" => Some(true),
        _ => None,
    })
}

pub(super) fn shape(node: &Node) -> Result<[u64; 2]> {
    let shape = SHAPE_ATTRIBUTES.into_iter().find_map(|name| node.counts(name).transpose());
    shape.unwrap_or_else(|| Err(node.fault("the attribute shape is missing; write the file again")))
}

pub(super) fn describe(node: Node<'_>, size: u64) -> Result<SparseMatrix<'_>> {
    let places = Array::open(&node, "indices")?;
    Ok(SparseMatrix {
        size,
        entry_count: places.length,
        by_column: by_column(&node) == Some(true),
        lines: Lines::Compressed { pointers: Array::open(&node, "indptr")? },
        places: Some(places),
        values: Values::each(Array::open(&node, "data")?, false),
        symmetry: Symmetry::General,
        labels: labels(&node)?,
        node,
    })
}

/// The index of the table `obs` for a matrix in `obsp`, and that of `var` for one in `varp`.
fn labels<'a>(node: &Node<'a>) -> Result<Option<Array<'a>>> {
    let name = node.group.name();
    let table = name.rsplit_once('/').and_then(|(parent, _)| parent.strip_suffix('p'));
    let Some(table) = table.filter(|table| table.ends_with("/obs") || table.ends_with("/var"))
    else {
        return Ok(None);
    };
    let index = match node.child(table) {
        Some(table) => index_of(&table)?,
        None => None,
    };
    if index.is_none() {
        log::warn!("found no list of names in {table:?}, so the vertices are numbered from 0");
    }
    Ok(index)
}

fn index_of<'a>(table: &Node<'a>) -> Result<Option<Array<'a>>> {
    let Some(name) = table.text("_index")? else { return Ok(None) };
    let index = match table.child(&name) {
        None => Array::open(table, &name)?,
        Some(nullable) if nullable.group.link_exists("values") => Array::open(&nullable, "values")?,
        Some(_) => return Ok(None),
    };
    Ok((index.content != Content::Other).then_some(index))
}
