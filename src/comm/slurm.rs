//! Tells a task that `srun` started from a program that has only inherited a step's variables.
//!
//! The shell of `srun --pty bash` is itself a task of a step. Every command typed there sees that
//! step's variables, and so does a job submitted from there. The variables cannot settle it: a
//! step that is started from such a shell inherits `SLURM_PTY_PORT` too. So this looks at the
//! process that Slurm started last, which `SLURM_TASK_PID` names.

use std::env;

/// A process that Slurm's step daemon started.
struct Task {
    is_this_process: bool,
    /// Whether it is a batch script or the shell of `salloc`, and so is in no numbered step.
    is_job_shell: bool,
    has_terminal: bool,
}

/// Whether the step variables in the environment describe a shell above this process.
pub(super) fn step_variables_are_inherited() -> bool {
    match env::var("SLURM_TASK_PID").ok().and_then(|id| task(id.parse().ok()?)) {
        Some(task) => task.is_job_shell || (task.has_terminal && !task.is_this_process),
        None => env::var_os("SLURM_PTY_PORT").is_some(),
    }
}

#[cfg(target_os = "linux")]
fn task(id: i32) -> Option<Task> {
    use procfs::process::Process;

    let status = Process::new(id).ok()?.stat().ok()?;
    // The daemon's title is `slurmstepd: [JOB.STEP]`.
    let title = Process::new(status.ppid).ok()?.cmdline().ok()?.join(" ");
    title.starts_with("slurmstepd").then(|| Task {
        is_this_process: id as u32 == std::process::id(),
        is_job_shell: title.contains(".batch") || title.contains(".interactive"),
        has_terminal: status.tty_nr != 0,
    })
}

#[cfg(not(target_os = "linux"))]
fn task(_id: i32) -> Option<Task> {
    None
}
