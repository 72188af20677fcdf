//! `mrbc info`.

use bytesize::ByteSize;
use serde_json::{Map, Value, json};

use super::flags::{GraphArgs, RunArgs, ScoringArgs};
use super::progress::{counted, describe_layout};
use super::{messages, table};
use crate::comm::Comm;
use crate::error::{ErrorKind, Result};
use crate::formats::ReadOptions;
use crate::graph::Graph;
use crate::run;
use crate::world::World;

const EXAMPLES: &str = "\
Examples:
  mrbc info graph.txt
  mpirun -n 4 mrbc info web.h5 --sample 64 --threads 1 --json";

/// Size, degrees, direction, weights, and the memory that a run needs
///
/// The memory is the peak per rank of `mrbc bc` with the same launcher and flags.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct InfoArgs {
    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    graph: GraphArgs,
    #[command(flatten)]
    scoring: ScoringArgs,
    #[command(flatten)]
    running: RunArgs,
}

/// The same facts as lines for people, and as JSON.
#[derive(Default)]
struct Facts {
    text: String,
    json: Map<String, Value>,
}

impl Facts {
    fn add(&mut self, heading: &str, line: impl std::fmt::Display, key: &str, value: Value) {
        self.text += &format!("{heading:<13}{line}\n");
        self.json.insert(key.to_owned(), value);
    }
}

pub(super) fn run(world: &World, args: &InfoArgs) -> Result<()> {
    let (comm, reading) = (&world.comm, args.graph.options());
    let mut graph =
        args.graph.read_with(world, &ReadOptions { keep_weights: true, ..reading.clone() })?;
    let mut facts = Facts::default();
    describe_size(&graph, &mut facts);
    describe_degrees(comm, &graph, &mut facts);
    describe_weights(comm, &graph, reading.weighted, &mut facts);

    graph.arcs.weights.take_if(|_| !reading.weighted);
    let options = args.scoring.options(world, &graph, &args.running)?;
    match run::predict(world, &graph, &options) {
        Ok(plan) => {
            let (peak, layout) = (plan.predicted_peak_bytes, describe_layout(world.ranks(), &plan));
            let line =
                format!("{}, {} per batch", plan.algorithm.name(), counted(plan.width, "source"));
            facts.add("method", line, "batch", json!(plan.width));
            let line = format!("{} per rank at the peak of bc, on {layout}", ByteSize(peak));
            facts.add("memory", line, "predicted_peak_bytes", json!(peak));
        }
        Err(error) if error.kind() == ErrorKind::Resources => {
            facts.add(
                "memory",
                messages::with_flags(&error.to_string()),
                "predicted_peak_bytes",
                Value::Null,
            );
        }
        Err(error) => return Err(error.about(&args.graph.path)),
    }
    table::print(
        comm,
        &if args.json { format!("{:#}\n", Value::Object(facts.json)) } else { facts.text },
    )
}

fn describe_size(graph: &Graph, facts: &mut Facts) {
    let (vertices, arcs, directed) = (graph.vertex_count(), graph.arc_count(), graph.is_directed());
    facts.add("vertices", vertices, "vertices", json!(vertices));
    let line = if directed { arcs.to_string() } else { format!("{arcs} ({} edges)", arcs / 2) };
    facts.add("arcs", line, "arcs", json!(arcs));
    facts.add(
        "direction",
        if directed { "directed" } else { "undirected" },
        "directed",
        json!(directed),
    );
}

fn describe_degrees(comm: &Comm, graph: &Graph, facts: &mut Facts) {
    let outgoing: Vec<u64> = graph.arcs.degrees().map(|degree| degree as u64).collect();
    let mut incoming = vec![0; outgoing.len()];
    let heads = graph.arcs.heads.iter().map(|&head| (graph.blocks.owner(head), head));
    comm.route(heads, |_, head| incoming[(head - graph.vertices.start) as usize] += 1);

    let mean = graph.arc_count() as f64 / graph.vertex_count().max(1) as f64;
    for (heading, key, degrees) in
        [("out-degree", "out_degree", &outgoing), ("in-degree", "in_degree", &incoming)]
    {
        let max = comm.max(degrees.iter().copied().max().unwrap_or(0));
        let min = comm.min(degrees.iter().copied().min().unwrap_or(max));
        facts.add(
            heading,
            format!("{min} to {max}, mean {mean:.2}"),
            key,
            json!({"min": min, "max": max, "mean": mean}),
        );
    }
    let isolated =
        comm.sum(outgoing.iter().zip(&incoming).filter(|&(a, b)| a + b == 0).count() as u64);
    facts.add("isolated", isolated, "isolated_vertices", json!(isolated));
}

fn describe_weights(comm: &Comm, graph: &Graph, used: bool, facts: &mut Facts) {
    let Some(weights) = graph.arcs.weights.as_ref().filter(|_| graph.arc_count() > 0) else {
        return facts.add("weights", "none", "weights", Value::Null);
    };
    let over_all = |pick: fn(f64, f64) -> f64| {
        let ours = weights.iter().copied().fold(f64::NAN, pick);
        comm.gather(ours.to_bits()).into_iter().map(f64::from_bits).fold(f64::NAN, pick)
    };
    let (min, max) = (over_all(f64::min), over_all(f64::max));
    let unusable =
        comm.sum(
            weights.iter().filter(|&&weight| !(weight > 0.0 && weight.is_finite())).count() as u64
        );
    let note = match (unusable, used) {
        (0, true) => String::new(),
        (0, false) => ", ignored without --weighted".to_owned(),
        _ => format!(", of which {unusable} are missing or not positive, so cannot be lengths"),
    };
    facts.add(
        "weights",
        format!("{min} to {max}{note}"),
        "weights",
        json!({"min": min, "max": max, "unusable": unusable}),
    );
}
