//! `mrbc apsp`.

use std::num::NonZeroU32;
use std::path::PathBuf;

use serde_json::json;

use super::input::GraphArgs;
use super::progress::Progress;
use super::running::RunArgs;
use super::stats::{Stats, timed};
use crate::engine::Tables;
use crate::error::{Error, Result};
use crate::formats::results::{PathsFile, PathsLayout};
use crate::formats::staged;
use crate::run::{self, PathsRequest};
use crate::world::World;

const EXAMPLES: &str = "\
Examples:
  mrbc apsp graph.txt -o distances.h5
  mrbc apsp roads.csv --weighted --sources depots.txt --predecessors -o routes.h5
  mrbc apsp graph.txt --sample 100 --max-hops 4 --nearest 3 -o nearest.h5";

/// Shortest-path distances, path counts and predecessors
///
/// Writes /source (k), /vertex (n) and /distance (k × n) to an HDF5 file, batch by batch. Where
/// there is no path the distance is -1, or infinity with --weighted.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct ApspArgs {
    /// The HDF5 file to write
    #[arg(short, long, value_name = "OUT.h5")]
    output: PathBuf,
    /// Add /path_count, the number of shortest paths
    #[arg(long)]
    counts: bool,
    /// Add the predecessors of each vertex on its shortest paths
    #[arg(long)]
    predecessors: bool,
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
    let ApspArgs { ref output, counts, predecessors, max_hops, nearest, .. } = *args;
    if output.extension().is_some_and(|extension| extension == "csv" || extension == "tsv") {
        return Err(Error::usage(format!(
            "{}: apsp writes HDF5; end the name in .h5",
            output.display()
        )));
    }
    let inputs = args.running.inputs(&args.graph.path);
    staged::check_all_writable(&world.comm, &[&Some(output.clone()), &args.stats], &inputs)?;

    let (graph, read_seconds) = timed(|| args.graph.read(world))?;
    let options = args.running.options(world, &graph)?;
    let ours = json!({
        "counts": counts,
        "predecessors": predecessors,
        "max_hops": max_hops,
        "nearest": nearest,
    });
    let recorded = args.running.recorded(&graph, ours);
    let radius = max_hops.map_or(f64::INFINITY, f64::from);
    let tables = Tables { counts, predecessors, ..Tables::of_distances(radius) };
    let nearest = nearest.map(|count| count.get() as usize);
    let layout = PathsLayout { counts, predecessors, nearest };

    let about_graph = |error: Error| error.about(&args.graph.path);
    let sources = options.sources.select(world, &graph).map_err(about_graph)?.vertices;
    let create = || PathsFile::create(&world.comm, output, &graph, &sources, layout, &recorded);
    let (mut file, mut write_seconds) = timed(create)?;
    let request = PathsRequest { graph: &graph, options: &options, sources: &sources, tables };
    let progress = Progress::new(world);
    let mut report = if let Some(count) = nearest {
        let (lists, report) =
            run::nearest_sources(world, &request, count, &progress).map_err(about_graph)?;
        write_seconds += timed(|| file.write_nearest(&lists.sources, &lists.hops))?.1;
        report
    } else {
        run::shortest_paths(world, &request, &mut file, &progress).map_err(about_graph)?
    };
    drop(progress);
    report.write_seconds += write_seconds + timed(|| file.commit())?.1;
    log::info!("wrote {}", output.display());
    args.stats
        .iter()
        .try_for_each(|path| Stats::of_run(world, &graph, &report, read_seconds).write(world, path))
}
