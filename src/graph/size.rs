//! Refuses a graph that is too large for the job before anything is allocated for it.

use bytesize::ByteSize;

use crate::error::{Error, Result};
use crate::world::World;

/// What a rank takes with no graph, MPI and its buffers included.
const PROCESS_BYTES: u64 = 44 << 20;
/// What a run with the narrowest batches takes, the graph included.
const RUN_BYTES_PER_VERTEX: u128 = 120;
const RUN_TO_GRAPH_RATIO: u128 = 6;
/// Twice a row's offset. No run makes do with less.
const LEAST_BYTES_PER_VERTEX: u64 = 16;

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
        if self.bytes() <= u128::from(world.memory_bytes) * world.ranks() as u128 {
            return Ok(());
        }
        Err(self.refusal(world, format!("{} vertices and {} arcs", self.vertices, self.arcs)))
    }

    /// Says that `subject` is too large, and which rank count or budget would do for a whole run.
    fn refusal(&self, world: &World, subject: String) -> Error {
        // Before the graph is read nothing is known of its ghosts, so this errs on the large side.
        let run_bytes =
            u128::from(self.vertices) * RUN_BYTES_PER_VERTEX + self.bytes() * RUN_TO_GRAPH_RATIO;
        let ranks = match world.memory_bytes.saturating_sub(PROCESS_BYTES) {
            0 => "no number of ranks would fit in so little".to_owned(),
            room => format!("a run would fit on {} ranks", run_bytes.div_ceil(room.into())),
        };
        let budget = run_bytes / world.ranks() as u128 + u128::from(PROCESS_BYTES);
        Error::resources(format!(
            "{subject} do not fit in {} per rank; {ranks}. Or raise the budget with `memory={}M`",
            ByteSize(world.memory_bytes),
            budget.div_ceil(1 << 20),
        ))
    }

    fn bytes(&self) -> u128 {
        let vertex_bytes = u128::from(self.vertices) * u128::from(8 + self.extra_vertex_bytes);
        vertex_bytes + self.arcs * if self.weighted { 16 } else { 8 }
    }
}

/// Fails if a rank cannot hold a block of `block_length` out of `vertices`, even with no arcs. This
/// serves where the arcs have not been counted, or the blocks are uneven.
pub(super) fn check_block_fits(world: &World, block_length: u64, vertices: u64) -> Result<()> {
    if block_length <= world.memory_bytes / LEAST_BYTES_PER_VERTEX {
        return Ok(());
    }
    let size = Size { vertices, arcs: 0, weighted: false, extra_vertex_bytes: 0 };
    Err(size.refusal(world, format!("{vertices} vertices")))
}
