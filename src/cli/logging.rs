//! The log: timed lines on the root's stderr.

use std::io::{self, Write};
use std::time::Instant;

use log::{Level, LevelFilter};

use super::messages;
use super::progress::BAR;

/// Turns the log on for the root and off for every other rank. It is called first with the rank
/// that the launcher's variables give, and again once the job has been joined.
pub(super) fn enable(is_root: bool) {
    log::set_max_level(if is_root { LevelFilter::Trace } else { LevelFilter::Off });
}

pub(super) fn start(quiet: bool, verbosity: u8) {
    let mut logger = env_logger::Builder::new();
    logger.filter_level(LevelFilter::Info).parse_default_env();
    match (quiet, verbosity) {
        (true, _) => logger.filter_level(LevelFilter::Warn),
        (_, 0) => &mut logger,
        (_, 1) => logger.filter_level(LevelFilter::Debug),
        _ => logger.filter_level(LevelFilter::Trace),
    };
    let started = Instant::now();
    logger.format(move |line, record| {
        let seconds = started.elapsed().as_secs_f64();
        let heading = if record.level() <= Level::Warn { "warning: " } else { "" };
        writeln!(
            line,
            "[{seconds:7.2}s] {heading}{}",
            messages::with_flags(&record.args().to_string())
        )
    });
    logger.target(env_logger::Target::Pipe(Box::new(AboveTheBar))).init();
}

/// Stderr, with the progress bar taken down for each line.
struct AboveTheBar;

impl Write for AboveTheBar {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let write = || io::stderr().write_all(line);
        BAR.get().map_or_else(write, |bar| bar.suspend(write)).map(|()| line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
