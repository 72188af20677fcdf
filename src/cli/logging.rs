//! The log: timed lines on the root's stderr.

use std::io::Write;
use std::time::Instant;

use log::{Level, LevelFilter};

pub(super) fn start(is_root: bool, quiet: bool, verbosity: u8) {
    if !is_root {
        return;
    }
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
        writeln!(line, "[{seconds:7.2}s] {heading}{}", record.args())
    });
    logger.init();
}
