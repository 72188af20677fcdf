//! Decides whether a run sweeps a [hierarchy](crate::hierarchy), and builds one on every rank.

use std::sync::atomic::Ordering;

use super::Request;
use super::choice::is_shallow;
use crate::comm::Comm;
use crate::engine::{Algorithm, Goal, Schedule};
use crate::error::{Error, Result};
use crate::graph::{Adjacency, TieMargin};
use crate::hierarchy::{Allowance, GaveUp, Hierarchy, Measurer, Scorer, Sums};
use crate::lanes::WIDEST;
use crate::world::{World, resident_bytes};

/// A batch is unpacked once, at about the cost of one sweep, so it should have many. But threads
/// finish together only with several batches each, and a run can pause only between batches.
const MOST_SWEEPS_PER_BATCH: usize = 32;
const BATCHES_PER_THREAD: usize = 8;
const MOST_ARCS_SWEPT_PER_BATCH: usize = 1 << 26;
/// A run that fixes its batches gives the same bits on any layout, so it chooses as on this one.
const THREADS_OF_FIXED_BATCHES: usize = 2;
/// A vertex's share of a plain search from a source that the hierarchy declines.
const PLAIN_SEARCH_BYTES: u64 = 64;

/// One rank's copy of the whole graph and of its hierarchy.
pub(crate) struct Contracted {
    pub(crate) hierarchy: Hierarchy,
    pub(crate) graph: Adjacency,
    /// For every vertex.
    pub(crate) target_weights: Vec<f64>,
}

/// How the threads of a rank use the hierarchy.
pub(super) struct Sweeping {
    pub(super) width: usize,
    pub(super) in_flight: usize,
    pub(super) peak_bytes: u64,
}

/// The hierarchy, unless the `ordinary` algorithm is to run. The log then says why.
pub(super) fn attempt(
    world: &World,
    request: &Request,
    ordinary: Algorithm,
) -> Result<Option<(Contracted, Sweeping)>> {
    let Request { options, .. } = request;
    if !options.reduce || options.schedule != Schedule::Packed || request.sources.is_empty() {
        return Ok(None);
    }
    let outcome = match obstacle(&world.comm, request, ordinary) {
        Some(reason) => Err(reason.to_owned()),
        None => contract(world, request),
    };
    if world.comm.any(request.cancelled.load(Ordering::Relaxed)) {
        return Err(Error::cancelled());
    }
    Ok(outcome.inspect_err(|reason| log::info!("no hierarchy: {reason}")).ok())
}

/// What a hierarchy cannot do, or cannot do better.
fn obstacle(comm: &Comm, request: &Request, ordinary: Algorithm) -> Option<&'static str> {
    match (&request.goal, ordinary) {
        (_, Algorithm::Nearest(..)) => Some("it does not serve `nearest`"),
        (goal, _) if goal.reach().is_finite() => Some("it cannot stop at a given distance"),
        (Goal::Scores(scoring), _) if scoring.square_scale > 0.0 => {
            Some("`epsilon` needs each source's own dependencies")
        }
        (Goal::Tables(tables), _) if tables.predecessors => Some("it gives no `predecessors`"),
        (_, Algorithm::Dag(_)) => Some("a graph with no cycle is as quick without"),
        (goal, Algorithm::Flood) if is_shallow(comm, request.graph, goal) => {
            Some("distances in a graph of few rounds are as quick without")
        }
        _ => None,
    }
}

/// Every rank comes to the same outcome.
fn contract(world: &World, request: &Request) -> Result<(Contracted, Sweeping), String> {
    let (comm, &Request { graph, options, .. }) = (&world.comm, request);
    let threads = match options.batch {
        Some(_) => THREADS_OF_FIXED_BATCHES,
        None => comm.sum(world.threads() as u64) as usize,
    };
    let searches = request.sources.len() / threads;
    let (vertices, arcs) = (graph.vertex_count(), graph.arc_count());
    let room = |taken: u64| comm.min(world.memory_bytes.saturating_sub(resident_bytes() + taken));
    let bytes = room(16 * (vertices + arcs));
    let refusal = Allowance::check_size(vertices, arcs, graph.is_weighted(), searches, bytes).err();
    if let Some(reason) = comm.first(refusal.map(|reason| reason.to_string())) {
        return Err(reason);
    }

    let whole = graph.replicate(comm, &Comm::solo()).arcs;
    let mut target_weights = vec![f64::from(request.targets.is_none()); whole.row_count()];
    for &(vertex, weight) in request.targets.into_iter().flatten() {
        target_weights[vertex as usize] = weight;
    }
    let build = || {
        let allowance = Allowance::of_run(&whole, searches, bytes)?;
        let margin = request.margin.map_or_else(|| TieMargin::of(&whole), Ok);
        let margin = margin.map_err(GaveUp::NoMargin)?;
        Hierarchy::build(&whole, margin, &target_weights, &allowance, request.cancelled)
    };
    let built = build();
    if let Some(reason) = comm.first(built.as_ref().err().map(GaveUp::to_string)) {
        return Err(reason);
    }
    let hierarchy = built.map_err(|reason| reason.to_string())?;
    log::debug!("the hierarchy has {} arcs and shortcuts", hierarchy.arc_count());

    let width = width(request, &hierarchy, threads);
    let per_thread = PLAIN_SEARCH_BYTES * vertices
        + match &request.goal {
            Goal::Scores(scoring) => {
                Scorer::bytes(&hierarchy, Sums::of(scoring.edges, scoring.endpoints)) + 8 * arcs
            }
            Goal::Tables(tables) => {
                let count = usize::from(!tables.totals_only) + usize::from(tables.counts);
                let tile = (8 * count * width) as u64 * vertices;
                // The tile may be copied once more on its way to the file.
                Measurer::bytes(&hierarchy, count) + 2 * tile
            }
        };
    // The results, and the copy of them that a checkpoint takes.
    let results = 48 * if request.goal.scores_edges() { arcs } else { vertices };
    let in_flight = comm.min(world.threads() as u64).min(room(results) / per_thread);
    if in_flight == 0 {
        return Err(GaveUp::TooLarge.to_string());
    } else if in_flight < comm.min(world.threads() as u64) {
        log::info!("the memory budget leaves room for only {in_flight} of the threads to sweep");
    }
    let peak_bytes = comm.max(resident_bytes() + results + in_flight * per_thread);
    let sweeping = Sweeping { width, in_flight: in_flight as usize, peak_bytes };
    Ok((Contracted { hierarchy, graph: whole, target_weights }, sweeping))
}

/// The sources in a batch.
fn width(request: &Request, hierarchy: &Hierarchy, threads: usize) -> usize {
    match (request.options.batch, &request.goal) {
        (Some(width), _) => width.get().min(request.sources.len()),
        (None, Goal::Tables(_)) => WIDEST,
        (None, Goal::Scores(_)) => {
            let even = request.sources.len() / (WIDEST * threads * BATCHES_PER_THREAD);
            let prompt = MOST_ARCS_SWEPT_PER_BATCH / hierarchy.arc_count().max(1);
            WIDEST * even.min(prompt).clamp(1, MOST_SWEEPS_PER_BATCH)
        }
    }
}
