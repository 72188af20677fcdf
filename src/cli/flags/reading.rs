//! The flags that say how to read a graph, shared by every command that reads one.

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use serde_json::{Value, json};

use crate::error::Result;
use crate::formats::{Delimiter, Format, ReadOptions};
use crate::graph::Graph;
use crate::world::World;

#[derive(Args)]
pub(crate) struct GraphArgs {
    /// The graph file: plain, compressed, or in a zip or tar archive
    #[arg(value_name = "GRAPH")]
    pub(crate) path: PathBuf,
    /// Read the graph as directed, whatever the file says
    #[arg(long, conflicts_with = "undirected", help_heading = HEADING)]
    directed: bool,
    /// Read the graph as undirected, whatever the file says
    #[arg(long, help_heading = HEADING)]
    undirected: bool,
    /// Use the file's weights as lengths
    #[arg(long, help_heading = HEADING)]
    weighted: bool,
    /// The weights are strengths: a length is 1 / weight, and 0 is no arc. Implies --weighted
    #[arg(long, help_heading = HEADING)]
    inverse_weights: bool,
    /// Raise lengths from 0 up to X to X. Implies --weighted
    #[arg(long, value_name = "X", allow_negative_numbers = true, help_heading = HEADING)]
    min_weight: Option<f64>,
    /// The file's format [default: detected from its content and name]
    #[arg(long, value_name = "NAME", value_parser = format_parser(), help_heading = HEADING)]
    format: Option<Format>,
    /// What separates a table's fields: a character, tab or space [default: detected]
    #[arg(long, value_name = "CHAR", help_heading = HEADING)]
    delimiter: Option<Delimiter>,
    /// A table's first row names its columns
    #[arg(long, conflicts_with = "no_header", help_heading = HEADING)]
    header: bool,
    /// A table's first row is data
    #[arg(long, help_heading = HEADING)]
    no_header: bool,
    /// The column of each arc's tail: a header name, or a number from 1
    #[arg(long, value_name = "COLUMN", help_heading = HEADING)]
    source_column: Option<String>,
    /// The column of each arc's head
    #[arg(long, value_name = "COLUMN", help_heading = HEADING)]
    target_column: Option<String>,
    /// The column, or the GraphML, GEXF or GML attribute, of each arc's weight
    #[arg(long, value_name = "COLUMN", visible_alias = "weight-attribute", help_heading = HEADING)]
    weight_column: Option<String>,
    /// The group of an HDF5 file that holds the graph, such as obsp/connectivities
    #[arg(long, value_name = "PATH", help_heading = HEADING)]
    group: Option<String>,
}

const HEADING: &str = "Reading the graph";

fn format_parser() -> impl TypedValueParser<Value = Format> {
    let values = Format::NAMES.map(|(_, names)| PossibleValue::new(names[0]).aliases(&names[1..]));
    PossibleValuesParser::new(values).try_map(|name| name.parse::<Format>())
}

impl GraphArgs {
    pub(crate) fn options(&self) -> ReadOptions {
        ReadOptions {
            directed: (self.directed || self.undirected).then_some(self.directed),
            weighted: self.weighted || self.inverse_weights || self.min_weight.is_some(),
            inverse_weights: self.inverse_weights,
            min_weight: self.min_weight,
            delimiter: self.delimiter,
            header: (self.header || self.no_header).then_some(self.header),
            keep_weights: false,
            format: self.format,
            source_column: self.source_column.clone(),
            target_column: self.target_column.clone(),
            weight_column: self.weight_column.clone(),
            group: self.group.clone(),
        }
    }

    /// Adds what a result file records of these flags to `recorded`.
    pub(crate) fn record(&self, mut recorded: Value) -> Value {
        recorded["inverse_weights"] = json!(self.inverse_weights);
        recorded["min_weight"] = json!(self.min_weight);
        recorded
    }

    pub(crate) fn read(&self, world: &World) -> Result<Graph> {
        self.read_with(world, &self.options())
    }

    /// Reads the graph, and logs what was understood.
    pub(crate) fn read_with(&self, world: &World, options: &ReadOptions) -> Result<Graph> {
        let graph = Graph::read(world, &self.path, options)?;
        log::info!("read {}: {}", self.path.display(), describe(&graph));
        Ok(graph)
    }
}

/// The graph's size and kind, for the log.
pub(crate) fn describe(graph: &Graph) -> String {
    let (vertices, arcs) = (graph.vertex_count(), graph.arc_count());
    let weights = if graph.is_weighted() { "weighted" } else { "unweighted" };
    if graph.is_directed() {
        format!("{vertices} vertices, {arcs} arcs, directed, {weights}")
    } else {
        format!("{vertices} vertices, {} edges ({arcs} arcs), undirected, {weights}", arcs / 2)
    }
}
