//! `mrbc congest`: runs one of the paper's algorithms, and prints its cost beside its bounds.

mod paths;
mod report;

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde::Serialize;
use serde_json::{Value, json};

use super::flags::GraphArgs;
use super::stats::{Seconds, Stats, timed};
use super::table;
use crate::congest::{self, Algorithm, Bounds, Variant};
use crate::error::{Error, Result};
use crate::formats::results::{ScoreFile, Scored};
use crate::formats::{signatures, staged};
use crate::graph::Graph;
use crate::world::World;

const EXAMPLES: &str = "\
Examples:
  mrbc congest graph.txt                            Directed-APSP, then BC
  mrbc congest graph.txt --problem apsp -o paths.h5 distances, counts and predecessors
  mrbc congest graph.txt --unknown-n                the vertices count themselves
  mrbc congest tasks.txt --weighted                 LLT, dag-APSP and dag-BC
  mrbc congest graph.txt --algorithm lenzen-peleg
  mpirun -n 4 mrbc congest graph.txt --undirected --algorithm pebble";

/// Run the paper's algorithms message for message, beside their bounds
///
/// For study, on graphs of a few thousand vertices. A message is what crosses one edge in one
/// direction in one round. With --weighted the graph must be a DAG.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct CongestArgs {
    /// What to compute [default: bc, or apsp for lenzen-peleg]
    #[arg(long)]
    problem: Option<Problem>,
    /// Whose algorithm to run
    #[arg(long, default_value = "mrbc")]
    algorithm: Family,
    /// Do not tell the vertices n. The graph must be weakly connected
    #[arg(long)]
    unknown_n: bool,
    /// Run APSP for all 2n rounds, with no early stop
    #[arg(long)]
    no_finalizer: bool,
    /// Write the scores (.csv, .tsv or .h5), or the shortest paths (.h5)
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Rows in the table of scores
    #[arg(long, value_name = "N", default_value_t = 10)]
    top: usize,
    /// Write the run's figures as JSON
    #[arg(long, value_name = "FILE.json")]
    stats: Option<PathBuf>,
    #[command(flatten)]
    graph: GraphArgs,
}

#[derive(Clone, Copy, PartialEq, Serialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
enum Problem {
    /// All-pairs shortest paths
    Apsp,
    /// Betweenness centrality
    Bc,
}

#[derive(Clone, Copy, PartialEq, Serialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
enum Family {
    /// The paper's own
    Mrbc,
    /// The earlier APSP that the paper refines; distances only
    LenzenPeleg,
    /// The earlier APSP and BC of the appendix, for connected undirected graphs
    Pebble,
}

impl CongestArgs {
    fn problem(&self) -> Problem {
        let is_distances_only = self.algorithm == Family::LenzenPeleg;
        self.problem.unwrap_or(if is_distances_only { Problem::Apsp } else { Problem::Bc })
    }

    fn check(&self) -> Result<()> {
        let weighted = self.graph.options().weighted;
        let is_hdf5 = self.output.as_deref().map(signatures::asks_for_hdf5).transpose()?;
        let contradiction = if weighted && self.algorithm != Family::Mrbc {
            "lenzen-peleg and pebble are for unweighted graphs; drop --weighted or --algorithm"
        } else if self.algorithm == Family::LenzenPeleg && self.problem() == Problem::Bc {
            "lenzen-peleg finds distances only; use --problem apsp, or another --algorithm"
        } else if self.no_finalizer && (weighted || self.algorithm == Family::Pebble) {
            "the DAG and pebble algorithms have no 2n-round form; drop --no-finalizer"
        } else if self.problem() == Problem::Apsp && is_hdf5 == Some(false) {
            "shortest paths are written as HDF5; end the name after -o in .h5"
        } else {
            return Ok(());
        };
        Err(Error::usage(contradiction))
    }

    fn variant(&self, graph: &Graph) -> Variant {
        let finalizer = !self.no_finalizer;
        let algorithm = match self.algorithm {
            Family::Mrbc if self.graph.options().weighted => Algorithm::DagApsp,
            Family::Mrbc => Algorithm::DirectedApsp { finalizer },
            Family::LenzenPeleg => {
                Algorithm::LenzenPeleg { stops_early: finalizer && !graph.is_directed() }
            }
            Family::Pebble => Algorithm::Pebble,
        };
        Variant { algorithm, betweenness: self.problem() == Problem::Bc, knows_n: !self.unknown_n }
    }

    /// What a result file records.
    fn options(&self, graph: &Graph) -> Value {
        json!({
            "command": "congest",
            "problem": self.problem(),
            "algorithm": self.algorithm,
            "unknown_n": self.unknown_n,
            "no_finalizer": self.no_finalizer,
            "directed": graph.is_directed(),
            "weighted": graph.is_weighted(),
        })
    }
}

pub(super) fn run(world: &World, args: &CongestArgs) -> Result<()> {
    args.check()?;
    let (comm, input) = (&world.comm, args.graph.path.as_path());
    let (scores_path, paths_path) = match args.problem() {
        Problem::Bc => (args.output.as_deref(), None),
        Problem::Apsp => (None, args.output.as_deref()),
    };
    staged::check_all_writable(comm, &[&args.output, &args.stats], &[input])?;
    let score_file = scores_path.map(ScoreFile::named).transpose()?;

    let (graph, read) = timed(|| args.graph.read(world))?;
    let variant = args.variant(&graph);
    let (solution, compute) =
        timed(|| congest::solve(world, &graph, variant)).map_err(|error| error.about(input))?;
    let bounds = Bounds::of(variant, &graph, &solution);

    let options = args.options(&graph);
    let scores = solution.scores.clone().map(|scores| ("betweenness".to_owned(), scores));
    let ((), write) = timed(|| match (&score_file, &scores, paths_path) {
        (Some(file), Some(scores), _) => {
            file.write(comm, &graph, Scored::Vertices, std::slice::from_ref(scores), &options)
        }
        (.., Some(path)) => paths::write(world, path, &graph, variant, &solution, &options),
        _ => Ok(()),
    })?;
    if !score_file.is_some_and(|file| file.is_stdout()) {
        table::print(comm, &report::text(&graph, &solution, &bounds))?;
        if let Some(scores) = scores.as_ref().filter(|_| args.top > 0) {
            table::print(comm, "\n")?;
            table::print_top(comm, &graph, Scored::Vertices, scores, args.top)?;
        }
    }
    let Some(path) = &args.stats else { return Ok(()) };
    let seconds =
        Seconds { read, prepare: 0.0, compute, exchange: solution.traffic.seconds, write };
    Stats { seconds, ..report::stats(world, &graph, &solution, &bounds) }.write(world, path)
}
