//! Refuses a graph that is too large for the job before anything is allocated for it.

use bytesize::ByteSize;

use crate::error::{Error, Result};
use crate::world::World;

/// What a rank takes with no graph, MPI and its buffers included.
const PROCESS_BYTES: u64 = 44 << 20;
/// What a run with the narrowest batches takes, the graph included.
const RUN_BYTES_A_VERTEX: u128 = 120;
const RUN_TO_GRAPH_RATIO: u128 = 6;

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
        // Before the graph is read nothing is known of its ghosts, so this errs on the large side.
        let run_bytes = u128::from(vertices) * RUN_BYTES_A_VERTEX + bytes * RUN_TO_GRAPH_RATIO;
        let advice = match world.memory_bytes.saturating_sub(PROCESS_BYTES) {
            0 => "no number of ranks would fit in so little".to_owned(),
            room => format!("a run would fit on {} ranks", run_bytes.div_ceil(room.into())),
        };
        Err(Error::resources(format!(
            "{vertices} vertices and {arcs} arcs do not fit in {} per rank; \
             {advice}. Or raise `memory`",
            ByteSize(world.memory_bytes),
        )))
    }
}
