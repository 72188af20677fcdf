//! The job that this process belongs to, and its share of the machine.

mod cores;
mod memory;

use std::num::NonZeroUsize;

use crate::comm::{Comm, Session};
use crate::error::{Error, Result};

pub(crate) use cores::CoreShare;
pub(crate) use memory::{peak_resident_bytes, resident_bytes};

/// Limits on what one rank may use. The defaults take its fair share of the node.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Resources {
    /// Threads a rank.
    pub threads: Option<NonZeroUsize>,
    /// Bytes of memory a rank.
    pub memory_bytes: Option<u64>,
}

/// All the ranks of a job: those of `mpirun` or `srun`, or else this process alone.
///
/// Every rank must make the same calls that take a `World`, in the same order. Dropping it ends
/// MPI, which a process cannot start twice.
pub struct World {
    // Fields drop in order, and MPI must outlive the communicators.
    pub(crate) comm: Comm,
    pub(crate) cores: CoreShare,
    /// The same on every rank, so that all of them plan alike.
    pub(crate) memory_bytes: u64,
    _session: Session,
}

impl World {
    /// Joins the job, starting MPI only if a launcher started this process.
    ///
    /// The calling thread becomes a worker of a new rayon pool. If it already belongs to one,
    /// as it does after an earlier `join`, that pool serves and `resources.threads` is ignored.
    pub fn join(resources: &Resources) -> Result<Self> {
        let (session, comm) = Session::join()?;
        let node = comm.node();
        let cores = CoreShare::survey(&comm, &node, resources.threads, session.is_launched());
        let memory_share = memory::node_bytes() / node.size() as u64;
        drop(node);
        let world = Self {
            memory_bytes: comm.min(resources.memory_bytes.unwrap_or(memory_share)),
            comm,
            cores,
            _session: session,
        };
        world.comm.agree(start_threads(world.cores.threads))?;
        Ok(world)
    }

    /// This process's number in the job, from 0.
    pub fn rank(&self) -> usize {
        self.comm.rank()
    }

    /// The number of processes in the job.
    pub fn ranks(&self) -> usize {
        self.comm.size()
    }

    /// Threads a rank: the same on every rank, because their batches advance in step.
    pub(crate) fn threads(&self) -> usize {
        self.comm.min(rayon::current_num_threads() as u64) as usize
    }
}

/// Makes the caller one of the workers, so that the thread which calls MPI also computes.
fn start_threads(threads: usize) -> Result<()> {
    if rayon::current_thread_index().is_some() {
        return Ok(());
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build();
    // A thread cannot leave its pool, so the pool lasts as long as the process.
    pool.map(std::mem::forget).map_err(|error| {
        Error::resources(format!("cannot start {threads} threads ({error}); lower `threads`"))
    })
}
