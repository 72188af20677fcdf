//! Lets another thread watch a run and cancel it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

/// A handle on the run whose [`Options::monitor`](crate::Options::monitor) is a clone of it. Any
/// thread may use it.
///
/// ```
/// use mrbc::{ErrorKind, Graph, Monitor, Options, Resources, World, betweenness};
///
/// let world = World::alone(&Resources::default());
/// let ring = Graph::from_arcs(&world, 100, (0..100).map(|tail| (tail, (tail + 1) % 100)))?;
/// let monitor = Monitor::default();
/// let mut options = Options::default();
/// options.monitor = Some(monitor.clone());
///
/// betweenness(&world, &ring, &options)?;
/// let (done, total) = monitor.progress();
/// assert!(done == total && total > 0);
///
/// monitor.cancel();
/// assert_eq!(betweenness(&world, &ring, &options).unwrap_err().kind(), ErrorKind::Cancelled);
/// # Ok::<(), mrbc::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    /// The total above the number done, 32 bits each, so that they are read together.
    searches: AtomicU64,
    cancelled: AtomicBool,
}

impl Monitor {
    /// The searches that are done, and their total. Both are 0 until the run has been planned.
    ///
    /// The exact reductions may leave fewer searches than there are sources, and a bounded sample
    /// counts each of its stages afresh.
    pub fn progress(&self) -> (u64, u64) {
        let searches = self.0.searches.load(Relaxed);
        (searches & u64::from(u32::MAX), searches >> 32)
    }

    /// Makes the run, and any later one with this monitor, fail with
    /// [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled). A call on one rank stops them all.
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }
}

/// What a run tells its monitor.
impl Monitor {
    pub(crate) fn start(&self, total: usize) {
        self.0.searches.store((total as u64) << 32, Relaxed);
    }

    pub(crate) fn advance(&self, done: usize, total: usize) {
        // Threads report out of order, so the count of one stage must only grow.
        let reported = (total as u64) << 32 | done as u64;
        if self.0.searches.fetch_max(reported, Relaxed) >> 32 != total as u64 {
            self.0.searches.store(reported, Relaxed);
        }
    }

    pub(crate) fn end_stage(&self) {
        self.0.searches.fetch_and(!u64::from(u32::MAX), Relaxed);
    }

    pub(crate) fn cancelled(&self) -> &AtomicBool {
        &self.0.cancelled
    }
}
