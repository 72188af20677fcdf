//! Runs the library for a Python caller, without the interpreter's lock and open to Ctrl-C.
//!
//! Python runs signal handlers only when its own thread asks. So long work goes to another thread,
//! and the caller wakes now and then to look at signals, pass on the log and report progress.

use std::num::NonZeroUsize;
use std::panic;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use mrbc::{Error, ErrorKind, Monitor, Resources, World};
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;

use crate::logging;

/// Work of up to this many visits to a vertex or an arc takes about a millisecond, and less than
/// finding out what the machine has and starting threads would.
const BRIEF_STEPS: u64 = 1 << 18;

const WAKE_EVERY: Duration = Duration::from_millis(100);

/// How long an interrupted call waits for its work to stop. Reading a file cannot be cancelled, and
/// is then left to end by itself.
const PATIENCE: Duration = Duration::from_millis(500);

/// The fields of `mrbc._options.Machine`.
#[derive(FromPyObject)]
pub(crate) struct Machine<'py> {
    threads: Option<NonZeroUsize>,
    memory: Option<u64>,
    progress: Option<Bound<'py, PyAny>>,
}

impl Machine<'_> {
    /// The outcome of `work`, which takes about so many `steps`.
    pub(crate) fn run<T: Send + 'static>(
        &self,
        py: Python,
        steps: u64,
        work: impl FnOnce(&World, Monitor) -> mrbc::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let is_brief = steps <= BRIEF_STEPS;
        let mut resources = Resources::default();
        resources.threads = self.threads.or(is_brief.then_some(NonZeroUsize::MIN));
        resources.memory_bytes = self.memory.or(is_brief.then_some(1 << 60));
        let monitor = Monitor::default();
        let watched = monitor.clone();
        let work = move || work(&World::alone(&resources), watched);
        let outcome = if is_brief { py.detach(work) } else { self.wait_for(py, &monitor, work)? };
        self.report(py, &monitor)?;
        outcome.map_err(exception)
    }

    fn wait_for<T: Send + 'static>(
        &self,
        py: Python,
        monitor: &Monitor,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> PyResult<T> {
        // Nothing is sent: the sender is dropped when the work ends, even by a panic.
        let (sender, ended) = mpsc::channel::<()>();
        let worker = thread::Builder::new().spawn(move || {
            let _sender = sender;
            work()
        });
        let worker = worker
            .map_err(|error| PyMemoryError::new_err(format!("cannot start a thread: {error}")))?;
        let ended = Mutex::new(ended);
        let runs_on_after = |time| {
            let wait = || ended.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(time);
            py.detach(wait) == Err(RecvTimeoutError::Timeout)
        };
        while runs_on_after(WAKE_EVERY) {
            if let Err(interruption) = py.check_signals().and_then(|()| self.report(py, monitor)) {
                monitor.cancel();
                runs_on_after(PATIENCE);
                return Err(interruption);
            }
        }
        Ok(worker.join().unwrap_or_else(|cause| panic::resume_unwind(cause)))
    }

    fn report(&self, py: Python, monitor: &Monitor) -> PyResult<()> {
        logging::hand_over(py)?;
        let (done, total) = monitor.progress();
        if let Some(progress) = &self.progress
            && total > 0
        {
            progress.call1((done, total))?;
        }
        Ok(())
    }
}

pub(crate) fn exception(error: Error) -> PyErr {
    match error.kind() {
        ErrorKind::Resources => PyMemoryError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}
