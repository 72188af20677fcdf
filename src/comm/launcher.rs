//! Starts MPI when a launcher started the program, and notices launches that went wrong.

use std::env;

use mpi::Threading;
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::Communicator;

use super::Comm;
use crate::error::{Error, Result};

/// Variables by which an MPI launcher tells a process its rank.
const RANK_VARIABLES: [&str; 5] =
    ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "PMI_ID", "PALS_RANKID"];

/// Variables that give the number of processes launched, the most trustworthy first: `mpirun`
/// inside a Slurm job starts its daemons with `srun`, and the ranks inherit that step's count.
const SIZE_VARIABLES: [&str; 3] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"];

const DEFAULT_MAX_MESSAGE_BYTES: usize = 1 << 30;

/// Keeps MPI running. Drop it after every [`Comm`].
pub(crate) struct Session {
    universe: Option<Universe>,
}

impl Session {
    /// Joins the job that this process belongs to, which may be the process alone.
    pub(crate) fn join() -> Result<(Self, Comm)> {
        let setting = env::var("MRBC_MPI").unwrap_or_default();
        let wanted = match setting.as_str() {
            "" => first_number(&RANK_VARIABLES).is_some(),
            "on" => true,
            "off" => false,
            other => return Err(Error::usage(format!("MRBC_MPI is {other:?}; use on or off"))),
        };
        let (universe, comm) = match wanted {
            true => start_mpi()?,
            false => (None, Comm::solo()),
        };
        let launched = first_number(&SIZE_VARIABLES).unwrap_or(1);
        if setting != "off" && comm.size() == 1 && launched > 1 {
            return Err(separate_jobs(launched));
        }
        Ok((Self { universe }, comm))
    }

    /// Whether a launcher started this process, and may have bound it to some cores.
    pub(crate) fn is_launched(&self) -> bool {
        self.universe.is_some()
    }
}

/// This process's place among those launched together, known even when MPI could not join them.
pub(crate) fn launched_rank() -> usize {
    first_number(&RANK_VARIABLES).or_else(|| first_number(&["SLURM_PROCID"])).unwrap_or(0)
}

fn first_number(variables: &[&str]) -> Option<usize> {
    variables.iter().find_map(|name| env::var(name).ok()?.parse().ok())
}

fn start_mpi() -> Result<(Option<Universe>, Comm)> {
    if mpi::environment::is_finalized() {
        return Err(Error::resources("MPI has ended and cannot restart; keep one World alive"));
    }
    // `None` means that the calling program has started MPI itself.
    let universe = mpi::initialize_with_threading(Threading::Funneled).map(|started| started.0);
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report_panic(panic);
        // Unwinding would wait in MPI_Finalize for ranks that are waiting for this one.
        SimpleCommunicator::world().abort(1);
    }));
    let limit = first_number(&["MRBC_MAX_MESSAGE_BYTES"]).unwrap_or(DEFAULT_MAX_MESSAGE_BYTES);
    let limit = limit.clamp(1, i32::MAX as usize);
    let mut comm = Comm::over(SimpleCommunicator::world().duplicate(), limit);
    let shared_limit = comm.min(limit as u64) as usize;
    comm.link.iter_mut().for_each(|link| link.max_message_bytes = shared_limit);
    Ok((universe, comm))
}

fn separate_jobs(launched: usize) -> Error {
    let cure = if env::var_os("SLURM_STEP_NUM_TASKS").is_some() {
        "Give srun the plugin for this MPI: --mpi=pmix for Open MPI or --mpi=pmi2 for MPICH \
         (`srun --mpi=list` shows the choices)"
    } else {
        "Use the mpirun of the MPI that mrbc was built with"
    };
    Error::resources(format!(
        "the launcher started {launched} separate jobs of one rank, not one job of {launched} \
         ranks. {cure}. If they are meant to be separate, set MRBC_MPI=off"
    ))
}
