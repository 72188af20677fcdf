//! Refuses a graph that is too large for the job before anything is allocated for it.

use bytesize::ByteSize;

use crate::error::{Error, Result};
use crate::world::World;

/// What is known of a graph before it is built.
pub(crate) struct Size {
    pub(crate) vertices: u64,
    pub(crate) arcs: u128,
    pub(crate) weighted: bool,
    /// What a vertex takes beside its row's offset, such as a label.
    pub(crate) extra_vertex_bytes: u64,
}

impl Size {
    /// Fails if the ranks' memory cannot hold even shares of the graph.
    pub(crate) fn check_fits(&self, world: &World) -> Result<()> {
        let Self { vertices, arcs, weighted, extra_vertex_bytes } = *self;
        let vertex_bytes = u128::from(vertices) * u128::from(8 + extra_vertex_bytes);
        let bytes = vertex_bytes + arcs * if weighted { 16 } else { 8 };
        let ranks = bytes.div_ceil(world.memory_bytes.max(1).into());
        if ranks <= world.ranks() as u128 {
            return Ok(());
        }
        Err(Error::resources(format!(
            "{vertices} vertices and {arcs} arcs do not fit in {} a rank; \
             that takes at least {ranks} ranks, or a larger --memory",
            ByteSize(world.memory_bytes),
        )))
    }
}
