//! What a run will hold in memory on one rank. The same model refuses a run, picks its batch
//! width and replicas, and answers `mrbc info`.

use bytesize::ByteSize;

use super::survey::Survey;
use super::{Options, Replicas};
use crate::comm::Comm;
use crate::engine::{Goal, Limits, lanes_for};
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::partition::Partition;
use crate::technique::Technique;
use crate::world::{World, resident_bytes};

const MIB: f64 = (1 << 20) as f64;

/// The share of the budget that a choice may plan to use, since the model is an estimate.
const HEADROOM: f64 = 0.88;

/// Of the memory that planning frees, the allocator keeps about this share.
const KEPT_SHARE: f64 = 0.25;

/// Of the arcs that a breadth-first search visits, about this share is on a shortest path.
const TIGHT_SHARE: f64 = 0.35;

/// What a batch keeps for each vertex.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum State {
    /// A row of counts.
    Wavefront,
    /// Rows of distances and counts.
    Dag,
    /// Those, and a row of predecessors not yet heard.
    Weighted,
    /// A distance and a count for each source.
    Pipelined,
    /// So many nearest sources.
    Nearest(usize),
}

impl State {
    pub(super) fn has_lanes(self) -> bool {
        !matches!(self, Self::Pipelined | Self::Nearest(_))
    }
}

/// The size of the largest rank's part of a partition.
#[derive(Clone, Copy, Debug)]
pub(super) struct Share {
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

/// A batch's width, and the entries that a typical vertex sends in it.
#[derive(Clone, Copy, Debug)]
pub(super) struct BatchShape {
    pub(super) width: usize,
    pub(super) entries_a_vertex: f64,
}

impl BatchShape {
    /// Before a survey: the distances in a batch vary as they do in a small-world graph.
    pub(super) fn assumed(width: usize) -> Self {
        Self { width, entries_a_vertex: (width as f64).min(4.0) }
    }
}

pub(super) struct Footprint<'a> {
    pub(super) budget: f64,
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
        for row in graph.arcs.offsets.windows(2) {
            by_degree[(usize::BITS - (row[1] - row[0]).leading_zeros()) as usize] += 1;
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
        base + 80.0 * self.sources
            + partition
            + planning.max(running + KEPT_SHARE * planning)
            + 4.0 * MIB
    }

    /// Limits that cost no speed, or with `frugal` the least that will do.
    pub(super) fn limits(&self, share: Share, frugal: bool) -> Limits {
        let piece_bytes = if frugal { 64 << 10 } else { (16 << 10) * share.ranks.max(32) };
        let keeps_arcs = !frugal && !self.goal.needs_distances_only() && Technique::ArcLog.is_on();
        let logged_arcs = if keeps_arcs { share.arcs.max(4.0 * MIB) as usize } else { 0 };
        Limits { logged_arcs, piece_bytes }
    }

    /// Refuses, before anything is built, a run that would not fit even if it had no ghosts.
    pub(super) fn refuse_if_hopeless(&self, group_ranks: usize, options: &Options) -> Result<()> {
        let width = options.batch.map_or(1, usize::from).min(self.sources.max(1.0) as usize);
        let (share, narrowest) =
            (Share { ghosts: 0.0, ..self.expected_share(group_ranks) }, BatchShape::assumed(width));
        self.first_that_fits(share, &[narrowest], options).map(drop)
    }

    /// Whether a copy of the graph over `group_ranks` ranks would fit.
    pub(super) fn fits(&self, group_ranks: usize, batch: BatchShape) -> bool {
        let share = self.expected_share(group_ranks);
        self.peak(self.ranks, share, batch, self.limits(share, false)) <= HEADROOM * self.budget
    }

    /// The first of `batches` that fits, with its limits and its peak.
    pub(super) fn first_that_fits(
        &self,
        share: Share,
        batches: &[BatchShape],
        options: &Options,
    ) -> Result<(BatchShape, Limits, f64)> {
        let choices = batches.iter().flat_map(|&batch| {
            [false, true].map(|frugal| {
                let limits = self.limits(share, frugal);
                (batch, limits, self.peak(self.ranks, share, batch, limits))
            })
        });
        let least = choices.clone().min_by(|a, b| a.2.total_cmp(&b.2)).expect("there is a width");
        let roomy = choices.into_iter().find(|choice| choice.2 <= HEADROOM * self.budget);
        roomy
            .or((least.2 <= self.budget).then_some(least))
            .ok_or_else(|| self.refusal(least.2, least.0, options))
    }

