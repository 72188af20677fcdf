//! How a run reports its progress, and learns that it is cancelled.

use std::sync::atomic::AtomicBool;

use crate::plan::{Monitor, Options, Summary};

/// Told how a run is going. Any thread of a rank may call it.
pub(crate) trait Observer: Sync {
    fn planned(&self, _plan: &Summary) {}

    /// `done` of the `total` searches have ended. A bounded sample counts each stage afresh.
    fn progress(&self, _done: usize, _total: usize) {}

    /// A bounded sample has looked at its first `draws`, and found this `error_bound`.
    fn sampled(&self, _draws: usize, _error_bound: f64) {}

    /// Set, on any rank, to give up the run.
    fn cancelled(&self) -> &AtomicBool {
        static NEVER: AtomicBool = AtomicBool::new(false);
        &NEVER
    }

    /// Whether to keep a record of each exchange in
    /// [`Traffic::trace`](crate::engine::Traffic::trace).
    fn wants_trace(&self) -> bool {
        false
    }
}

impl Observer for () {}

impl Observer for Monitor {
    fn planned(&self, plan: &Summary) {
        self.start(plan.searches);
    }

    fn progress(&self, done: usize, total: usize) {
        self.advance(done, total);
    }

    fn sampled(&self, _draws: usize, _error_bound: f64) {
        self.end_stage();
    }

    fn cancelled(&self) -> &AtomicBool {
        Monitor::cancelled(self)
    }
}

impl Options {
    pub(crate) fn observer(&self) -> &dyn Observer {
        match &self.monitor {
            Some(monitor) => monitor,
            None => &(),
        }
    }
}
