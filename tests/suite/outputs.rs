//! Outputs under redirection, closed pipes, signals, rival runs and a full disk.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

use rustix::process::{Signal, kill_process};

use crate::support::launch::{descendants, wait_until};
use crate::support::program::Outcome;
use crate::support::{Folder, TestGraph};

const PATH_SCORES: &str = "vertex,betweenness\n0,0.0\n1,1.0\n2,0.0\n";

fn with_path() -> Folder {
    let folder = Folder::new();
    folder.write("path.txt", "0 1\n1 2\n");
    folder
}

/// Starts an `apsp` that takes seconds, and returns once it has begun to write `out.h5`.
fn start_writing(folder: &Folder, ranks: usize) -> Child {
    folder.write("long.mtx", TestGraph::path(1500, false).matrix_market());
    let mut command =
        folder.command(ranks, "apsp long.mtx --counts --batch 1 --threads 1 -o out.h5");
    let child = command.stderr(Stdio::null()).spawn().unwrap();
    let has_content = |name: &String| fs::metadata(folder.path(name)).is_ok_and(|f| f.len() > 0);
    wait_until("a draft", || drafts(folder).iter().any(has_content));
    child
}

/// Starts a `bc` with a checkpoint, and returns once it is waiting for its graph from the pipe.
fn start_reading(folder: &Folder, ranks: usize) -> (Child, File) {
    assert!(Command::new("mkfifo").arg(folder.path("pipe")).status().unwrap().success());
    let mut command = folder.command(ranks, "bc pipe --checkpoint run.ckpt -q --top 0 -o out.csv");
    let child = command.stderr(Stdio::null()).spawn().unwrap();
    (child, File::options().write(true).open(folder.path("pipe")).unwrap())
}

fn drafts(folder: &Folder) -> Vec<String> {
    folder.listing().into_iter().filter(|name| name.ends_with(".partial")).collect()
}

#[test]
fn a_redirected_descriptor_is_written_where_the_shell_left_off() {
    let folder = with_path();
    for (arguments, content) in [
        ("bc path.txt -o -", PATH_SCORES),
        ("bc path.txt --top 0 -o /dev/fd/3 3>&1", PATH_SCORES),
        ("bc path.txt --top 0 -o /dev/stderr 2>&1", PATH_SCORES),
        ("bc path.txt --stats -", "\"peak_rss_bytes\""),
        ("congest path.txt -o - --stats -", PATH_SCORES),
        ("convert path.txt /dev/stdout", "1 2\n"),
    ] {
        let script = format!("{{ echo before; \"$0\" -q {arguments}; echo after; }} > out");
        Outcome::of(&mut folder.shell(0, &script)).succeeded();
        let out = folder.read("out");
        assert!(out.starts_with("before\n") && out.ends_with("\nafter\n"), "{arguments}: {out}");
        assert!(out.contains(content), "{arguments}: {out}");
    }
}

#[test]
fn a_closed_pipe_is_quiet_and_costs_no_other_output() {
    let folder = with_path();
    let closed = || Stdio::from(io::pipe().unwrap().1);
    for arguments in ["bc path.txt -o -", "bc path.txt", "congest path.txt -o -"] {
        let mut command = folder.command(0, &format!("{arguments} -q --stats stats.json"));
        assert_eq!(Outcome::of(command.stdout(closed())).succeeded().stderr, "");
        assert_eq!(folder.json("stats.json")["vertices"], 3);
        fs::remove_file(folder.path("stats.json")).unwrap();
    }
    for (arguments, status) in [("bc path.txt", 0), ("bc absent.txt", 1)] {
        let outcome = Outcome::of(folder.command(0, arguments).stderr(closed()));
        assert_eq!(outcome.status, Some(status));
    }
}

#[test]
fn a_second_run_removes_the_drafts_of_dead_runs_only() {
    let folder = with_path();
    let mut first = start_writing(&folder, 0);
    let (process, live) = (descendants(&first, 1)[0], drafts(&folder));
    kill_process(process, Signal::STOP).unwrap();
    folder.write(".out.h5.killed.partial", "left behind");
    let second = Outcome::of(&mut folder.command(0, "apsp path.txt -o out.h5"));
    let left = drafts(&folder);
    kill_process(process, Signal::CONT).unwrap();

    assert!(second.succeeded().stderr.contains("another run is writing out.h5"));
    assert_eq!(left, live);
    assert!(first.wait().unwrap().success());
    assert_eq!(folder.dataset::<i64>("out.h5", "vertex").len(), 1500);
}

#[test]
fn a_checkpoint_serves_one_run_at_a_time() {
    let folder = with_path();
    let (mut first, mut pipe) = start_reading(&folder, 0);
    let second = "bc path.txt --checkpoint run.ckpt";
    folder.refuse(2, second, 1, "another run is using it");
    pipe.write_all(b"0 1\n1 2\n").unwrap();
    drop(pipe);
    assert!(first.wait().unwrap().success());
    assert_eq!(folder.read("out.csv"), PATH_SCORES);
    folder.run(0, second);
}

#[test]
fn sigusr1_while_reading_saves_and_exits_with_75() {
    for (ranks, depth) in [(0, 1), (2, 2)] {
        let folder = Folder::new();
        let (mut run, mut pipe) = start_reading(&folder, ranks);
        kill_process(*descendants(&run, depth).last().unwrap(), Signal::USR1).unwrap();
        pipe.write_all(b"0 1\n1 2\n").unwrap();
        drop(pipe);
        assert_eq!(run.wait().unwrap().code(), Some(75));
        assert_eq!(folder.listing(), ["run.ckpt"]);
        folder.write("path.txt", "0 1\n1 2\n");
        assert_eq!(folder.scores(0, "path.txt --checkpoint run.ckpt"), [0.0, 1.0, 0.0]);
    }
}

#[test]
fn an_interrupted_run_removes_its_draft_and_keeps_the_earlier_file() {
    for (ranks, signal) in
        [(0, Signal::INT), (0, Signal::TERM), (0, Signal::HUP), (2, Signal::TERM)]
    {
        let folder = Folder::new();
        folder.write("out.h5", "earlier");
        let mut run = start_writing(&folder, ranks);
        for process in descendants(&run, if ranks > 0 { 2 } else { 1 }) {
            kill_process(process, signal).unwrap();
        }
        let status = run.wait().unwrap();
        assert_eq!(status.signal().or(status.code().map(|code| code - 128)), Some(signal.as_raw()));
        assert_eq!(folder.listing(), ["long.mtx", "out.h5"]);
        assert_eq!(folder.read("out.h5"), "earlier");
    }
}

#[test]
fn hdf5_on_a_full_disk_under_mpirun_is_one_message() {
    let folder = Folder::new();
    folder.write("graph.mtx", TestGraph::random(300, 900, true, 1).matrix_market());
    for arguments in ["bc graph.mtx -o", "apsp graph.mtx -o", "convert graph.mtx"] {
        let mut command = folder.shell(2, &format!("ulimit -f 2; exec \"$0\" {arguments} out.h5"));
        // The shared-memory transport needs a file larger than the limit.
        command.envs([("OMPI_MCA_btl", "self,tcp"), ("OMPI_MCA_btl_tcp_if_include", "lo")]);
        assert!(Outcome::of(&mut command).failed(1).contains("cannot write out.h5"));
        assert_eq!(folder.listing(), ["graph.mtx"]);
    }
}
