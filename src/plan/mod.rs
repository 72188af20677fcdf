//! Everything between reading the graph and the first round: replicas, the partition, the method,
//! the order of the sources, and the widest batch that pays and fits.

mod batching;
mod memory;
mod options;
pub(crate) mod reduce;
mod replicas;
mod sources;
mod survey;
mod width;

use std::borrow::Cow;

use bytesize::ByteSize;

use crate::comm::Comm;
use crate::engine::{self, Goal, Kernel, Limits, Method, Schedule, Source, Task, WIDEST};
use crate::error::{Error, ErrorKind, Result};
use crate::graph::Graph;
use crate::partition::{Layout, Partition};
use crate::technique::Technique;
use crate::world::{World, peak_resident_bytes};

pub use options::{Options, Replicas};
pub(crate) use sources::Selection;
pub use sources::Sources;

use memory::{BatchShape, Footprint, Share, State};
use survey::Survey;

/// What to plan for.
pub(crate) struct Request<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) sources: Vec<Source>,
    pub(crate) goal: &'a Goal,
    pub(crate) options: &'a Options,
    /// Source detection, with this many sources a vertex.
    pub(crate) nearest: Option<usize>,
}

pub(crate) struct Plan {
    /// The ranks that hold this rank's copy of the graph. They are consecutive in the world.
    pub(crate) group: Comm,
    pub(crate) partition: Partition,
    /// Each `width` of them are a batch.
    pub(crate) sources: Vec<Source>,
    pub(crate) summary: Summary,
    method: Method,
    limits: Limits,
    lightest: f64,
}

/// The choices that a plan made.
#[derive(Clone, Copy)]
pub(crate) struct Summary {
    pub(crate) replicas: usize,
    pub(crate) threads: usize,
    pub(crate) schedule: Schedule,
    pub(crate) kernel: Kernel,
    pub(crate) method: &'static str,
    /// Whether the schedule makes a difference to the method.
    pub(crate) follows_schedule: bool,
    pub(crate) width: usize,
    /// After reductions and any checkpoint.
    pub(crate) searches: usize,
    pub(crate) predicted_peak_bytes: u64,
}

impl Plan {
    pub(crate) fn make(world: &World, request: Request) -> Result<Self> {
        let Request { graph, mut sources, goal, options, nearest } = request;
        let comm = &world.comm;
        let kernel = comm.agree(Kernel::select(options.simd))?.shared_by(comm);
        Technique::check_alike(comm)?;
        let lightest = lightest_weight(comm, graph)?;

        let state = first_guess_of_state(graph, options, nearest);
        let mut footprint = Footprint::new(world, graph, goal, state, sources.len());
        let replicas = replicas::count(&footprint, options, comm.size(), sources.len())?;
        footprint.refuse_if_hopeless(comm.size() / replicas, options)?;
        let group = comm.split(comm.rank() / (comm.size() / replicas));
        let copy = if replicas == 1 {
            Cow::Borrowed(graph)
        } else {
            Cow::Owned(graph.replicate(comm, &group))
        };

        let layout =
            if matches!(goal, Goal::Tables(_)) { Layout::Contiguous } else { Layout::Fast };
        let partition = comm.agree(Partition::build(&group, &copy, layout))?;
        let share = Share::of(comm, &partition);
        let method = choose_method(&group, &copy, &partition, footprint.limits(share, true));
        if let Method::Weighted = method {
            footprint.state = State::Weighted;
        }

        let threads = world.threads();
        let choice = width::Choice {
            state: footprint.state,
            goal,
            kernel,
            group: &group,
            sources: sources.len(),
            workers: threads * replicas,
        };
        let widths = choice.candidates(options.batch.map(usize::from));
        let mut shapes: Vec<_> = widths.into_iter().map(BatchShape::assumed).collect();
        let mut leads = Vec::new();
        if footprint.state.has_lanes()
            && sources.len() > 1
            && graph.arc_count() > 0
            && Technique::Clustering.is_on()
        {
            let survey = Survey::take(&group, &copy, &partition, &sources);
            let arrangement = batching::arrange(&group, &survey, may_stagger(&choice, options));
            sources = arrangement.order.iter().map(|&place| sources[place as usize]).collect();
            choice.rank(&mut shapes, &arrangement, share);
            leads = arrangement.leads;
        }
        let (shape, limits, peak) = footprint.first_that_fits(share, &shapes, options)?;
        batching::set_delays(&mut sources, &leads, shape.width);

        let summary = Summary {
            replicas,
            threads,
            schedule: options.schedule,
            kernel,
            method: method.name(),
            follows_schedule: footprint.state != State::Weighted,
            width: shape.width,
            searches: sources.len(),
            // Reading or the reductions may already have taken more than the rounds will.
            predicted_peak_bytes: comm.max(peak_resident_bytes()).max(peak as u64),
        };
        log::debug!("expecting a peak of {} a rank", ByteSize(summary.predicted_peak_bytes));
        Ok(Self { group, partition, sources, summary, method, limits, lightest })
    }

    pub(crate) fn task<'a>(&'a self, goal: &'a Goal) -> Task<'a> {
        let Summary { schedule, kernel, .. } = self.summary;
        let (partition, method) = (&self.partition, &self.method);
        Task {
            partition,
            method,
            goal,
            schedule,
            kernel,
            limits: self.limits,
            lightest: self.lightest,
        }
    }

    /// Which of the replicas this rank belongs to.
    pub(crate) fn replica(&self, world: &World) -> usize {
        world.rank() / self.group.size()
    }
}

/// Late starts add rounds, so a run that fixes its batches or is only one keeps τ = d + 1.
fn may_stagger(choice: &width::Choice, options: &Options) -> bool {
    let is_free = options.reduce && options.batch.is_none() && choice.sources > WIDEST;
    is_free
        && choice.state == State::Wavefront
        && choice.goal.max_hops().is_none()
        && Technique::Staggering.is_on()
}

/// A weighted graph is taken for a DAG, the smaller case, until its levels show otherwise.
fn first_guess_of_state(graph: &Graph, options: &Options, nearest: Option<usize>) -> State {
    match (nearest, options.schedule) {
        (Some(count), _) => State::Nearest(count),
        (None, Schedule::Pipelined) => State::Pipelined,
        (None, Schedule::Packed) if graph.is_weighted() => State::Dag,
        (None, Schedule::Packed) => State::Wavefront,
    }
}

/// Refuses weights so heavy that a path's length could overflow.
fn lightest_weight(comm: &Comm, graph: &Graph) -> Result<f64> {
    let weights = || graph.arcs.weights.iter().flatten().copied();
    let heaviest = comm.max_length(weights().fold(0.0, f64::max));
    if (2.0 * heaviest * graph.vertex_count() as f64).is_infinite() {
        let problem = format!(
            "the weight {heaviest:e} could overflow a path's length; scale the weights down"
        );
        return Err(Error::new(ErrorKind::Graph, problem));
    }
    Ok(comm.min_length(weights().fold(f64::INFINITY, f64::min)))
}

fn choose_method(group: &Comm, graph: &Graph, partition: &Partition, limits: Limits) -> Method {
    if !graph.is_weighted() {
        return Method::Hops;
    }
    let levels = graph.directed.then(|| engine::dag_levels(group, partition, limits)).flatten();
    levels.map_or(Method::Weighted, |levels| Method::Dag { levels })
}
