//! What a run will hold in memory on one rank. The same model refuses a run, picks its batch
//! width and replicas, and answers `mrbc info`. Its figures are the sizes of the arrays it names.

mod batch;
mod fit;

use super::sources::SOURCE_BYTES;
use super::survey::Survey;
use crate::comm::Comm;
use crate::engine::{Goal, Limits};
use crate::graph::Graph;
use crate::partition::Partition;
use crate::world::{World, resident_bytes};

pub(super) use batch::{BatchShape, State};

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

pub(super) struct Footprint<'a> {
    budget: f64,
    pub(super) state: State,
    goal: &'a Goal,
    threads: f64,
    sources: f64,
    vertices: f64,
    arcs: f64,
    weighted: bool,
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
        state: State,
        sources: usize,
    ) -> Self {
        let comm = &world.comm;
        let mut by_degree = [0; usize::BITS as usize + 1];
        for degree in graph.arcs.degrees() {
            by_degree[(usize::BITS - degree.leading_zeros()) as usize] += 1;
        }
        let mut footprint = Self {
            budget: world.memory_bytes as f64,
            state,
            goal,
            threads: world.threads() as f64,
            sources: sources as f64,
            vertices: graph.vertex_count() as f64,
            arcs: graph.arc_count() as f64,
            weighted: graph.is_weighted(),
            by_degree: comm.sum_each(&by_degree),
            resident: comm.max(resident_bytes()) as f64,
            graph_share: 0.0,
            ranks: comm.size(),
        };
        footprint.graph_share = footprint.graph_bytes(comm.size()).min(footprint.resident);
        footprint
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

    /// The peak of a rank in a job of `job_ranks`.
    fn peak(&self, job_ranks: usize, share: Share, batch: BatchShape, limits: Limits) -> f64 {
        let (rows, weight_bytes) =
            (share.own + share.ghosts, if self.weighted { 8.0 } else { 0.0 });
        let subscriptions = if share.ranks > 1 { 8.0 * rows } else { 0.0 };
        let partition =
            (4.0 + weight_bytes) * share.arcs + 16.0 * rows + 4.0 * share.own + subscriptions;

        let copy = if share.ranks < job_ranks { self.graph_bytes(share.ranks) } else { 0.0 };
        let shuffled =
            if share.ranks > 1 { (4.0 + weight_bytes) * share.arcs + 28.0 * rows } else { 0.0 };
        let building = copy + shuffled + 32.0 * share.own;
        let profiles = 8.0 * self.sources * Survey::landmarks_for(self.sources as usize) as f64;
        let surveying = 4.0 * share.arcs + 20.0 * share.own + 10.0 * rows + profiles;
        let planning = building.max(surveying);
        let batches = (self.sources / batch.width as f64).ceil().min(self.threads);
        let running =
            batches * self.batch_bytes(share, batch, limits) + self.result_bytes(job_ranks);

        let base = self.resident - self.graph_share
            + self.graph_share * self.ranks as f64 / job_ranks as f64;
        base + SOURCE_BYTES as f64 * self.sources
            + partition
            + planning.max(running + KEPT_SHARE * planning)
            + 4.0 * MIB
    }

    fn graph_bytes(&self, ranks: usize) -> f64 {
        (8.0 * self.vertices + if self.weighted { 16.0 } else { 8.0 } * self.arcs) / ranks as f64
    }

    fn result_bytes(&self, job_ranks: usize) -> f64 {
        match self.goal {
            Goal::Scores(scoring) => {
                24.0 * if scoring.edges { self.arcs } else { self.vertices } / job_ranks as f64
            }
            Goal::Tables(_) => 0.0,
        }
    }
}
