//! Ends the program with one message and exit status 1 when an allocation fails.
//!
//! Nothing here allocates or calls MPI, as any thread may get here. A launcher ends the other ranks
//! when it sees one fail.

#![allow(unsafe_code)]

use std::io::{Cursor, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use crate::error;
use crate::formats::draft;

/// About how long a launcher takes to end a job after one rank has failed.
const LAUNCHER_DELAY: Duration = Duration::from_secs(3);

/// This process's rank. It is unset in a program that only borrows the allocator.
static RANK: OnceLock<usize> = OnceLock::new();
static IS_ENDING: AtomicBool = AtomicBool::new(false);

pub(super) fn handle_as(rank: usize) {
    RANK.get_or_init(|| rank);
    error::OUT_OF_MEMORY_HANDLER.get_or_init(|| end);
}

/// Returns only if the program has not asked for this handling.
#[cold]
pub(super) fn end(bytes: usize) {
    let Some(&rank) = RANK.get() else { return };
    while IS_ENDING.swap(true, Ordering::Relaxed) {
        // Another thread is ending the process.
        thread::sleep(LAUNCHER_DELAY);
    }
    draft::discard_all();
    // Ranks often run out together. The lowest speaks, and its exit ends those that still wait.
    thread::sleep(LAUNCHER_DELAY * (usize::BITS - rank.leading_zeros()));

    let mut line = Cursor::new([0; 256]);
    let _ = writeln!(
        line,
        "mrbc: error: out of memory: the system refused {bytes} more bytes; set a lower --memory, \
         use more ranks, or raise the limit (see ulimit -v)"
    );
    // SAFETY: the buffer holds that many bytes. `_exit` skips exit handlers, which might allocate.
    unsafe {
        libc::write(libc::STDERR_FILENO, line.get_ref().as_ptr().cast(), line.position() as usize);
        libc::_exit(1)
    }
}
