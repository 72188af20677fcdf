//! Runs work in a rayon pool whose first thread is the caller.
//!
//! The caller must be in the pool, because it alone may call MPI and should compute too. Rayon's
//! `install` would move the work to another thread, and its `use_current_thread` never lets the
//! caller leave again. So the caller runs the first thread's main loop, with the work as that
//! thread's start handler, and the loop ends when the work drops the pool.
//!
//! No thread outlives the call, so an idle process holds none and may fork.

use std::cell::Cell;
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::thread::{self, JoinHandle};

use memmap2::MmapOptions;
use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};

use crate::error::{Error, Result};

const STACK_BYTES: usize = 2 << 20;
/// More than a thread maps beside its stack: guard pages, a signal stack and its first allocations.
const OVERHEAD_BYTES: usize = 256 << 10;

scoped_tls_hkt::scoped_thread_local!(static mut WORK: for<'a> &'a mut (dyn FnMut() + 'a));

thread_local! {
    static IS_WORKER: Cell<bool> = const { Cell::new(false) };
}

/// Whether the calling thread is in a [`Pool`].
pub(super) fn in_own_pool() -> bool {
    IS_WORKER.get()
}

/// Whether the calling thread is in a rayon pool of the calling program's.
pub(super) fn in_foreign_pool() -> bool {
    !in_own_pool() && rayon::current_thread_index().is_some()
}

/// A pool whose threads have started, except for the first.
pub(super) struct Pool {
    // Fields drop in order, and the threads end only after the pool has been dropped.
    pool: ThreadPool,
    first: ThreadBuilder,
    others: Threads,
}

/// Waits for its threads when it is dropped.
struct Threads(Vec<JoinHandle<()>>);

impl Drop for Threads {
    fn drop(&mut self) {
        for thread in self.0.drain(..) {
            // Rayon hands a task's panic to whoever waits for that task.
            let _ = thread.join();
        }
    }
}

impl Pool {
    pub(super) fn start(threads: usize) -> Result<Self> {
        if threads > rayon::max_num_threads() {
            return Err(cannot_start(threads, "that is too many"));
        }
        check_room(threads - 1).map_err(|error| cannot_start(threads, error))?;
        let mut first = None;
        let mut others = Threads(Vec::new());
        let pool = ThreadPoolBuilder::new()
            .num_threads(threads)
            .start_handler(|index| {
                IS_WORKER.set(true);
                if index == 0 {
                    WORK.with(|work| work());
                }
            })
            .exit_handler(|_| IS_WORKER.set(false))
            .spawn_handler(|worker| {
                if worker.index() == 0 {
                    first = Some(worker);
                } else {
                    others.0.push(builder().spawn(|| worker.run())?);
                }
                Ok(())
            })
            .build()
            .map_err(|error| cannot_start(threads, error))?;
        Ok(Self { pool, first: first.expect("a pool has a first thread"), others })
    }

    /// Runs `work` on the calling thread, which must not be in any pool yet.
    pub(super) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        let Self { pool, first, others } = self;
        let mut pending = Some((work, pool));
        let mut outcome = None;
        let mut run_once = || {
            if let Some((work, _pool)) = pending.take() {
                outcome = Some(panic::catch_unwind(AssertUnwindSafe(work)));
            }
        };
        WORK.set(&mut run_once, || first.run());
        drop(others);
        outcome
            .expect("the first thread has run")
            .unwrap_or_else(|cause| panic::resume_unwind(cause))
    }
}

/// Runs `work` on a new thread, which is in no pool, and waits for it.
pub(super) fn on_new_thread<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    thread::scope(|scope| {
        let thread = check_room(1).and_then(|()| builder().spawn_scoped(scope, work));
        let outcome = thread.map_err(|error| cannot_start(1, error))?.join();
        outcome.unwrap_or_else(|cause| panic::resume_unwind(cause))
    })
}

/// The address space that `threads` new threads take.
pub(super) fn address_space(threads: usize) -> usize {
    threads.saturating_mul(STACK_BYTES + OVERHEAD_BYTES)
}

/// A thread that gets its stack and then runs short aborts the process, so try the whole amount.
fn check_room(threads: usize) -> io::Result<()> {
    MmapOptions::new().len(address_space(threads)).no_reserve_swap().map_anon().map(drop)
}

fn builder() -> thread::Builder {
    thread::Builder::new().stack_size(STACK_BYTES)
}

fn cannot_start(threads: usize, cause: impl std::fmt::Display) -> Error {
    Error::resources(format!(
        "cannot start {threads} threads: {cause}; lower `threads`, or raise the limits on \
         processes and address space (ulimit -u and -v)"
    ))
}
