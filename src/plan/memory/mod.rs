//! What a run will hold in memory on one rank. The same model refuses a run, picks the shape of
//! its batches and its replicas, and answers `mrbc info`. Its figures are the sizes of the arrays
//! that it names, and each algorithm states its own.

mod batch;
mod fit;

use super::Options;
use super::sources::SOURCE_BYTES;
use super::survey::Survey;
use crate::comm::Comm;
use crate::engine::{Algorithm, Goal, Limits};
use crate::graph::{Graph, Totals};
use crate::partition::{Partition, PartitionSize};
use crate::world::{World, resident_bytes};

pub(super) use batch::Shape;

const MIB: f64 = (1 << 20) as f64;

/// Of the memory that planning frees, the allocator keeps about this share.
const KEPT_SHARE: f64 = 0.25;

/// The size of the largest rank's part of a partition.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Share {
    pub(super) ranks: usize,
    pub(super) own: f64,
    /// The own vertices that have an incoming arc. The others' state is never touched.
    pub(super) heads: f64,
    pub(super) ghosts: f64,
    pub(super) arcs: f64,
}

impl Share {
    pub(super) fn of(world: &Comm, partition: &Partition) -> Self {
        let largest = |count: usize| world.max(count as u64) as f64;
        Self {
            ranks: partition.ranks,
            own: largest(partition.own_count),
            heads: largest(partition.head_count),
            ghosts: largest(partition.vertices.len() - partition.own_count),
            arcs: largest(partition.heads.len()),
        }
    }
}

/// A run, as far as it is known before the graph is partitioned.
pub(super) struct Footprint<'a> {
    pub(super) algorithm: Algorithm,
    pub(super) goal: &'a Goal,
    pub(super) options: &'a Options,
    pub(super) threads: usize,
    pub(super) sources: usize,
    pub(super) is_weighted: bool,
    is_directed: bool,
    budget: f64,
    vertices: f64,
    arcs: f64,
    /// How many vertices have an out-degree of each number of bits.
    by_degree: Vec<u64>,
    /// What the fullest rank holds now, and how much of that is its share of the graph.
    resident: f64,
    graph_share: f64,
    ranks: usize,
}

impl<'a> Footprint<'a> {
    pub(super) fn new(
        world: &World,
        graph: &Graph,
        goal: &'a Goal,
        algorithm: Algorithm,
        sources: usize,
        options: &'a Options,
    ) -> Self {
        let comm = &world.comm;
        let mut by_degree = [0; usize::BITS as usize + 1];
        for degree in graph.arcs.degrees() {
            by_degree[(usize::BITS - degree.leading_zeros()) as usize] += 1;
        }
        let mut footprint = Self {
            algorithm,
            goal,
            options,
            threads: world.threads(),
            sources,
            is_weighted: graph.is_weighted(),
            is_directed: graph.directed,
            budget: world.memory_bytes as f64,
            vertices: graph.vertex_count() as f64,
            arcs: graph.arc_count() as f64,
            by_degree: comm.sum_each(&by_degree),
            resident: comm.max(resident_bytes()) as f64,
            graph_share: 0.0,
            ranks: comm.size(),
        };
        footprint.graph_share = footprint.graph_bytes(comm.size()).min(footprint.resident);
        footprint
    }

    /// The landmarks of the survey: as many as pay, unless the sources' profiles would then take a
    /// large part of the budget.
    pub(super) fn landmarks(&self) -> usize {
        let (fewest, mut landmarks) =
            (Survey::landmarks_for(1), Survey::landmarks_for(self.sources));
        while landmarks > fewest && self.profile_bytes(landmarks) > self.budget / 8.0 {
            landmarks /= 2;
        }
        landmarks
    }

    fn profile_bytes(&self, landmarks: usize) -> f64 {
        (8 * self.sources * landmarks) as f64
    }

