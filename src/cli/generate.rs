//! `mrbc generate`.

use std::path::PathBuf;

use clap::{Args, Subcommand, value_parser};

use super::flags::describe;
use crate::error::{Error, Result};
use crate::formats::GraphOutput;
use crate::graph::{self, Recipe, Shape};
use crate::world::World;

const DEFAULT_VERTICES: u64 = 10_000;
const DEFAULT_DEGREE: f64 = 10.0;
const DEFAULT_MAX_WEIGHT: u32 = 100;

/// Make a synthetic graph, the same at any rank and thread count
#[derive(Args)]
#[command(subcommand_value_name = "KIND", subcommand_help_heading = "Kinds")]
#[command(
    disable_help_subcommand = true,
    after_help = "Examples:
  mrbc generate kronecker --scale 20 --degree 16 -o kronecker.h5
  mrbc generate grid --rows 50 --cols 50 -o grid.mtx
  mpirun -n 4 mrbc generate random --vertices 1000000 --degree 8 --seed 7 -o random.h5"
)]
pub(super) struct GenerateArgs {
    #[command(subcommand)]
    kind: Kind,
}

#[derive(Subcommand)]
enum Kind {
    /// A power-law graph with Graph500's parameters; directed
    #[command(after_help = "Example:\n  mrbc generate kronecker --scale 20 --degree 16 -o k20.h5")]
    Kronecker {
        /// Make 2^S vertices
        #[arg(long, value_name = "S", default_value_t = 14)]
        scale: u32,
        /// Draw D arcs per vertex; repeats and self loops are then dropped
        #[arg(long, value_name = "D", default_value_t = 16)]
        degree: u32,
        #[command(flatten)]
        options: Options,
    },
    /// A rectangular lattice, numbered row by row; undirected
    #[command(after_help = "Example:\n  mrbc generate grid --rows 50 --cols 80 -o grid.h5")]
    Grid {
        /// The number of rows
        #[arg(long, value_name = "R", default_value_t = 100)]
        rows: u64,
        /// The number of columns
        #[arg(long, value_name = "C", default_value_t = 100)]
        cols: u64,
        #[command(flatten)]
        options: Options,
    },
    /// Distinct arcs chosen uniformly; directed
    #[command(after_help = "Example:\n  mrbc generate random --vertices 500 --arcs 4000 -o r.csv")]
    Random {
        #[command(flatten)]
        size: UniformSize,
        #[command(flatten)]
        options: Options,
    },
    /// A random directed acyclic graph with shuffled ids; weighted
    #[command(after_help = "Example:\n  mrbc generate dag --vertices 20000 --arcs 200000 -o d.h5")]
    Dag {
        #[command(flatten)]
        size: UniformSize,
        #[command(flatten)]
        options: Options,
    },
    /// Random points in the unit square, joined when close; undirected
    #[command(
        after_help = "Example:\n  mrbc generate geometric --vertices 5000 --degree 8 -o g.h5"
    )]
    Geometric {
        /// The number of vertices
        #[arg(long, value_name = "N", default_value_t = DEFAULT_VERTICES)]
        vertices: u64,
        /// The expected mean degree
        #[arg(long, value_name = "D", default_value_t = DEFAULT_DEGREE, value_parser = parse_degree)]
        degree: f64,
        #[command(flatten)]
        options: Options,
    },
}

#[derive(Args)]
struct UniformSize {
    /// The number of vertices
    #[arg(long, value_name = "N", default_value_t = DEFAULT_VERTICES)]
    vertices: u64,
    /// The number of arcs, or of edges if the graph is undirected
    #[arg(long, value_name = "M", visible_alias = "edges", conflicts_with = "degree")]
    arcs: Option<u64>,
    /// The mean number of arcs out of a vertex [default: 10, or as many as fit]
    #[arg(long, value_name = "D", value_parser = parse_degree)]
    degree: Option<f64>,
}

#[derive(Args)]
struct Options {
    /// The file to write: .h5 or .hdf5; an edge list (.txt, .el, .wel, .csv, .tsv); or .mtx
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The seed of every random choice
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Make a directed graph; a grid or geometric graph gets both arcs of each edge
    #[arg(long, conflicts_with = "undirected")]
    directed: bool,
    /// Make an undirected graph
    #[arg(long)]
    undirected: bool,
    /// Give each arc or edge a random whole weight
    #[arg(long)]
    weighted: bool,
    /// The largest weight; implies --weighted [default: 100]
    #[arg(long, value_name = "W", value_parser = value_parser!(u32).range(1..))]
    max_weight: Option<u32>,
    /// Give no weights, even to a DAG
    #[arg(long, conflicts_with_all = ["weighted", "max_weight"])]
    unweighted: bool,
}

pub(super) fn run(world: &World, args: &GenerateArgs) -> Result<()> {
    let (shape, options) = args.kind.shape()?;
    let recipe = options.recipe(shape);
    let output = GraphOutput::prepare(&world.comm, &options.output, &[])?;
    let graph = graph::generate(world, &recipe)?;
    log::info!("generated {}", describe(&graph));
    output.write(&world.comm, &graph)
}

impl Kind {
    fn shape(&self) -> Result<(Shape, &Options)> {
        Ok(match self {
            &Self::Kronecker { scale, degree, ref options } => {
                (Shape::Kronecker { scale, degree }, options)
            }
            &Self::Grid { rows, cols, ref options } => {
                (Shape::Grid { rows, columns: cols }, options)
            }
            Self::Random { size, options } => {
                let arcs_each = if options.undirected { 2.0 } else { 1.0 };
                let pairs = size.pairs(arcs_each, 1.0);
                (Shape::Random { vertices: size.vertices, pairs }, options)
            }
            Self::Dag { options, .. } if options.undirected => {
                return Err(Error::usage("a DAG is directed; try `generate random --undirected`"));
            }
            Self::Dag { size, options } => {
                (Shape::Dag { vertices: size.vertices, pairs: size.pairs(1.0, 0.5) }, options)
            }
            &Self::Geometric { vertices, degree, ref options } => {
                (Shape::Geometric { vertices, degree }, options)
            }
        })
    }
}

impl UniformSize {
    /// The pairs to join, if each is `arcs_each` arcs and at most `max_density` of all arcs fit.
    fn pairs(&self, arcs_each: f64, max_density: f64) -> u64 {
        let max_degree = self.vertices.saturating_sub(1) as f64 * max_density;
        let degree = self.degree.unwrap_or(DEFAULT_DEGREE.min(max_degree));
        self.arcs.unwrap_or((degree * self.vertices as f64 / arcs_each).round() as u64)
    }
}

impl Options {
    fn recipe(&self, shape: Shape) -> Recipe {
        let has_direction = !matches!(shape, Shape::Grid { .. } | Shape::Geometric { .. });
        let weighted = self.weighted || (matches!(shape, Shape::Dag { .. }) && !self.unweighted);
        Recipe {
            shape,
            directed: self.directed || (has_direction && !self.undirected),
            max_weight: self.max_weight.or(weighted.then_some(DEFAULT_MAX_WEIGHT)),
            seed: self.seed,
        }
    }
}

fn parse_degree(text: &str) -> Result<f64, &'static str> {
    let degree = text.parse().ok().filter(|degree: &f64| degree.is_finite() && *degree >= 0.0);
    degree.ok_or("expected a number, 0 or more")
}
