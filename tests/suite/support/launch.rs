//! Starts and watches processes.

use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use rustix::process::Pid;

/// A command that runs its further arguments in `folder`: under `mpirun -n RANKS`, or directly if
/// `ranks` is 0. One that hangs is ended after two minutes.
pub fn launcher(ranks: usize, folder: &Path) -> Command {
    let mut command = Command::new("timeout");
    command.args(["--kill-after=5", "120"]);
    if ranks > 0 {
        command.args(["mpirun", "-n", &ranks.to_string()]);
    }
    command.current_dir(folder).stdin(Stdio::null()).env_remove("RUST_LOG").envs([
        ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
        ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
        ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
        ("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe"),
        // Tests run side by side, so ranks must neither spin nor all bind to the first cores.
        ("OMPI_MCA_mpi_yield_when_idle", "1"),
        ("OMPI_MCA_hwloc_base_binding_policy", "none"),
        // Shared memory and loopback only. Naming the transport also starts MPI faster.
        ("OMPI_MCA_pml", "ob1"),
        ("OMPI_MCA_btl", "self,vader"),
        ("OMPI_MCA_oob_tcp_if_include", "lo"),
        ("OMPI_MCA_odls_base_sigkill_timeout", "0"),
    ]);
    // Launchers that start together race to create a shared session folder.
    command.env("TMPDIR", folder);
    command
}

/// The processes `depth` generations below `child`: under `timeout`, then under `mpirun`.
pub fn descendants(child: &Child, depth: usize) -> Vec<Pid> {
    let children = |parent: &i32| {
        let listed =
            Command::new("pgrep").args(["-P", &parent.to_string()]).output().unwrap().stdout;
        String::from_utf8(listed)
            .unwrap()
            .lines()
            .map(|line| line.parse().unwrap())
            .collect::<Vec<i32>>()
    };
    let ids =
        (0..depth).fold(vec![child.id() as i32], |ids, _| ids.iter().flat_map(children).collect());
    ids.into_iter().filter_map(Pid::from_raw).collect()
}

#[track_caller]
pub fn wait_until(what: &str, condition: impl Fn() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < Duration::from_secs(60), "gave up waiting for {what}");
        sleep(Duration::from_micros(200));
    }
}
