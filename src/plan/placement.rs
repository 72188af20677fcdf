//! Places the graph on the ranks: how many copies there are, and each copy's partition.

use std::borrow::Cow;

use super::Replicas;
use super::memory::Footprint;
use crate::comm::Comm;
use crate::engine::{Algorithm, Goal};
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::lanes::WIDEST;
use crate::partition::{Layout, Partition};
use crate::world::World;

/// A copy counts as fitting only with batches this wide. Narrower ones would lose what it gains.
const USUAL_WIDTH: usize = 16;

/// The ranks of this rank's replica, and this rank's block of their copy.
pub(super) fn place(
    world: &World,
    graph: &Graph,
    footprint: &Footprint,
) -> Result<(Comm, Partition)> {
    let comm = &world.comm;
    let group_ranks = comm.size() / replicas(footprint, comm.size());
    footprint.refuse_if_hopeless(group_ranks)?;
    let group = comm.split(comm.rank() / group_ranks);
    let copy = if group_ranks == comm.size() {
        Cow::Borrowed(graph)
    } else {
        Cow::Owned(graph.replicate(comm, &group))
    };
    let layout = match (footprint.goal, footprint.algorithm) {
        (goal, _) if goal.needs_totals_only() => Layout::Fast,
        (Goal::Tables(_), _) => Layout::Contiguous,
        (Goal::Scores(_), Algorithm::BreadthFirst) => Layout::FastWithProxies,
        (Goal::Scores(_), _) => Layout::Fast,
    };
    let partition = Partition::build(&group, &copy, layout, footprint.options.techniques);
    Ok((group, comm.agree(partition)?))
}

/// Source detection ignores the replicas.
pub(super) fn check_replicas(wanted: Replicas, ranks: usize, nearest: Option<usize>) -> Result<()> {
    match wanted {
        Replicas::Count(count) if nearest.is_none() && !ranks.is_multiple_of(count.get()) => {
            Err(Error::usage(format!(
                "`replicas={count}` does not divide the {ranks} ranks; choose a divisor, or auto"
            )))
        }
        _ => Ok(()),
    }
}

fn replicas(footprint: &Footprint, ranks: usize) -> usize {
    let wanted = footprint.options.replicas;
    if let Algorithm::Nearest(..) = footprint.algorithm {
        if wanted != Replicas::ONE {
            log::warn!("`replicas` is ignored: `nearest` is one batch, with nothing to share out");
        }
        return 1;
    }
    let mut divisors = (1..=ranks).rev().filter(|&replicas| ranks.is_multiple_of(replicas));
    let most = divisors.find(|replicas| footprint.fits(ranks / replicas, USUAL_WIDTH)).unwrap_or(1);
    match wanted {
        Replicas::Auto => most,
        Replicas::Count(count) => {
            if count.get() < most && footprint.sources >= WIDEST * most {
                log::info!("{most} copies of the graph would fit; `replicas=auto` would be faster");
            }
            count.get()
        }
    }
}

/// The weight of each own row as a target, or nothing if all are 1. A proxy is never a target.
pub(super) fn target_weights(partition: &Partition, targets: Option<&[(u64, f64)]>) -> Vec<f64> {
    let Some(targets) = targets else {
        let weight = |row| if partition.proxies.contains(&row) { 0.0 } else { 1.0 };
        let rows = if partition.proxies.is_empty() { 0 } else { partition.own_count as u32 };
        return (0..rows).map(weight).collect();
    };
    let mut weights = vec![0.0; partition.own_count];
    for &(vertex, weight) in targets {
        if let Some(row) = partition.own_row(vertex) {
            weights[row as usize] = weight;
        }
    }
    weights
}
