//! `mrbc apsp`.

use std::num::NonZeroU32;
use std::path::PathBuf;

use serde_json::json;

use super::flags::{GraphArgs, RunArgs, one_of, parse_one_cutoff};
use super::progress::Progress;
use super::stats::{Stats, timed};
use crate::engine::Tables;
use crate::error::{Error, Result};
use crate::formats::results::{DistanceType, PairsFile, PathsFile, PathsLayout, text_delimiter};
use crate::formats::{signatures, staged};
use crate::plan::Options;
use crate::run::{self, PathsRequest, Report};
use crate::world::World;

const EXAMPLES: &str = "\
Examples:
  mrbc apsp graph.txt --distance-type i8 -o distances.h5
  mrbc apsp streets.csv --undirected --weighted --cutoff 500 -o pairs.csv
  mrbc apsp roads.csv --weighted --sources depots.txt --predecessors -o routes.h5
  mrbc apsp graph.txt --sample 100 --max-hops 4 --nearest 3 -o nearest.h5";

/// Shortest-path distances, path counts and predecessors
///
/// Writes /source (k), /vertex (n) and /distance (k × n) to an HDF5 file, batch by batch. Where
/// there is no path the distance is -1, or infinity in a type of floats. A .csv or .tsv file gets
/// a line of source, target and distance for each pair that has a path.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct ApspArgs {
    /// The .h5, .csv or .tsv file to write, or - for CSV on stdout
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Add /path_count, the number of shortest paths
    #[arg(long)]
    counts: bool,
    /// Add the predecessors of each vertex on its shortest paths
    #[arg(long)]
    predecessors: bool,
    /// A vertex farther than C, in hops or weights, counts as unreachable
    #[arg(long, value_name = "C", value_parser = parse_one_cutoff, allow_negative_numbers = true)]
    cutoff: Option<f64>,
    /// The type of /distance. One that does not fit is an error [default: i32, or f64 with weights]
    #[arg(long, value_name = "TYPE", value_parser = one_of(DistanceType::ALL, DistanceType::name))]
    distance_type: Option<DistanceType>,
    /// Only paths of at most H arcs: the (h, k)-SSP problem. Unweighted graphs only
    #[arg(long, value_name = "H", conflicts_with = "weighted")]
    max_hops: Option<u32>,
    /// Each vertex's R nearest sources, in place of /distance: (S, h, r)-detection. Unweighted
    /// graphs only
    #[arg(long, value_name = "R", conflicts_with_all = ["weighted", "counts", "predecessors"])]
    nearest: Option<NonZeroU32>,
    /// Write the run's figures to this JSON file
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,
    #[command(flatten)]
    graph: GraphArgs,
    #[command(flatten)]
    running: RunArgs,
}

pub(super) fn run(world: &World, args: &ApspArgs) -> Result<()> {
    let ApspArgs { ref output, counts, predecessors, .. } = *args;
    let delimiter = text_delimiter(output);
    if delimiter.is_some() {
        args.refuse_what_text_cannot_hold()?;
    }
    let inputs = args.running.inputs(&args.graph.path);
    staged::check_all_writable(&world.comm, &[&Some(output.clone()), &args.stats], &inputs)?;
    if delimiter.is_none() && !signatures::asks_for_hdf5(output)? {
        log::warn!("{} will be HDF5; for text, end the name in .csv or .tsv", output.display());
    }

    let (graph, read_seconds) = timed(|| args.graph.read(world))?;
    if graph.is_weighted() && (args.max_hops.is_some() || args.nearest.is_some()) {
        let problem = "--max-hops and --nearest are for graphs without weights; use --cutoff";
        return Err(Error::usage(problem));
    }
    let limits = args.cutoff.into_iter().chain(args.max_hops.map(f64::from));
    let cutoffs = Vec::from_iter(limits.reduce(f64::min));
    let options = Options { cutoffs, ..args.running.options(world, &graph)? };
    let radius = options.radius_of("distances")?;
    let tables = Tables { counts, predecessors, ..Tables::of_distances(radius) };

    let write = || {
        let sources = options.sources.select(world, &graph)?.vertices;
        let request = PathsRequest { graph: &graph, options: &options, sources: &sources, tables };
        match delimiter {
            Some(delimiter) => write_text(world, args, &request, delimiter),
            None => write_hdf5(world, args, &request),
        }
    };
    let report = write().map_err(|error| error.about(&args.graph.path))?;
    if !staged::is_stdout(output) {
        log::info!("wrote {}", output.display());
    }
    let Some(path) = &args.stats else { return Ok(()) };
    Stats::of_run(world, &graph, &report, read_seconds).write(world, path)
}

impl ApspArgs {
    fn refuse_what_text_cannot_hold(&self) -> Result<()> {
        let reason = if self.predecessors {
            "a line per pair has no room for the sets of --predecessors"
        } else if self.nearest.is_some() {
            "--nearest gives a list per vertex, and not a line per pair"
        } else if self.distance_type.is_some() {
            "text has no --distance-type"
        } else {
            return Ok(());
        };
        let output = self.output.display();
        Err(Error::usage(format!("{output}: {reason}; leave that out, or end the name in .h5")))
    }
}

fn write_text(
    world: &World,
    args: &ApspArgs,
    request: &PathsRequest,
    delimiter: u8,
) -> Result<Report> {
    let PathsRequest { graph, sources, .. } = *request;
    let mut file = PairsFile::create(world, &args.output, delimiter, graph, sources, args.counts)?;
    let mut report = run::shortest_paths(world, request, &mut file, &Progress::new(world))?;
    report.write_seconds += timed(|| file.commit())?.1;
    Ok(report)
}

fn write_hdf5(world: &World, args: &ApspArgs, request: &PathsRequest) -> Result<Report> {
    let ApspArgs { ref output, counts, predecessors, max_hops, distance_type, .. } = *args;
    let PathsRequest { graph, sources, .. } = *request;
    let nearest = args.nearest.map(|count| count.get() as usize);
    let layout = PathsLayout { counts, predecessors, nearest, distance_type };
    let ours = json!({
        "counts": counts,
        "predecessors": predecessors,
        "max_hops": max_hops,
        "nearest": nearest,
        "cutoff": args.cutoff,
        "distance_type": layout.distance_type(graph).name(),
    });
    let recorded = args.graph.record(args.running.recorded(graph, ours));
    let (mut file, mut write_seconds) =
        timed(|| PathsFile::create(world, output, graph, sources, layout, &recorded))?;
    let mut report = if let Some(count) = nearest {
        let (lists, report) = run::nearest_sources(world, request, count, &Progress::new(world))?;
        write_seconds += timed(|| file.write_nearest(&lists.sources, &lists.hops))?.1;
        report
    } else {
        run::shortest_paths(world, request, &mut file, &Progress::new(world))?
    };
    report.write_seconds += write_seconds + timed(|| file.commit())?.1;
    Ok(report)
}
