//! `mrbc bc`.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::flags::{GraphArgs, RunArgs, ScoringArgs};
use super::progress::Progress;
use super::stats::{Stats, timed, write_trace};
use super::table;
use crate::error::{Error, ErrorKind, Result};
use crate::formats::results::{ScoreFile, Scored};
use crate::formats::staged;
use crate::run::{self, Checkpointing};
use crate::world::World;

const EXAMPLES: &str = "\
Examples:
  mrbc bc graph.txt --undirected
  mrbc bc roads.csv --weighted --edges -o streets.csv
  mrbc bc streets.csv --undirected --weighted --cutoff 800,2000 -o local.csv
  mrbc bc web.h5 --epsilon 0.01 --normalized -o estimate.h5
  mpirun -n 64 mrbc bc web.h5 --replicas auto --checkpoint web.ckpt -o scores.h5";

/// Betweenness centrality
///
/// A vertex's score is the sum, over pairs of other vertices, of the share of their shortest paths
/// that pass through it. An undirected pair counts once. This is igraph's score, and networkx's
/// with normalized=False. --sources gives the sum over those sources; --sample scales its sum up to
/// an unbiased estimate.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct BcArgs {
    /// Write every score to this .csv, .tsv or .h5 file
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Rows in the table of highest scores on stdout
    #[arg(long, value_name = "N", default_value_t = 10)]
    top: usize,
    /// Also run sequential Brandes, which is slow, and fail if a score differs
    #[arg(long)]
    verify: bool,
    /// Write the run's figures to this JSON file
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,
    /// Write the busiest rank's work, bytes and messages in each exchange to this CSV file
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Save progress to this file, and resume from it if it exists. SIGUSR1 saves and exits with 75
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// Time between checkpoints [default: 600]
    #[arg(long, value_name = "SECONDS", requires = "checkpoint", value_parser = parse_seconds)]
    checkpoint_every: Option<Duration>,
    #[command(flatten)]
    graph: GraphArgs,
    #[command(flatten)]
    scoring: ScoringArgs,
    #[command(flatten)]
    running: RunArgs,
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("expected a number of seconds")
}

pub(super) fn run(world: &World, args: &BcArgs, stop: Arc<AtomicBool>) -> Result<()> {
    let comm = &world.comm;
    args.scoring.check()?;
    let mut inputs = args.running.inputs(&args.graph.path);
    inputs.extend(args.scoring.inputs());
    staged::check_all_writable(
        comm,
        &[&args.output, &args.stats, &args.trace, &args.checkpoint],
        &inputs,
    )?;
    let file = args.output.as_deref().map(ScoreFile::named).transpose()?;
    let _claim = args.checkpoint.as_deref().map(|path| staged::claim(comm, path)).transpose()?;
    let checkpointing = args.checkpoint.clone().map(|path| Checkpointing {
        path,
        interval: args.checkpoint_every,
        stop,
    });

    let (graph, read_seconds) = timed(|| args.graph.read(world))?;
    let is_stopping =
        checkpointing.as_ref().is_some_and(|saving| comm.any(saving.stop.load(Ordering::Relaxed)));
    let options = args.scoring.options(world, &graph, &args.running)?;
    let mut progress = Progress::new(world);
    progress.wants_trace = args.trace.is_some();
    let scoring = run::score(world, &graph, &options, checkpointing.as_ref(), &progress);
    drop(progress);
    let (scores, mut report) = scoring.map_err(|error| error.about(&args.graph.path))?;
    if is_stopping {
        // A larger run has stopped after its first batches. This one had no others.
        let note = "every source is done; run the same command to write the scores";
        return Err(Error::new(ErrorKind::Stopped, note));
    }
    log::info!("scored in {:.3} s", report.prepare_seconds + report.compute_seconds);
    if args.verify {
        run::verify(world, &graph, &options, &scores)?;
        log::info!("verified: every score agrees with sequential Brandes");
    }

    let scored = if options.edges { Scored::Edges } else { Scored::Vertices };
    let columns: Vec<_> = args.scoring.column_names().into_iter().zip(scores.columns).collect();
    if let Some(file) = &file {
        let recorded = args.scoring.recorded(&graph, &options, &args.running, scores.error_bound);
        let recorded = args.graph.record(recorded);
        report.write_seconds = timed(|| file.write(comm, &graph, scored, &columns, &recorded))?.1;
    }
    if !file.is_some_and(|file| file.is_stdout()) {
        for column in &columns {
            table::print_top(comm, &graph, scored, column, args.top)?;
        }
    }
    if let Some(path) = &args.trace {
        write_trace(comm, &report, path)?;
    }
    let Some(path) = &args.stats else { return Ok(()) };
    let mut stats = Stats::of_run(world, &graph, &report, read_seconds);
    stats.add("error_bound", scores.error_bound);
    stats.write(world, path)
}
