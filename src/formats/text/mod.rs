//! Graphs in text files.

use std::path::Path;

use super::ReadOptions;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::world::World;

pub(super) fn read_graph(_: &World, path: &Path, _: &ReadOptions) -> Result<Graph> {
    Err(Error::input(path, "no text format can be read yet"))
}
