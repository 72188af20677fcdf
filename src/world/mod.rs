//! The job that this process belongs to, and its share of the machine.

mod cores;
mod memory;
#[cfg(test)]
mod tests;
mod threads;

use std::num::NonZeroUsize;

use crate::comm::{Comm, Session};
use crate::error::Result;
use threads::Pool;

pub(crate) use cores::CoreShare;
pub(crate) use memory::{peak_resident_bytes, resident_bytes};

/// Limits on what one rank may use. The defaults take its fair share of the node.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Resources {
    /// Threads per rank, the calling thread included.
    pub threads: Option<NonZeroUsize>,
    /// Bytes of memory per rank.
    pub memory_bytes: Option<u64>,
}

/// All the ranks of a job: those of `mpirun` or `srun`, or else this process alone.
///
/// Every rank must make the same calls that take a `World`, in the same order, from the thread
/// that joined it. Dropping it ends MPI, which a process cannot start twice.
///
/// Each such call computes on the calling thread and on threads that the `World` starts for it, and
/// those have ended when it returns. Rayon's global pool is not used. So a process may have several
/// `World`s at once, and may fork between calls.
pub struct World {
    // Fields drop in order, and MPI must outlive the communicators.
    pub(crate) comm: Comm,
    pub(crate) cores: CoreShare,
    /// The same on every rank, so that all of them plan alike.
    pub(crate) memory_bytes: u64,
    _session: Session,
}

impl World {
    /// Joins the job, starting MPI only if a launcher started several ranks.
    ///
    /// If there are several ranks and the calling thread is in a rayon pool already, that pool
    /// serves: MPI cannot move to another thread, and a thread cannot be in two pools.
    ///
    /// # Errors
    /// If the launcher and MPI do not match, or MPI has already ended.
    pub fn join(resources: &Resources) -> Result<Self> {
        let (session, comm) = Session::join()?;
        Ok(Self::new(session, comm, resources))
    }

    /// This process alone, even under a launcher. It never starts MPI.
    ///
    /// Given both limits it asks the system nothing, which counts when scoring many tiny graphs.
    pub fn alone(resources: &Resources) -> Self {
        if let Resources { threads: Some(threads), memory_bytes: Some(memory_bytes) } = *resources {
            let cores = CoreShare { threads: threads.get(), advice: None };
            return Self { comm: Comm::solo(), cores, memory_bytes, _session: Session::default() };
        }
        Self::new(Session::default(), Comm::solo(), resources)
    }

    fn new(session: Session, comm: Comm, resources: &Resources) -> Self {
        let node = comm.node();
        let mut cores = CoreShare::survey(&comm, &node, resources.threads, session.is_launched());
        if comm.any(!session.allows_threads()) && cores.threads > 1 {
            log::warn!("MPI has not granted MPI_THREAD_FUNNELED, so each rank uses one thread");
            cores.threads = 1;
        }
        if comm.size() > 1 {
            let lent = threads::in_foreign_pool().then(rayon::current_num_threads);
            cores.threads = comm.min(cores.threads.min(lent.unwrap_or(usize::MAX)) as u64) as usize;
        }
        let memory_share = memory::default_budget(&node, cores.threads);
        let memory_bytes = comm.min(resources.memory_bytes.unwrap_or(memory_share));
        Self { comm, cores, memory_bytes, _session: session }
    }

    /// This process's number in the job, from 0.
    pub fn rank(&self) -> usize {
        self.comm.rank()
    }

    /// The number of processes in the job.
    pub fn ranks(&self) -> usize {
        self.comm.size()
    }

    /// Threads per rank. It is the same on every rank, because their batches advance in step.
    pub(crate) fn threads(&self) -> usize {
        self.cores.threads
    }

    /// Runs `work` with this world's threads as its rayon pool. Every public entry point that may
    /// use rayon goes through here, and calls may nest.
    pub(crate) fn install<T: Send>(
        &self,
        work: impl FnOnce(&Self) -> Result<T> + Send,
    ) -> Result<T> {
        if threads::in_own_pool() {
            return work(self);
        }
        if !threads::in_foreign_pool() {
            return self.comm.agree(Pool::start(self.threads()))?.run(|| work(self));
        }
        if self.ranks() > 1 {
            // The other ranks may be starting pools, and will ask whether that went well here.
            return self.comm.agree(Ok(())).and_then(|()| work(self));
        }
        let resources = Resources {
            threads: NonZeroUsize::new(self.threads()),
            memory_bytes: Some(self.memory_bytes),
        };
        threads::on_new_thread(|| Self::alone(&resources).install(work))
    }
}