    /// More than the greatest out-degree, and at most twice as much.
    fn degree_bound(&self) -> f64 {
        2f64.powi(self.by_degree.iter().rposition(|&count| count > 0).unwrap_or(0) as i32)
    }

    /// A guess at the rounds of a search, before any survey. Hubs make a graph shallow.
    pub(super) fn guess_rounds(&self) -> f64 {
        let has_hubs = self.degree_bound() * self.vertices > 32.0 * self.arcs;
        if has_hubs { 16.0 } else { self.vertices.sqrt().max(1.0) }
    }

    /// The part of each of `ranks` ranks, if the arcs' ends were scattered at random.
    fn expected_share(&self, ranks: usize) -> Share {
        let elsewhere = 1.0 - 1.0 / ranks as f64;
        let ghosts_of = |(bits, &count): (i32, &u64)| {
            let degree = (0.7 * 2f64.powi(bits)).floor();
            count as f64 * elsewhere * (1.0 - elsewhere.powf(degree))
        };
        let (own, arcs) = (self.vertices / ranks as f64, self.arcs / ranks as f64);
        let heads = own * (1.0 - self.by_degree[0] as f64 / self.vertices.max(1.0)).max(0.5);
        Share { ranks, own, heads, ghosts: (0..).zip(&self.by_degree).map(ghosts_of).sum(), arcs }
    }

    /// A part that the largest rank's is very unlikely to exceed. Advice is based on this.
    fn generous_share(&self, ranks: usize) -> Share {
        let expected = self.expected_share(ranks);
        if ranks == 1 {
            return Share { heads: expected.own, ..expected };
        }
        let own = (1.4 * expected.own).min(self.vertices);
        let hub = self.degree_bound().min(self.vertices);
        let arcs = (1.3 * expected.arcs + hub).min(self.arcs);
        let ghosts = (1.3 * expected.ghosts + hub).min(self.vertices);
        Share { ranks, own, heads: own, ghosts, arcs }
    }

    /// The peak of a rank in a job of `job_ranks`.
    fn peak(&self, job_ranks: usize, share: Share, shape: Shape, limits: Limits) -> f64 {
        let rows = share.own + share.ghosts;
        let Share { ranks, own, ghosts, arcs, .. } = share;
        let partition = PartitionSize { ranks, own, ghosts, arcs, weighted: self.is_weighted };
        let copy = if ranks < job_ranks { self.graph_bytes(ranks) } else { 0.0 };
        let building = copy + partition.building_bytes(self.threads);
        let profiles = self.profile_bytes(self.landmarks());
        let surveying = 4.0 * share.arcs + 20.0 * share.own + 10.0 * rows + profiles;
        let planning = building.max(surveying);
        let batches = shape.in_flight as f64 * self.batch_bytes(share, shape, limits);
        let running = batches + self.result_bytes(job_ranks);

        let base = self.resident - self.graph_share
            + self.graph_share * self.ranks as f64 / job_ranks as f64;
        base + (SOURCE_BYTES * self.sources as u64) as f64
            + partition.bytes()
            + planning.max(running + KEPT_SHARE * planning)
            + 4.0 * MIB
    }

    fn graph_bytes(&self, ranks: usize) -> f64 {
        let arc_bytes = if self.is_weighted { 16.0 } else { 8.0 };
        (8.0 * self.vertices + arc_bytes * self.arcs) / ranks as f64
    }

    /// The sums in the graph's order. The scores are made of them once the batches are gone.
    fn result_bytes(&self, job_ranks: usize) -> f64 {
        if self.goal.needs_totals_only() {
            // This rank's part of every source's totals, and the whole of some.
            return (size_of::<Totals>() * (self.sources + 2 * self.sources / job_ranks)) as f64;
        }
        let Goal::Scores(scoring) = self.goal else { return 0.0 };
        let edges = if self.is_directed { self.arcs } else { self.arcs / 2.0 };
        let scores = if scoring.edges { edges } else { self.vertices };
        16.0 * scores * scoring.columns() as f64 / job_ranks as f64
    }
}
