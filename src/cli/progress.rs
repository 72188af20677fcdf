//! Says what a run will do, and how far it is: a bar on a terminal, timed lines in a job's log.

use std::io::{self, IsTerminal};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use log::Level;

use crate::engine::{Algorithm, Schedule};
use crate::plan::Summary;
use crate::run::Observer;
use crate::world::World;

/// The bar on show, which the log must step around.
pub(super) static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// Lines come further apart as the run goes on, so that a day's log stays short.
const SHORTEST_GAP: Duration = Duration::from_secs(2);
const LONGEST_GAP: Duration = Duration::from_secs(300);

pub(super) struct Progress {
    ranks: usize,
    pub(super) wants_trace: bool,
    /// When the present searches began, and how long after that the next line is due.
    clock: Mutex<(Instant, Duration)>,
}

impl Progress {
    /// Also warns of cores that the launcher has left idle.
    pub(super) fn new(world: &World) -> Self {
        if let Some(advice) = world.comm.first(world.cores.advice.clone()) {
            log::warn!("{advice}");
        }
        Self {
            ranks: world.ranks(),
            wants_trace: false,
            clock: Mutex::new((Instant::now(), SHORTEST_GAP)),
        }
    }

    fn restart(&self) {
        BAR.get().inspect(|bar| bar.reset());
        if let Ok(mut clock) = self.clock.lock() {
            *clock = (Instant::now(), SHORTEST_GAP);
        }
    }
}

/// `1 rank`, `2 ranks`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub(super) fn describe_layout(ranks: usize, plan: &Summary) -> String {
    let replicas =
        if plan.replicas > 1 { format!(" in {} replicas", plan.replicas) } else { String::new() };
    format!("{} × {}{replicas}", counted(ranks, "rank"), counted(plan.threads, "thread"))
}

pub(super) fn kernel_name(plan: &Summary) -> &'static str {
    if plan.algorithm.uses_vectors() { plan.kernel.name() } else { "scalar" }
}

impl Observer for Progress {
    fn planned(&self, plan: &Summary) {
        let (layout, algorithm) = (describe_layout(self.ranks, plan), plan.algorithm);
        log::info!("{layout}, {} kernel, {} schedule", kernel_name(plan), plan.schedule.name());
        let manner = match (plan.threads_share, algorithm.is_packed() && plan.width == 1) {
            (true, false) => ", which the threads share",
            (true, true) => ", which the threads share, with no vector instructions",
            (false, true) => ", with no vector instructions",
            (false, false) => "",
        };
        let sources = counted(plan.searches, "source");
        log::info!("{} from {sources}, {} per batch{manner}", algorithm.name(), plan.width);
        let busy = plan.in_flight * plan.replicas * plan.width;
        if !plan.threads_share && plan.in_flight < plan.threads && busy < plan.searches {
            log::info!(
                "the budget has room for {} only, so the other threads stay idle",
                counted(plan.in_flight, "thread")
            );
        }
        if plan.schedule == Schedule::Pipelined && algorithm == Algorithm::Weighted {
            log::info!(
                "the paper has no schedule for a weighted graph with a cycle, so both run alike"
            );
        }
        if log::log_enabled!(Level::Info) && io::stderr().is_terminal() {
            let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} sources, {eta} left");
            let style = style.expect("the template is well formed");
            BAR.get_or_init(|| ProgressBar::new(plan.searches as u64).with_style(style));
        }
        self.restart();
    }

    fn progress(&self, done: usize, total: usize) {
        if let Some(bar) = BAR.get() {
            bar.set_length(total as u64);
            return bar.set_position(bar.position().max(done as u64));
        }
        let Ok(mut clock) = self.clock.try_lock() else { return };
        let (begun, next_line) = &mut *clock;
        let elapsed = begun.elapsed();
        if elapsed >= *next_line && (1..total).contains(&done) {
            *next_line = elapsed + (elapsed / 4).clamp(SHORTEST_GAP, LONGEST_GAP);
            let left = HumanDuration(elapsed.mul_f64((total - done) as f64 / done as f64));
            log::info!("{:3}% ({done} of {total} sources), {left} left", 100 * done / total);
        }
    }

    fn sampled(&self, draws: usize, error_bound: f64) {
        log::info!("after {draws} sources the error bound is {error_bound:.3e}");
        self.restart();
    }

    fn wants_trace(&self) -> bool {
        self.wants_trace
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        BAR.get().inspect(|bar| bar.finish_and_clear());
    }
}