    /// The refusal of a run that needs `needed` bytes a rank with its narrowest `batch`.
    fn refusal(&self, needed: f64, batch: BatchShape, options: &Options) -> Error {
        let fits = |&ranks: &usize| {
            let share = self.expected_share(ranks);
            self.peak(ranks, share, batch, self.limits(share, true)) <= HEADROOM * self.budget
        };
        let larger_jobs =
            std::iter::successors(Some(self.ranks + 1), |ranks| Some(ranks + 1 + ranks / 16));
        let advice = match larger_jobs.take_while(|&ranks| ranks <= 1 << 20).find(fits) {
            Some(ranks) => format!("it would fit on {ranks} ranks"),
            None => "no number of ranks would fit in so little".to_owned(),
        };
        let cure = match options.replicas {
            Replicas::Count(count) if count.get() > 1 => ", or lower --replicas",
            _ if options.batch.is_some() => ", or lower --batch",
            _ if self.threads > 1.0 => ", or lower --threads",
            _ => "",
        };
        Error::resources(format!(
            "this run needs {} a rank, and the budget is {}; {advice}. Or raise --memory{cure}",
            ByteSize(needed as u64),
            ByteSize(self.budget as u64),
        ))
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

    fn batch_bytes(&self, share: Share, batch: BatchShape, limits: Limits) -> f64 {
        let sources = batch.width as f64;
        let lanes = lanes_for(batch.width, self.weighted) as f64;
        let (row, mask) = (8.0 * lanes, (lanes / 8.0).ceil());
        let counts = if self.goal.needs_counts() { row * share.heads } else { 0.0 };
        let entries = batch.entries_a_vertex * (share.heads + share.ghosts);
        let logged_arcs = (TIGHT_SHARE * batch.entries_a_vertex * share.arcs)
            .min(limits.logged_arcs as f64 + 0.2 * share.arcs);
        let wavefront = counts
            + (2.0 * mask + 8.0) * share.own
            + 8.0 * share.heads
            + (4.0 + mask) * (entries + logged_arcs)
            + 8.0 * (0.4 * entries).min(0.5 * logged_arcs);

        let (state, received_a_lane) = match self.state {
            State::Nearest(count) => return (20.0 * count as f64 + 24.0) * share.own,
            State::Wavefront => (wavefront, 0.0),
            State::Weighted => {
                (wavefront + (2.0 * row + 48.0) * share.own + mask * share.arcs, 0.0)
            }
            State::Dag => ((2.0 * row + 48.0) * share.own + 16.0 * share.ghosts, 16.0),
            State::Pipelined => {
                let reached = share.heads + share.ghosts;
                (
                    (8.0 * sources + 64.0) * share.own
                        + sources * (8.0 * share.own + 8.0 * share.heads + 9.0 * reached),
                    16.0,
                )
            }
        };
        let (output, received_a_lane) = match self.goal {
            Goal::Scores(scoring) if scoring.edges => {
                (16.0 * share.arcs, f64::max(received_a_lane, 8.0))
            }
            Goal::Scores(_) => (16.0 * share.heads, received_a_lane),
            Goal::Tables(tables) => {
                let cell =
                    if self.weighted { 8.0 } else { 5.0 } + if tables.counts { 8.0 } else { 0.0 };
                let sets = 20.0 * share.own + 24.0 * (TIGHT_SHARE * share.arcs).max(share.heads);
                let (sets, received) =
                    if tables.predecessors { (sets, received_a_lane) } else { (0.0, 0.0) };
                (sources * (cell * share.own + sets), received)
            }
        };
        let buffers = if share.ranks > 1 { 4.0 * limits.piece_bytes as f64 } else { 0.0 };
        state + output + received_a_lane * sources * share.ghosts + buffers
    }
}
