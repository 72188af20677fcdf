//! Checkpoints under signals, kills, damage and a full disk.

use std::fs;
use std::process::{Child, Stdio};
use std::thread::sleep;
use std::time::Duration;

use rustix::process::{Signal, kill_process};

use crate::support::launch::{descendants, wait_until};
use crate::support::program::Outcome;
use crate::support::{Folder, TestGraph, assert_close};

/// Saving after every batch of one source makes a small graph last, and mostly in its saves.
const RUN: &str = "graph.mtx --batch 1 --checkpoint run.ckpt --checkpoint-every 0";

fn with_graph() -> Folder {
    let folder = Folder::new();
    folder.write("graph.mtx", TestGraph::random(700, 1300, false, 1).matrix_market());
    folder
}

/// Starts a run, and returns once it has saved something new.
fn start(folder: &Folder, ranks: usize, options: &str) -> Child {
    let saved = || fs::read(folder.path("run.ckpt")).ok();
    let before = saved();
    let mut command = folder.command(ranks, &format!("bc {RUN} {options} -q -o scores.csv"));
    let child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    wait_until("a save", || saved() != before);
    child
}

#[test]
fn a_run_killed_again_and_again_resumes_on_other_layouts() {
    let folder = with_graph();
    // Every vertex of a larger graph makes a run that outlasts all the kills.
    folder.write("graph.mtx", TestGraph::random(9000, 17000, false, 1).matrix_market());
    let expected = folder.scores(0, "graph.mtx");
    let mut killed_in_a_save = false;
    for kill in 0..200 {
        let ranks = if kill < 8 { [2, 0, 3, 4][kill % 4] } else { 0 };
        let options =
            if ranks == 4 { "--replicas 2" } else { ["--threads 1", "--threads 2"][kill % 2] };
        let mut child = start(&folder, ranks, options);
        sleep(Duration::from_micros(370 * kill as u64 % 5000));
        let victims = descendants(&child, if ranks > 0 { 2 } else { 1 });
        kill_process(victims[kill % victims.len()], Signal::KILL).unwrap();
        assert!(!child.wait().unwrap().success());
        // The draft by which a run claims its checkpoint is always there, but stays empty.
        killed_in_a_save |= folder.listing().iter().any(|name| {
            name.ends_with(".partial") && fs::metadata(folder.path(name)).unwrap().len() > 0
        });
        if killed_in_a_save && kill >= 16 {
            break;
        }
    }
    assert!(killed_in_a_save);
    let resumed = folder.run(0, "bc graph.mtx --checkpoint run.ckpt -o scores.csv");
    assert!(resumed.stderr.contains("resuming from run.ckpt"), "{}", resumed.stderr);
    assert_close(&folder.written_scores(), &expected, "after the kills");
    assert_eq!(folder.listing(), ["graph.mtx", "run.ckpt", "scores.csv"]);
}

#[test]
fn sigusr1_saves_and_exits_with_75() {
    for (ranks, options, resuming_ranks) in
        [(0, "", 3), (2, "--edges --weighted", 0), (4, "--sample 600 --replicas 2", 2)]
    {
        let folder = with_graph();
        let mut child = start(&folder, ranks, options);
        // To the program, or to mpirun, which passes it on.
        kill_process(descendants(&child, 1)[0], Signal::USR1).unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(75), "{options}");
        assert_eq!(folder.listing(), ["graph.mtx", "run.ckpt"]);

        let options = options.replace("--replicas 2", "");
        let resumed =
            folder.scores(resuming_ranks, &format!("graph.mtx {options} --checkpoint run.ckpt"));
        assert_close(&resumed, &folder.scores(0, &format!("graph.mtx {options}")), &options);
    }
}

#[test]
fn a_checkpoint_of_another_run_or_a_damaged_one_is_refused() {
    let folder = with_graph();
    folder.run(0, "bc graph.mtx --checkpoint run.ckpt");
    folder.write("other.mtx", TestGraph::random(700, 1300, false, 2).matrix_market());
    for (arguments, clue) in [
        ("other.mtx", "another graph"),
        ("graph.mtx --directed", "direction"),
        ("graph.mtx --sample 9", "other sources"),
        ("graph.mtx --endpoints", "--endpoints"),
        ("graph.mtx --edges", "--edges"),
        ("graph.mtx --normalized", "--normalized"),
        ("graph.mtx --no-reduce", "--no-reduce"),
        ("graph.mtx --schedule pipelined", "--schedule"),
    ] {
        folder.refuse(0, &format!("bc {arguments} --checkpoint run.ckpt"), 1, clue);
    }

    let whole = fs::read(folder.path("run.ckpt")).unwrap();
    let flipped =
        |place: usize| [&whole[..place], &[whole[place] ^ 1], &whole[place + 1..]].concat();
    let places = (0..400).step_by(17).chain((400..whole.len()).step_by(997));
    for damaged in places.map(flipped).chain([Vec::new(), whole[..whole.len() / 2].to_vec()]) {
        folder.write("bad.ckpt", &damaged);
        folder.refuse(0, "bc graph.mtx --checkpoint bad.ckpt", 1, "damaged");
        assert_eq!(fs::read(folder.path("bad.ckpt")).unwrap(), damaged);
    }
    folder.write("bad.ckpt", flipped(whole.len() - 1));
    folder.refuse(3, "bc graph.mtx --checkpoint bad.ckpt", 1, "damaged");
}

#[test]
fn a_full_disk_loses_neither_the_checkpoint_nor_an_earlier_output() {
    let folder = with_graph();
    let mut child = start(&folder, 0, "");
    kill_process(descendants(&child, 1)[0], Signal::USR1).unwrap();
    child.wait().unwrap();
    let saved = fs::read(folder.path("run.ckpt")).unwrap();
    for (command, output) in [
        ("bc --checkpoint run.ckpt", "old.csv"),
        ("bc --checkpoint run.ckpt", "old.h5"),
        ("apsp", "old.h5"),
    ] {
        folder.write(output, "earlier");
        // No file may grow past 1 KiB.
        let script = format!("ulimit -f 2; exec \"$0\" {command} graph.mtx -o {output}");
        assert!(Outcome::of(&mut folder.shell(0, &script)).failed(1).contains(output));
        assert_eq!(folder.read(output), "earlier");
    }
    assert_eq!(fs::read(folder.path("run.ckpt")).unwrap(), saved);
    assert_eq!(folder.listing(), ["graph.mtx", "old.csv", "old.h5", "run.ckpt"]);
}
