//! What the program does on a signal.
//!
//! | signal | effect |
//! | --- | --- |
//! | SIGUSR1 | a run with a checkpoint saves it and stops |
//! | SIGINT, SIGTERM, SIGHUP | unfinished outputs are removed, and then the signal ends the process |
//! | SIGXFSZ | none, so that a limit on file size is a failed write like any other |

#![allow(unsafe_code)]

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;
use std::{mem, ptr, thread};

use libc::{SIGHUP, SIGINT, SIGTERM, SIGUSR1, SIGXFSZ, c_int};
use signal_hook::{flag, low_level};

use crate::formats::draft;

/// A launcher kills every rank as soon as one has died, so the others give the root this long to
/// remove its drafts.
const WAIT_FOR_ROOT: Duration = Duration::from_millis(300);

/// Keeps any SIGUSR1 pending until [`catch`].
pub(super) fn hold_stop_signal() {
    mask_stop_signal(libc::SIG_BLOCK);
}

/// Installs the handlers, and returns the flag that SIGUSR1 sets.
///
/// Call it after MPI has started, because MPICH installs a handler of its own for SIGUSR1.
pub(super) fn catch(is_root: bool) -> Arc<AtomicBool> {
    let stop = Arc::new(AtomicBool::new(false));
    flag::register(SIGUSR1, stop.clone()).expect("SIGUSR1 can be caught");
    flag::register(SIGXFSZ, Arc::default()).expect("SIGXFSZ can be caught");
    mask_stop_signal(libc::SIG_UNBLOCK);

    // `nohup` and a shell's `&` ask for some of these to be ignored.
    for signal in [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&signal| !is_ignored(signal)) {
        let end = move || {
            draft::discard_all();
            if !is_root {
                thread::sleep(WAIT_FOR_ROOT);
            }
            let _ = low_level::emulate_default_handler(signal);
        };
        // SAFETY: the handler only makes system calls; it neither allocates nor waits for a lock.
        unsafe { low_level::register(signal, end) }.expect("these signals can be caught");
    }
    stop
}

fn mask_stop_signal(change: c_int) {
    // SAFETY: the set is initialised before it is used, and only this thread's mask changes.
    unsafe {
        let mut set = mem::zeroed();
        libc::sigemptyset(&mut set);
        libc::sigaddset(&mut set, SIGUSR1);
        libc::pthread_sigmask(change, &set, ptr::null_mut());
    }
}

fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zero is a value of `sigaction`, and with no new action the call only reads the old.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut action);
        action.sa_sigaction == libc::SIG_IGN
    }
}
