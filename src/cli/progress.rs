//! Says what a run will do, and how far it is: a bar on a terminal, timed lines in a job's log.

use std::io::{self, IsTerminal};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use log::Level;

use crate::engine::Schedule;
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
    /// When the rounds began, and how many searches there are.
    begun: OnceLock<(Instant, usize)>,
    next_line: Mutex<Duration>,
}

impl Progress {
    /// Also warns of cores that the launcher has left idle.
    pub(super) fn new(world: &World) -> Self {
        if let Some(advice) = world.comm.first(world.cores.advice.clone()) {
            log::warn!("{advice}");
        }
        Self { ranks: world.ranks(), begun: OnceLock::new(), next_line: Mutex::new(SHORTEST_GAP) }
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

impl Observer for Progress {
    fn planned(&self, plan: &Summary) {
        let (layout, kernel) = (describe_layout(self.ranks, plan), plan.kernel.name());
        log::info!("{layout}, {kernel} kernel, {} schedule", plan.schedule.name());
        log::info!(
            "{} from {}, {} a batch",
            plan.method,
            counted(plan.searches, "source"),
            plan.width
        );
        if plan.schedule == Schedule::Pipelined && !plan.follows_schedule {
            log::info!(
                "the paper has no schedule for a weighted graph with a cycle, so both run alike"
            );
        }
        self.begun.get_or_init(|| (Instant::now(), plan.searches));
        if log::log_enabled!(Level::Info) && io::stderr().is_terminal() {
            let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} sources, {eta} left");
            let style = style.expect("the template is well formed");
            BAR.get_or_init(|| ProgressBar::new(plan.searches as u64).with_style(style));
        }
    }

    fn progress(&self, done: usize) {
        if let Some(bar) = BAR.get() {
            return bar.set_position(bar.position().max(done as u64));
        }
        let (Some(&(begun, total)), Ok(mut next_line)) =
            (self.begun.get(), self.next_line.try_lock())
        else {
            return;
        };
        let elapsed = begun.elapsed();
        if elapsed >= *next_line && (1..total).contains(&done) {
            *next_line = elapsed + (elapsed / 4).clamp(SHORTEST_GAP, LONGEST_GAP);
            let left = HumanDuration(elapsed.mul_f64((total - done) as f64 / done as f64));
            log::info!("{:3}% ({done} of {total} sources), {left} left", 100 * done / total);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        BAR.get().inspect(|bar| bar.finish_and_clear());
    }
}
