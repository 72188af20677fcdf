//! Starts MPI when a launcher started several ranks, and notices launches that went wrong.

use std::env;

use super::link::Runtime;
use super::{Comm, slurm};
use crate::error::{Error, Result};

/// Variables by which an MPI launcher tells a process its rank.
const RANK_VARIABLES: [&str; 5] =
    ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "PMI_ID", "PALS_RANKID"];

/// Variables by which an MPI launcher gives the number of processes.
const SIZE_VARIABLES: [&str; 2] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"];

/// Variables that `srun` never sets: those of Open MPI's `mpirun`, of MPICH's and of Cray's.
const MPIRUN_VARIABLES: [&str; 3] = ["OMPI_COMM_WORLD_RANK", "MPI_LOCALRANKID", "PALS_RANKID"];

const PLUGIN_CURE: &str = "Give srun the plugin for this MPI: --mpi=pmix for Open MPI or \
                           --mpi=pmi2 for MPICH (`srun --mpi=list` shows the choices)";

/// What the environment says of how this process was started.
#[derive(Default)]
struct Launch {
    /// Set by a launcher that offers to connect the processes.
    rank: Option<usize>,
    /// The number of processes, if the launcher gives it.
    size: Option<usize>,
    by_srun: bool,
}

impl Launch {
    fn detect() -> Self {
        let (rank, size) = (first_number(&RANK_VARIABLES), first_number(&SIZE_VARIABLES));
        let tasks = first_number(&["SLURM_STEP_NUM_TASKS"]);
        // Another launcher's ranks inherit the variables of the step that it or its daemons run in.
        if tasks.is_none() || first_number(&MPIRUN_VARIABLES).is_some() {
            return Self { rank, size, by_srun: false };
        }
        if (size.is_none() || size == tasks) && slurm::step_variables_are_inherited() {
            return Self::default();
        }
        // The parts of a heterogeneous step may each count only their own tasks.
        let is_part = first_number(&["SLURM_HET_SIZE"]).is_some();
        Self { rank, size: size.max(tasks).filter(|&size| size > 1 || !is_part), by_srun: true }
    }

    /// One rank needs no MPI, and so may run any number of times in one job step.
    fn needs_mpi(&self) -> bool {
        self.rank.is_some_and(|rank| rank > 0 || self.size != Some(1))
    }

    /// If so, Open MPI ends the process with a message of its own, unless it was built for PMI-2.
    /// There is no way to ask beforehand whether it was.
    fn offers_pmi2_to_open_mpi(&self) -> bool {
        self.by_srun && first_number(&["PMI_FD"]).is_some() && Runtime::is_open_mpi()
    }

    fn separate_jobs(&self, launched: usize) -> Error {
        let cure = if self.by_srun {
            PLUGIN_CURE
        } else {
            "Use the mpirun of the MPI that mrbc was built with"
        };
        Error::resources(format!(
            "the launcher started {launched} separate jobs of one rank, not one job of {launched} \
             ranks. {cure}. If they are meant to be separate, set MRBC_MPI=off"
        ))
    }
}

/// This process's membership of a job. Drop it after every [`Comm`].
#[derive(Default)]
pub(crate) struct Session {
    runtime: Option<Runtime>,
    is_launched: bool,
}

impl Session {
    /// Joins the job that this process belongs to, which may be the process alone.
    pub(crate) fn join() -> Result<(Self, Comm)> {
        let launch = Launch::detect();
        let needs_mpi = match env::var("MRBC_MPI").unwrap_or_default().as_str() {
            "" => launch.needs_mpi(),
            "on" => true,
            "off" => return Ok((Self::default(), Comm::solo())),
            other => return Err(Error::usage(format!("MRBC_MPI is {other:?}; use on or off"))),
        };
        let (runtime, comm) = if needs_mpi {
            if launch.offers_pmi2_to_open_mpi() {
                log::warn!(
                    "srun offers PMI-2, which most builds of Open MPI cannot use. If MPI now fails \
                     to start, give srun --mpi=pmix"
                );
            }
            Runtime::start().map(|(runtime, comm)| (Some(runtime), comm))?
        } else {
            (None, Comm::solo())
        };
        match launch.size {
            Some(launched) if launched > 1 && comm.size() == 1 => {
                Err(launch.separate_jobs(launched))
            }
            _ => Ok((Self { is_launched: needs_mpi || launch.rank.is_some(), runtime }, comm)),
        }
    }

    /// Whether a launcher started this process, and may have bound it to some cores.
    pub(crate) fn is_launched(&self) -> bool {
        self.is_launched
    }

    /// Whether the thread level that MPI has granted lets the process start threads.
    pub(crate) fn allows_threads(&self) -> bool {
        self.runtime.as_ref().is_none_or(Runtime::allows_threads)
    }
}

/// This process's place among those launched together. It is known without MPI.
pub(crate) fn launched_rank() -> usize {
    let launch = Launch::detect();
    let task = first_number(&["SLURM_PROCID"]).filter(|_| launch.by_srun);
    task.or(launch.rank).unwrap_or(0)
}

fn first_number(variables: &[&str]) -> Option<usize> {
    variables.iter().find_map(|name| env::var(name).ok()?.parse().ok())
}
