//! Finds the matrix in a file: the one that the user names, or else the only square one.

use std::collections::VecDeque;

use super::{Layout, Node, SparseMatrix};
use crate::error::{Error, Result};
use crate::formats::hdf5::node::unreadable;
use crate::formats::hdf5::{GRAPH_CONTENT, GRAPH_FORMAT_VERSION};

/// The search gives up after this many groups.
const MAX_GROUPS: usize = 10_000;
/// The candidates that a message lists.
const MAX_LISTED: usize = 12;

pub(crate) fn find<'a>(root: &Node<'a>, group: Option<&str>) -> Result<SparseMatrix<'a>> {
    check_own_file(root)?;
    let named = group.map_or(Some(root.clone()), |name| root.child(name));
    if let Some((layout, node)) = named.and_then(|node| Some((Layout::of(&node)?, node))) {
        return layout.describe(node);
    }
    let mut found = candidates(root)?;
    if let Some(name) = group {
        let cure = if found.is_empty() {
            "nor is any other group".to_owned()
        } else {
            format!("give `group` one of {}", listing(&found))
        };
        return Err(root.fault(format!("{name:?} is not a sparse matrix's group; {cure}")));
    }
    match found.len() {
        0 => Err(nothing_found(root)),
        1 => {
            let (layout, node) = found.remove(0);
            log::info!("reading the matrix {}", node.name());
            layout.describe(node)
        }
        count => Err(root.fault(format!(
            "it holds {count} sparse matrices; choose with `group` one of {}",
            listing(&found)
        ))),
    }
}

/// Refuses our files that are not graphs, and graphs from a later release.
fn check_own_file(root: &Node) -> Result<()> {
    let Some(content) = root.text("mrbc_content")? else { return Ok(()) };
    if content != GRAPH_CONTENT {
        return Err(root.fault(format!(
            "this is mrbc's {content:?} output, not a graph; give the graph that it came from"
        )));
    }
    match root.counts("mrbc_format_version")? {
        Some([version]) if version > GRAPH_FORMAT_VERSION => Err(root.fault(format!(
            "it is in version {version} of the graph format, and this mrbc reads up to version \
             {GRAPH_FORMAT_VERSION}; upgrade mrbc"
        ))),
        _ => Ok(()),
    }
}

/// The file's sparse matrices, without the oblong ones if there are others.
fn candidates<'a>(root: &Node<'a>) -> Result<Vec<(Layout, Node<'a>)>> {
    let (mut found, mut seen) = (Vec::new(), Vec::new());
    let mut waiting = VecDeque::from([root.clone()]);
    while let Some(node) = waiting.pop_front() {
        let damaged = |error| node.fault(unreadable(&error));
        // Links can lead to a group twice, or in a circle.
        let information = node.group.loc_info().map_err(damaged)?;
        if seen.contains(&(information.fileno, information.token)) {
            continue;
        }
        seen.push((information.fileno, information.token));
        if seen.len() > MAX_GROUPS {
            return Err(
                root.fault(format!("it has over {MAX_GROUPS} groups; name one with `group`"))
            );
        }
        match Layout::of(&node) {
            Some(layout) => found.push((layout, node)),
            None => {
                let names = node.group.member_names().map_err(damaged)?;
                waiting.extend(names.iter().filter_map(|name| node.child(name)));
            }
        }
    }
    let is_oblong = |(layout, node): &(Layout, Node)| {
        layout.shape(node).is_ok_and(|[rows, columns]| rows != columns)
    };
    if !found.iter().all(is_oblong) {
        found.retain(|candidate| !is_oblong(candidate));
    }
    Ok(found)
}

fn listing(found: &[(Layout, Node)]) -> String {
    let names: Vec<_> = found.iter().take(MAX_LISTED).map(|(_, node)| node.name()).collect();
    names.join(", ") + if found.len() > MAX_LISTED { ", ..." } else { "" }
}

fn nothing_found(root: &Node) -> Error {
    root.fault(
        "it holds no sparse matrix in a layout that mrbc knows (Binsparse, AnnData, h5sparse or \
         MATLAB v7.3); save the adjacency matrix as a sparse one",
    )
}
