//! Whether a contraction is worth trying, and how much it may take. All is decided by counts, so
//! that every rank and every run decides alike.
//!
//! The unit of *work* is a link that the contraction reads, which takes about a nanosecond. The
//! other costs below are in that unit, per arc of the graph.

use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::xxh3_64;

use super::GaveUp;
use super::contraction::peak_bytes;
use crate::graph::Adjacency;

/// Building the hierarchy of a road network.
const BUILD: u64 = 600;
/// What even a failed attempt takes, besides the links that it reads.
const ATTEMPT: u64 = 100;
/// One ordinary search on a long graph with weights and without, and on any other with weights.
const LONG_WEIGHTED_SEARCH: u64 = 10;
const LONG_SEARCH: u64 = 2;
const WEIGHTED_SEARCH: u64 = 3;
/// Without weights, more arcs per vertex than this mean so many ties that shortcuts multiply.
const MOST_ARCS_PER_VERTEX: f64 = 3.5;
/// The vertices that one probe of [`is_long`] visits.
const BALL: usize = 2048;

/// What a contraction may take before it gives up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance {
    pub(super) work: u64,
    pub(super) bytes: u64,
    /// The links read in the search for one neighbour's witnesses.
    pub(super) witness_links: usize,
    /// Whether to give up as soon as the graph that is left grows.
    pub(super) stops_at_growth: bool,
}

impl Allowance {
    /// No limit but that on memory.
    pub(super) fn unlimited(bytes: u64) -> Self {
        // The limit on memory also keeps the numbers of arcs and triangles within 32 bits.
        let bytes = bytes.min(peak_bytes(0, 1 << 31, 0));
        Self { work: u64::MAX, bytes, witness_links: 4000, stops_at_growth: false }
    }

    /// Refuses by the counts alone, before any rank need hold the whole graph. `searches` is how
    /// many each thread would make without a hierarchy.
    pub(crate) fn check_size(
        vertices: u64,
        arcs: u64,
        is_weighted: bool,
        searches: usize,
        bytes: u64,
    ) -> Result<(), GaveUp> {
        let least_bytes = peak_bytes(vertices as usize, 2 * arcs as usize, arcs as usize / 2);
        if !is_weighted && arcs as f64 > MOST_ARCS_PER_VERTEX * vertices as f64 {
            Err(GaveUp::NotRoadLike)
        } else if half_of_long_run(searches, is_weighted) < BUILD || arcs == 0 {
            Err(GaveUp::FewSources)
        } else if least_bytes > Self::unlimited(bytes).bytes {
            Err(GaveUp::TooLarge)
        } else {
            Ok(())
        }
    }

    /// A long graph has small separators, so it either contracts well or shows in the first rounds
    /// that ties will not let it. It may take half of the run. Any other may waste a twentieth.
    pub(crate) fn of_run(graph: &Adjacency, searches: usize, bytes: u64) -> Result<Self, GaveUp> {
        let (arcs, is_weighted) = (graph.heads.len() as u64, graph.weights.is_some());
        Self::check_size(graph.row_count() as u64, arcs, is_weighted, searches, bytes)?;
        let work_per_arc = if is_long(graph) {
            half_of_long_run(searches, is_weighted)
        } else if is_weighted {
            let stake = searches as u64 * WEIGHTED_SEARCH / 20;
            stake.checked_sub(ATTEMPT).filter(|&left| left > ATTEMPT).ok_or(GaveUp::FewSources)?
        } else {
            return Err(GaveUp::NotRoadLike);
        };
        let work = work_per_arc.saturating_mul(arcs);
        Ok(Self { work, stops_at_growth: true, ..Self::unlimited(bytes) })
    }
}

fn half_of_long_run(searches: usize, is_weighted: bool) -> u64 {
    searches as u64 * if is_weighted { LONG_WEIGHTED_SEARCH } else { LONG_SEARCH } / 2
}

/// Whether most balls grow no faster than on a map, where one of radius r has a few r² vertices.
fn is_long(graph: &Adjacency) -> bool {
    let size = BALL.min(graph.row_count() / 2);
    let centres = (0..16u64).map(|probe| {
        graph.heads[(xxh3_64(&probe.to_le_bytes()) % graph.heads.len() as u64) as usize]
    });
    let radii = centres.filter_map(|centre| radius_of_ball(graph, centre, size));
    radii.take(3).filter(|radius| 8 * radius * radius >= size).count() >= 2
}

/// The hops within which `centre` reaches `size` vertices, if it ever does.
fn radius_of_ball(graph: &Adjacency, centre: u64, size: usize) -> Option<usize> {
    let mut seen = FxHashSet::from_iter([centre]);
    let mut queue = vec![(centre, 0)];
    let mut next = 0;
    while queue.len() < size {
        let &(tail, radius) = queue.get(next)?;
        let fresh = graph.row(tail as usize).iter().filter(|&&head| seen.insert(head));
        queue.extend(fresh.take(size).map(|&head| (head, radius + 1)));
        next += 1;
    }
    queue.last().map(|&(_, radius)| radius)
}
