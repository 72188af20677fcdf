//! Passes the library's log to Python's logger `mrbc`.
//!
//! The computing threads never take the interpreter's lock. They leave their lines here, and the
//! thread that waits for them hands the lines over.

use std::sync::{Mutex, PoisonError};

use log::{Level, LevelFilter, Log, Metadata, Record};
use pyo3::prelude::*;

static WAITING: Lines = Lines(Mutex::new(Vec::new()));

struct Lines(Mutex<Vec<(Level, String)>>);

impl Log for Lines {
    fn enabled(&self, _: &Metadata) -> bool {
        true
    }

    fn log(&self, record: &Record) {
        let line = (record.level(), record.args().to_string());
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(line);
    }

    fn flush(&self) {}
}

pub(crate) fn start() {
    if log::set_logger(&WAITING).is_ok() {
        log::set_max_level(LevelFilter::Info);
    }
}

pub(crate) fn hand_over(py: Python) -> PyResult<()> {
    let lines = std::mem::take(&mut *WAITING.0.lock().unwrap_or_else(PoisonError::into_inner));
    for (level, line) in lines {
        let logger = py.import("logging")?.call_method1("getLogger", ("mrbc",))?;
        logger.call_method1(if level <= Level::Warn { "warning" } else { "info" }, (line,))?;
    }
    Ok(())
}
