//! Which programs make up each variant, and what a vertex carries from one to the next.

use super::accumulation::Accumulation;
use super::dag_apsp::DagApsp;
use super::directed_apsp::DirectedApsp;
use super::lenzen_peleg::LenzenPeleg;
use super::llt::Llt;
use super::model::{Network, Runner};
use super::paths::Table;
use super::pebble::PebbleApsp;
use super::renumbering::{IdBroadcast, Renumbering};
use super::{Algorithm, Variant, assumptions};
use crate::error::Result;

/// What this rank's vertices know at the end.
#[derive(Default)]
pub(super) struct Findings {
    pub(super) tables: Vec<Table>,
    /// BC(v) over ordered pairs.
    pub(super) betweenness: Option<Vec<f64>>,
    /// L, for a DAG.
    pub(super) longest_path: Option<u64>,
}

pub(super) fn run(
    runner: &mut Runner,
    network: &mut Network,
    variant: Variant,
) -> Result<Findings> {
    let n = variant.knows_n.then_some(runner.graph.vertex_count());
    match variant.algorithm {
        Algorithm::DirectedApsp { finalizer } => {
            directed(runner, network, n, finalizer, variant.betweenness)
        }
        Algorithm::DagApsp => dag(runner, network, n, variant.betweenness),
        Algorithm::LenzenPeleg { stops_early } => lenzen_peleg(runner, network, n, stops_early),
        Algorithm::Pebble => pebble(runner, network, variant.betweenness),
    }
}

/// Algorithms 3 and 5.
fn directed(
    runner: &mut Runner,
    network: &Network,
    n: Option<u64>,
    finalizer: bool,
    betweenness: bool,
) -> Result<Findings> {
    let mut apsp = network.at_each(|vertex| DirectedApsp::new(vertex, n, finalizer));
    runner.run("Directed-APSP", network, &mut apsp)?;
    let mut findings = Findings::default();
    if betweenness {
        runner.wait_until(apsp.iter().map(DirectedApsp::termination_round));
        let reversed = network.vertices.iter().zip(&apsp).map(|(vertex, apsp)| {
            Accumulation::reversing(vertex.id, &apsp.table, apsp.termination_round())
        });
        findings.betweenness = Some(accumulate(runner, network, reversed)?);
    }
    Ok(Findings { tables: apsp.into_iter().map(|apsp| apsp.table).collect(), ..findings })
}

/// Algorithms 7 and 8.
fn dag(
    runner: &mut Runner,
    network: &mut Network,
    n: Option<u64>,
    betweenness: bool,
) -> Result<Findings> {
    let vertex_counts = match n {
        Some(n) => vec![n; network.vertices.len()],
        None => renumber(runner, network)?,
    };

    // Step 2 sets the time to 0 as LLT ends. That is a barrier, and its round tells everyone L.
    let mut llt = network.at_each(Llt::new);
    let longest_path = runner.run("LLT", network, &mut llt)?;
    let levels = assumptions::levels_if_acyclic(runner.comm, runner.graph, &llt)?;

    let known = network.vertices.iter().zip(&vertex_counts);
    let apsp = known.clone().zip(levels);
    let mut apsp: Vec<_> = apsp.map(|((v, &n), level)| DagApsp::new(v, n, level)).collect();
    runner.run("dag-APSP", network, &mut apsp)?;
    assumptions::check_weights(runner.comm, runner.graph, apsp.iter().map(|apsp| &apsp.table))?;

    let mut findings = Findings { longest_path: Some(longest_path), ..Findings::default() };
    if betweenness {
        runner.wait_until(vertex_counts.iter().map(|n| n + longest_path));
        let reversed = known.zip(&apsp).map(|((vertex, n), apsp)| {
            Accumulation::reversing(vertex.id, &apsp.table, n + longest_path)
        });
        findings.betweenness = Some(accumulate(runner, network, reversed)?);
    }
    Ok(Findings { tables: apsp.into_iter().map(|apsp| apsp.table).collect(), ..findings })
}

/// Starts from the file's own ids, gives the vertices 1..n, and returns the n that each found.
fn renumber(runner: &mut Runner, network: &mut Network) -> Result<Vec<u64>> {
    for (index, vertex) in runner.graph.vertices.clone().zip(&mut network.vertices) {
        if let Some(id) = runner.graph.label(index).id() {
            vertex.id = id.abs_diff(i64::MIN);
        }
    }
    let mut broadcast = network.at_each(IdBroadcast::new);
    runner.run("id broadcast", network, &mut broadcast)?;
    runner.wait_until(broadcast.iter().map(|vertex| 2 * vertex.vertex_count()));

    let mut renumbering: Vec<_> = broadcast.into_iter().map(Renumbering::after).collect();
    runner.run("renumbering", network, &mut renumbering)?;
    for (vertex, renumbering) in network.vertices.iter_mut().zip(&renumbering) {
        vertex.id = renumbering.new_id.expect("the leader's tree spans a connected graph");
    }
    Ok(renumbering.iter().map(|vertex| vertex.vertex_count).collect())
}

fn lenzen_peleg(
    runner: &mut Runner,
    network: &Network,
    n: Option<u64>,
    stops_early: bool,
) -> Result<Findings> {
    let mut apsp = network.at_each(|vertex| LenzenPeleg::new(vertex, n, stops_early));
    runner.run("Lenzen-Peleg APSP", network, &mut apsp)?;
    Ok(Findings {
        tables: apsp.into_iter().map(|apsp| apsp.table).collect(),
        ..Findings::default()
    })
}

fn pebble(runner: &mut Runner, network: &Network, betweenness: bool) -> Result<Findings> {
    let mut apsp = network.at_each(PebbleApsp::new);
    runner.run("pebble APSP", network, &mut apsp)?;
    let mut findings = Findings::default();
    if betweenness {
        runner.wait_until(apsp.iter().map(PebbleApsp::termination_round));
        let programs = apsp.iter().map(PebbleApsp::accumulation);
        findings.betweenness = Some(accumulate(runner, network, programs)?);
    }
    Ok(Findings { tables: apsp.into_iter().map(PebbleApsp::into_table).collect(), ..findings })
}

fn accumulate<'a>(
    runner: &mut Runner,
    network: &Network,
    programs: impl Iterator<Item = Accumulation<'a>>,
) -> Result<Vec<f64>> {
    let mut programs: Vec<_> = programs.collect();
    runner.run("accumulation", network, &mut programs)?;
    Ok(programs.iter().map(Accumulation::betweenness).collect())
}
