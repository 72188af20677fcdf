//! `mrbc convert`.

use std::path::PathBuf;

use super::flags::GraphArgs;
use crate::error::Result;
use crate::formats::{GraphOutput, ReadOptions};
use crate::world::World;

/// Save any graph as HDF5, which loads fastest and which each rank reads only its slice of
#[derive(clap::Args)]
#[command(after_help = "The output keeps ids, names, direction and weights. \
With --weighted, weights that are not lengths are refused now. \
Of repeated arcs only the lightest is kept, so give --inverse-weights here and not later.

Examples:
  mrbc convert soc-Slashdot0902.txt.gz slashdot.h5
  mrbc convert friends.csv friends.h5 --undirected --weight-column minutes
  mrbc convert cells.h5ad cells.h5 --group obsp/connectivities --undirected")]
pub(super) struct ConvertArgs {
    #[command(flatten)]
    graph: GraphArgs,
    /// The file to write: .h5 or .hdf5; or else an edge list (.txt, .el, .wel, .csv, .tsv) or .mtx
    #[arg(value_name = "OUT.h5")]
    output: PathBuf,
}

pub(super) fn run(world: &World, args: &ConvertArgs) -> Result<()> {
    let output = GraphOutput::prepare(&world.comm, &args.output, &[&args.graph.path])?;
    let options = ReadOptions { keep_weights: true, ..args.graph.options() };
    output.write(&world.comm, &args.graph.read_with(world, &options)?)
}
