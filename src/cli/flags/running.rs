//! The flags that say how to run the engine, shared by `bc`, `closeness`, `apsp` and `info`.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::one_of;
use crate::engine::Schedule;
use crate::error::Result;
use crate::formats::read_vertex_list;
use crate::graph::Graph;
use crate::plan::{Options, Replicas, Sources};
use crate::technique::Techniques;
use crate::world::World;

#[derive(clap::Args)]
#[command(next_help_heading = "Running")]
pub(crate) struct RunArgs {
    /// Only these sources: a file with one id or name per line
    #[arg(long, value_name = "FILE", conflicts_with = "sample")]
    sources: Option<PathBuf>,
    /// Only K random sources
    #[arg(long, value_name = "K")]
    sample: Option<NonZeroU64>,
    /// The seed of --sample and --epsilon [default: 1]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// packed is the faster; pipelined is the paper's schedule, on the graph as given
    #[arg(long, default_value = "packed")]
    #[arg(value_parser = one_of([Schedule::Packed, Schedule::Pipelined], Schedule::name))]
    schedule: Schedule,
    /// Sources in a batch, at most 64 when packed or 512 for hops alone [default: chosen from the graph and the memory]
    #[arg(long, value_name = "K")]
    batch: Option<NonZeroUsize>,
    /// Copies of the graph that share out the sources; auto takes the most that fit
    #[arg(long, value_name = "R|auto", default_value = "1", value_parser = parse_replicas)]
    replicas: Replicas,
    /// Run every source on the graph as given: no exact reductions, hierarchy or staggered starts
    #[arg(long)]
    no_reduce: bool,
}

fn parse_replicas(text: &str) -> Result<Replicas, &'static str> {
    match text {
        "auto" => Ok(Replicas::Auto),
        _ => text.parse().map(Replicas::Count).map_err(|_| "expected a positive number, or auto"),
    }
}

impl RunArgs {
    /// The files that the run reads, and that no output may replace.
    pub(crate) fn inputs<'a>(&'a self, graph: &'a Path) -> Vec<&'a Path> {
        [graph].into_iter().chain(self.sources.as_deref()).collect()
    }

    pub(super) fn seed(&self) -> u64 {
        self.seed.unwrap_or(1)
    }

    pub(crate) fn options(&self, world: &World, graph: &Graph) -> Result<Options> {
        if self.seed.is_some() && self.sample.is_none() {
            log::warn!("--seed is ignored, because nothing is drawn at random without --sample");
        }
        self.options_for_any_seed(world, graph)
    }

    /// The same for a caller that has its own use for the seed.
    pub(super) fn options_for_any_seed(&self, world: &World, graph: &Graph) -> Result<Options> {
        let sources = match (&self.sources, self.sample) {
            (Some(path), _) => Sources::Listed(read_vertex_list(world, graph, path)?),
            (None, Some(count)) => Sources::Sample { count: count.get(), seed: self.seed() },
            (None, None) => Sources::All,
        };
        let Self { schedule, batch, replicas, no_reduce, .. } = *self;
        let without = std::env::var("MRBC_WITHOUT").unwrap_or_default();
        let techniques = Techniques::without(&world.comm, &without)?;
        Ok(Options {
            sources,
            schedule,
            batch,
            replicas,
            reduce: !no_reduce,
            techniques,
            ..Options::default()
        })
    }

    /// What a result file records of these flags and of the command's own, which are in `more`.
    pub(crate) fn recorded(&self, graph: &Graph, mut more: Value) -> Value {
        more["directed"] = json!(graph.is_directed());
        more["weighted"] = json!(graph.is_weighted());
        more["sources"] = json!(self.sources.as_ref().map(|path| path.to_string_lossy()));
        more["sample"] = json!(self.sample);
        more["seed"] = json!(self.sample.map(|_| self.seed()));
        more["schedule"] = json!(self.schedule.name());
        more
    }
}
