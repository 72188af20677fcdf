//! `mrbc closeness`.

use std::path::PathBuf;

use serde_json::json;

use super::flags::{GraphArgs, RunArgs, parse_one_cutoff};
use super::progress::Progress;
use super::stats::{Stats, timed};
use super::table;
use crate::error::{Error, Result};
use crate::formats::results::{Column, ScoreFile};
use crate::formats::staged;
use crate::plan::Options;
use crate::run;
use crate::world::World;

const EXAMPLES: &str = "\
Examples:
  mrbc closeness graph.txt --undirected -o closeness.csv
  mrbc closeness streets.csv --undirected --weighted --cutoff 800 -o local.csv
  mpirun -n 16 mrbc closeness web.h5 --incoming --sample 1000 -o sample.h5";

/// Closeness, harmonic centrality, eccentricity and reach
///
/// Each is over the other vertices that a vertex reaches. `reached` is their number, `closeness`
/// their number over the sum of their distances, `harmonic` the sum of 1 / distance, and
/// `eccentricity` the greatest distance. --sources and --sample choose the rows, and every row is
/// exact.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct ClosenessArgs {
    /// Write every row to this .csv, .tsv or .h5 file
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Use the distances to each vertex, as networkx does, and not those from it
    #[arg(long)]
    incoming: bool,
    /// Only vertices at distance at most C, in hops or weights
    #[arg(long, value_name = "C", value_parser = parse_one_cutoff, allow_negative_numbers = true)]
    cutoff: Option<f64>,
    /// Rows in the table of highest closeness on stdout
    #[arg(long, value_name = "N", default_value_t = 10)]
    top: usize,
    /// Also run Dijkstra's algorithm from each source, which is slow, and fail if a value differs
    #[arg(long)]
    verify: bool,
    /// Write the run's figures to this JSON file
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,
    /// Hidden. It is parsed only so that the error can say what to do instead.
    #[arg(long, hide = true)]
    checkpoint: Option<PathBuf>,
    #[command(flatten)]
    graph: GraphArgs,
    #[command(flatten)]
    running: RunArgs,
}

pub(super) fn run(world: &World, args: &ClosenessArgs) -> Result<()> {
    let comm = &world.comm;
    if args.checkpoint.is_some() {
        return Err(Error::usage(
            "closeness takes no --checkpoint, because no row depends on another; split a long run \
             into several with --sources",
        ));
    }
    let inputs = args.running.inputs(&args.graph.path);
    staged::check_all_writable(comm, &[&args.output, &args.stats], &inputs)?;
    let file = args.output.as_deref().map(ScoreFile::named).transpose()?;

    let (graph, read_seconds) = timed(|| args.graph.read(world))?;
    let options =
        Options { cutoffs: Vec::from_iter(args.cutoff), ..args.running.options(world, &graph)? };
    let finding = run::closeness(world, &graph, &options, args.incoming, &Progress::new(world));
    let (rows, mut report) = finding.map_err(|error| error.about(&args.graph.path))?;
    log::info!("scored in {:.3} s", report.prepare_seconds + report.compute_seconds);
    if args.verify {
        run::verify_closeness(world, &graph, &options, args.incoming, &rows)?;
        log::info!("verified: every value agrees with Dijkstra's algorithm");
    }

    let as_hops: Vec<u64> = rows.eccentricity.iter().map(|&hops| hops as u64).collect();
    let eccentricity = if graph.is_weighted() {
        Column::Real(&rows.eccentricity)
    } else {
        Column::Whole(&as_hops)
    };
    let columns = [
        ("closeness", Column::Real(&rows.closeness)),
        ("harmonic", Column::Real(&rows.harmonic)),
        ("eccentricity", eccentricity),
        ("reached", Column::Whole(&rows.reached)),
    ];
    if let Some(file) = &file {
        let ours = json!({"incoming": args.incoming, "cutoff": args.cutoff});
        let recorded = args.graph.record(args.running.recorded(&graph, ours));
        let write = || file.write_closeness(comm, &graph, &rows.vertices, &columns, &recorded);
        report.write_seconds = timed(write)?.1;
    }
    if !file.is_some_and(|file| file.is_stdout()) {
        table::print_top_rows(comm, &graph, &rows.vertices, &columns, args.top)?;
    }
    let Some(path) = &args.stats else { return Ok(()) };
    Stats::of_run(world, &graph, &report, read_seconds).write(world, path)
}
