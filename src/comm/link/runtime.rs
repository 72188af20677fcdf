//! Starts and ends MPI.

use std::{env, panic, process, thread};

use mpi::Threading;
use mpi::environment::{self, Universe};
use mpi::topology::SimpleCommunicator;
use mpi::traits::Communicator;

use crate::comm::Comm;
use crate::error::{Error, Result};

const DEFAULT_MAX_MESSAGE_BYTES: usize = 1 << 30;

/// Keeps MPI running. Drop it after every [`Comm`].
pub(in crate::comm) struct Runtime {
    /// `None` if the calling program started MPI, and so will end it.
    _universe: Option<Universe>,
}

impl Runtime {
    /// Starts MPI, and returns the group of all ranks.
    pub(in crate::comm) fn start() -> Result<(Self, Comm)> {
        if environment::is_finalized() {
            return Err(Error::resources("MPI has ended and cannot restart; keep one World alive"));
        }
        let universe = mpi::initialize_with_threading(Threading::Funneled).map(|started| started.0);
        end_job_on_panic();

        let limit = env::var("MRBC_MAX_MESSAGE_BYTES").ok().and_then(|text| text.parse().ok());
        let limit = limit.unwrap_or(DEFAULT_MAX_MESSAGE_BYTES).clamp(1, i32::MAX as usize);
        let mut comm = Comm::over(SimpleCommunicator::world().duplicate(), limit);
        let shared_limit = comm.min(limit as u64) as usize;
        if let Some(link) = &mut comm.link {
            link.max_message_bytes = shared_limit;
        }
        Ok((Self { _universe: universe }, comm))
    }

    /// Whether MPI lets the process have other threads beside the one that calls it.
    pub(in crate::comm) fn allows_threads(&self) -> bool {
        environment::threading_support() >= Threading::Funneled
    }

    /// Whether this build uses Open MPI. It may be asked before MPI starts.
    pub(in crate::comm) fn is_open_mpi() -> bool {
        environment::library_version().is_ok_and(|version| version.starts_with("Open MPI"))
    }
}

/// Unwinding would wait in `MPI_Finalize` for ranks that are waiting for this one.
fn end_job_on_panic() {
    let mpi_thread = thread::current().id();
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        report(panic);
        if environment::is_finalized() {
            return;
        }
        if thread::current().id() == mpi_thread {
            SimpleCommunicator::world().abort(1);
        }
        // No other thread may call MPI, and exit handlers might. The launcher sees a rank die, and
        // ends the others.
        process::abort();
    }));
}
