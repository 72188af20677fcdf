//! The flags that say which scores to find, shared by `bc` and `info`.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::running::RunArgs;
use crate::error::{Error, Result};
use crate::formats::{read_vertex_list, read_vertex_weights};
use crate::graph::Graph;
use crate::plan::{Options, Sources};
use crate::world::World;

const DEFAULT_DELTA: f64 = 0.1;

#[derive(clap::Args)]
#[command(next_help_heading = "Scoring")]
pub(crate) struct ScoringArgs {
    /// Divide by the number of pairs, as networkx does by default
    #[arg(long, alias = "normalised")]
    normalized: bool,
    /// Count a path for its two ends as well
    #[arg(long)]
    endpoints: bool,
    /// Score edges instead of vertices
    #[arg(long)]
    edges: bool,
    /// Only pairs at distance at most C, in hops or weights. Each of several gets its own column
    #[arg(long, value_name = "C[,C...]", value_delimiter = ',', value_parser = parse_cutoff)]
    #[arg(allow_negative_numbers = true)]
    cutoff: Vec<Cutoff>,
    /// Only paths that end at these vertices: a file like that of --sources
    #[arg(long, value_name = "FILE")]
    targets: Option<PathBuf>,
    /// Count the pair (s, t) w(s) × w(t) times: a table of vertex and weight. Others weigh 0
    #[arg(long, value_name = "FILE")]
    vertex_weights: Option<PathBuf>,
    /// Sample until every normalised score is within E of the exact one, or run exactly if cheaper
    #[arg(long, value_name = "E", value_parser = parse_fraction, allow_negative_numbers = true)]
    #[arg(conflicts_with_all = ["sources", "sample", "vertex_weights"])]
    epsilon: Option<f64>,
    /// The chance that --epsilon is missed [default: 0.1]
    #[arg(long, value_name = "D", value_parser = parse_fraction, allow_negative_numbers = true)]
    #[arg(requires = "epsilon")]
    delta: Option<f64>,
}

/// A distance, and how the user typed it.
#[derive(Clone)]
struct Cutoff {
    distance: f64,
    text: String,
}

fn parse_cutoff(text: &str) -> Result<Cutoff, &'static str> {
    let distance = text.trim().parse().ok().filter(|&distance| distance >= 0.0);
    let distance = distance.ok_or("expected a distance of 0 or more; leave it out for no limit")?;
    Ok(Cutoff { distance, text: text.trim().to_owned() })
}

/// The `--cutoff` of `closeness` and `apsp`.
pub(crate) fn parse_one_cutoff(text: &str) -> Result<f64, &'static str> {
    if text.contains(',') {
        return Err("expected one distance; only bc takes several");
    }
    parse_cutoff(text).map(|cutoff| cutoff.distance)
}

fn parse_fraction(text: &str) -> Result<f64, &'static str> {
    let fraction = text.parse().ok().filter(|&fraction| fraction > 0.0 && fraction < 1.0);
    fraction.ok_or("expected a number between 0 and 1, such as 0.01")
}

impl ScoringArgs {
    /// Refuses what clap cannot, before the graph is read.
    pub(crate) fn check(&self) -> Result<()> {
        for (place, Cutoff { distance, text }) in self.cutoff.iter().enumerate() {
            if self.cutoff[..place].iter().any(|earlier| earlier.distance == *distance) {
                return Err(Error::usage(format!(
                    "--cutoff has {text} twice; give each radius once"
                )));
            }
        }
        Ok(())
    }

    /// The files that these flags read.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = &Path> {
        [&self.targets, &self.vertex_weights].into_iter().flatten().map(PathBuf::as_path)
    }

    pub(crate) fn options(
        &self,
        world: &World,
        graph: &Graph,
        running: &RunArgs,
    ) -> Result<Options> {
        let Self { normalized, endpoints, edges, .. } = *self;
        if edges && endpoints {
            log::info!(
                "--endpoints changes nothing here: an edge always counts the paths that end with it"
            );
        }
        let options = match self.epsilon {
            None => running.options(world, graph)?,
            Some(epsilon) => {
                let (delta, seed) = (self.delta.unwrap_or(DEFAULT_DELTA), running.seed());
                let sources = Sources::Bounded { epsilon, delta, seed };
                Options { sources, ..running.options_for_any_seed(world, graph)? }
            }
        };
        let targets = self.targets.as_ref().map(|path| read_vertex_list(world, graph, path));
        let weights =
            self.vertex_weights.as_ref().map(|path| read_vertex_weights(world, graph, path));
        Ok(Options {
            normalized,
            endpoints: endpoints && !edges,
            edges,
            cutoffs: self.cutoff.iter().map(|cutoff| cutoff.distance).collect(),
            targets: targets.transpose()?,
            vertex_weights: weights.transpose()?,
            ..options
        })
    }

    /// The name of each column of scores.
    pub(crate) fn column_names(&self) -> Vec<String> {
        if self.cutoff.len() < 2 {
            return vec!["betweenness".to_owned()];
        }
        self.cutoff.iter().map(|cutoff| format!("betweenness_{}", cutoff.text)).collect()
    }

    /// What a result file records of how its scores were found.
    pub(crate) fn recorded(
        &self,
        graph: &Graph,
        options: &Options,
        running: &RunArgs,
        error_bound: Option<f64>,
    ) -> Value {
        let name = |path: &Option<PathBuf>| path.as_ref().map(|path| path.display().to_string());
        let ours = json!({
            "normalized": options.normalized,
            "endpoints": options.endpoints,
            "edges": options.edges,
            "cutoff": Some(&options.cutoffs).filter(|cutoffs| !cutoffs.is_empty()),
            "targets": name(&self.targets),
            "vertex_weights": name(&self.vertex_weights),
            "epsilon": self.epsilon,
            "delta": self.epsilon.map(|_| self.delta.unwrap_or(DEFAULT_DELTA)),
            "error_bound": error_bound,
        });
        let mut recorded = running.recorded(graph, ours);
        if self.epsilon.is_some() {
            recorded["seed"] = json!(running.seed());
        }
        recorded
    }
}
