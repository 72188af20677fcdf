//! A program that uses the library: alone, in a forked child and on several ranks.
//!
//! Each test runs again in a process of its own, where no other test starts threads or MPI.

#[allow(dead_code, reason = "the suite uses the rest")]
#[path = "suite/support/graphs.rs"]
mod graphs;
#[allow(dead_code, reason = "the suite uses the rest")]
#[path = "suite/support/launch.rs"]
mod launch;
#[allow(dead_code, reason = "the suite uses the rest")]
#[path = "suite/support/reference.rs"]
mod reference;

use std::env;
use std::num::NonZeroUsize;
use std::process::Output;

use graphs::TestGraph;
use mrbc::{
    Direction, ErrorKind, Graph, Label, Monitor, Options, Resources, WeightOptions, World,
    betweenness, closeness, edge_betweenness,
};
use reference::Reference;

/// Runs the calling test again on `ranks` ranks. There it does `work`, and returns `None`.
fn launch_again(ranks: usize, work: impl FnOnce()) -> Option<Output> {
    const MARK: &str = "MRBC_TEST_IS_LAUNCHED";
    if env::var_os(MARK).is_some() {
        work();
        return None;
    }
    let folder = tempfile::tempdir().unwrap();
    let mut command = launch::launcher(ranks, folder.path());
    command.arg(env::current_exe().unwrap()).env(MARK, "1");
    command.args(["--exact", "--nocapture", std::thread::current().name().unwrap()]);
    Some(command.output().unwrap())
}

/// As [`launch_again`], where every rank must succeed.
fn in_own_processes(ranks: usize, work: impl FnOnce()) {
    let Some(output) = launch_again(ranks, work) else { return };
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success(), "{printed}{}", String::from_utf8_lossy(&output.stderr));
    assert_eq!(printed.matches("1 passed").count(), ranks.max(1), "{printed}");
}

fn threads(count: usize) -> Resources {
    let mut resources = Resources::default();
    resources.threads = NonZeroUsize::new(count);
    resources
}

/// Scores a random graph, of which each rank gives a share, and checks this rank's scores.
fn check_scores(world: &World, directed: bool, seed: u64) {
    let whole = TestGraph::random(90, 200, directed, seed);
    let pairs = whole.edges().map(|(tail, head, _)| (tail as u64, head as u64));
    let share = pairs.skip(world.rank()).step_by(world.ranks());
    let build = if directed { Graph::from_arcs } else { Graph::from_edges };
    let graph = build(world, 90, share).unwrap();
    let scores = betweenness(world, &graph, &Options::default()).unwrap();

    let expected = Reference::new(&whole).scores();
    assert_eq!(scores.len(), 90 / world.ranks());
    for (label, score) in graph.labels().zip(scores) {
        let Label::Id(vertex) = label else { panic!("{label} is not a number") };
        assert!((score - expected[vertex as usize]).abs() < 1e-9, "seed {seed}, vertex {vertex}");
    }
}

#[test]
#[cfg(feature = "mpi")]
fn three_ranks_share_a_graph_and_each_may_also_work_alone() {
    in_own_processes(3, || {
        let world = World::join(&threads(2)).unwrap();
        assert_eq!(world.ranks(), 3);
        for seed in 0..6 {
            check_scores(&world, seed % 2 == 0, seed);
        }
        let alone = World::alone(&threads(2));
        assert_eq!(alone.ranks(), 1);
        check_scores(&alone, true, world.rank() as u64);

        let only_last_rank_errs = [(0, world.rank() as u64)];
        let error = Graph::from_arcs(&world, 2, only_last_rank_errs).unwrap_err();
        assert!(error.to_string().contains("(0, 2)"), "{error}");
    });
}

#[test]
fn weighted_shares_give_edge_scores_and_closeness_and_one_rank_cancels_all() {
    in_own_processes(if cfg!(feature = "mpi") { 3 } else { 0 }, || {
        let world = World::join(&threads(2)).unwrap();
        let whole = TestGraph::random(90, 300, true, 4).weighted(5, 4);
        let reference = Reference::new(&whole);
        let arcs =
            whole.edges().map(|(tail, head, length)| (tail as u64, head as u64, length.into()));
        let arcs: Vec<(u64, u64, f64)> = arcs.collect();
        let share = arcs.iter().copied().skip(world.rank()).step_by(world.ranks());
        let graph =
            Graph::from_weighted_arcs(&world, 90, share, &WeightOptions::default()).unwrap();
        let mut options = Options::default();

        let scores = edge_betweenness(&world, &graph, &options).unwrap().by_cutoff.remove(0);
        let expected = reference.edge_scores_from(&Vec::from_iter(0..90));
        assert!(scores.len() == graph.edges().count() && !scores.is_empty());
        for (arc, score) in graph.edges().zip(scores) {
            let place = arcs.iter().position(|&given| given == arc).unwrap();
            assert!((score - expected[place]).abs() < 1e-9, "{arc:?}");
        }

        let rows = closeness(&world, &graph, &options, Direction::Incoming).unwrap();
        assert_eq!(rows.vertices.len(), 90 / world.ranks());
        for (&vertex, &eccentricity) in rows.vertices.iter().zip(&rows.eccentricity) {
            let distances = reference.distance.iter().map(|row| row[vertex as usize]);
            assert_eq!(eccentricity, distances.filter(|d| d.is_finite()).fold(0.0, f64::max));
        }

        let is_last = world.rank() + 1 == world.ranks();
        let zero = is_last.then_some((0, 1, 0.0));
        let error = Graph::from_weighted_edges(&world, 2, zero, &WeightOptions::default());
        assert!(error.unwrap_err().to_string().contains("(0, 1), the weight 0"));

        options.monitor = is_last.then(Monitor::default).inspect(Monitor::cancel);
        assert_eq!(betweenness(&world, &graph, &options).unwrap_err().kind(), ErrorKind::Cancelled);
    });
}

#[test]
#[cfg(feature = "mpi")]
fn a_panic_on_another_thread_ends_the_job_without_calling_mpi() {
    let launched = launch_again(2, || {
        let world = World::join(&threads(2)).unwrap();
        if world.rank() == 1 {
            let _ = std::thread::spawn(|| panic!("a fault on a worker")).join();
        }
        check_scores(&world, true, 1);
    });
    let output = launched.expect("the job should have ended");
    let printed = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(128 + libc::SIGABRT), "{printed}");
    assert!(printed.contains("a fault on a worker") && !printed.contains("MPI_ABORT"), "{printed}");
}

#[test]
#[cfg(target_os = "linux")]
fn worlds_leave_no_threads_and_work_side_by_side_and_after_a_fork() {
    in_own_processes(0, || {
        let count_threads = || std::fs::read_dir("/proc/self/task").unwrap().count();
        let before = count_threads();
        std::thread::scope(|scope| {
            for seed in 0..2 {
                scope.spawn(move || check_scores(&World::alone(&threads(3)), true, seed));
            }
        });
        let world = World::alone(&threads(4));
        check_scores(&world, false, 2);
        // The kernel lists a thread for a moment after it has been joined.
        launch::wait_until("the threads to end", || count_threads() == before);

        // SAFETY: the only other thread is the harness's, which holds no lock while it waits.
        let child = unsafe { libc::fork() };
        if child == 0 {
            let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
                check_scores(&world, true, 3);
                check_scores(&World::alone(&threads(2)), false, 4);
            }));
            std::process::exit(outcome.is_err().into());
        }
        let mut status = -1;
        // SAFETY: `status` is a valid place for the answer.
        unsafe { libc::waitpid(child, &mut status, 0) };
        assert_eq!(status, 0);
    });
}
