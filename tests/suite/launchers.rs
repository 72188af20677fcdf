//! Starting under `mpirun` and `srun`: when MPI starts, core bindings, and ranks that differ.

use crate::support::Folder;
use crate::support::program::Outcome;

fn with_path() -> Folder {
    let folder = Folder::new();
    folder.write("graph.txt", "0 1\n1 2\n2 3\n");
    folder
}

#[test]
fn a_fault_on_the_last_rank_alone_ends_the_job() {
    let folder = with_path();
    let program = env!("CARGO_BIN_EXE_mrbc");
    let mut command = folder.command(2, "bc graph.txt : -n 1 env MRBC_SIMD=abacus");
    let message = Outcome::of(command.args([program, "bc", "graph.txt"])).failed(2);
    assert!(message.contains("abacus"), "{message}");
}

#[test]
fn ranks_with_different_kernels_use_the_weakest() {
    let folder = with_path();
    let mut command = folder.command(1, "bc graph.txt : -n 1 env MRBC_SIMD=portable");
    let run =
        Outcome::of(command.args([env!("CARGO_BIN_EXE_mrbc"), "bc", "graph.txt"])).succeeded();
    assert!(run.stderr.contains("portable kernel"), "{}", run.stderr);
}

#[test]
fn separate_jobs_from_srun_are_noticed() {
    let folder = with_path();
    let mut command = folder.command(0, "bc graph.txt");
    command.envs([("SLURM_STEP_NUM_TASKS", "4"), ("SLURM_PROCID", "0")]);
    assert!(Outcome::of(&mut command).failed(1).contains("--mpi=pmix"));
    Outcome::of(command.env("MRBC_MPI", "off")).succeeded();
}

#[test]
fn only_a_run_of_several_ranks_starts_mpi() {
    let folder = with_path();
    let step = |tasks| vec![("SLURM_STEP_NUM_TASKS", tasks), ("PMIX_RANK", "0")];
    let interactive_shell = [step("4"), vec![("SLURM_PTY_PORT", "1")]].concat();
    for (ranks, arguments, variables) in [
        (0, "bc graph.txt", Vec::new()),
        (1, "bc graph.txt", Vec::new()),
        (0, "bc graph.txt", step("1")),
        (0, "bc graph.txt", interactive_shell),
        (2, "--version", Vec::new()),
        (2, "bc --help", Vec::new()),
    ] {
        let mut command = folder.command(ranks, arguments);
        // Open MPI cannot start with a transport that does not exist.
        let run = Outcome::of(command.env("OMPI_MCA_pml", "absent").envs(variables)).succeeded();
        let first_line = run.stdout.lines().next().unwrap();
        assert_eq!(run.stdout.lines().filter(|line| *line == first_line).count(), 1);
    }
}

#[test]
fn mpirun_in_an_interactive_slurm_shell_starts_one_job() {
    let folder = with_path();
    let mut command = folder.command(2, "bc graph.txt --stats stats.json");
    Outcome::of(command.envs([("SLURM_STEP_NUM_TASKS", "1"), ("SLURM_PTY_PORT", "1")])).succeeded();
    assert_eq!(folder.json("stats.json")["ranks"], 2);
}

#[test]
fn threads_follow_the_core_binding() {
    let (folder, cores) = (with_path(), std::thread::available_parallelism().unwrap().get());
    let launch = |ranks, binding| {
        let mut command = folder.command(ranks, "bc graph.txt --stats stats.json");
        command
            .env("OMPI_MCA_hwloc_base_binding_policy", binding)
            .env("PRTE_MCA_hwloc_default_binding_policy", binding);
        let warned = Outcome::of(&mut command).succeeded().stderr.contains("idle");
        (folder.json("stats.json")["threads"].as_u64().unwrap() as usize, warned)
    };
    assert_eq!(launch(1, "none"), (cores, false));
    assert_eq!(launch(2, "none").0, (cores / 2).max(1));
    let (threads, warned) = launch(1, "core");
    assert_eq!(warned, threads < cores);
}
