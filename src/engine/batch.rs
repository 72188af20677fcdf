//! One thread's state for a batch of sources, with its program and row type hidden.

use super::accumulate::Backward;
use super::forward::Forward;
use super::program::ShortestPaths;
use super::rounds::Stepper;
use super::schedules::gates::Unseen;
use super::schedules::levels::Levels;
use super::schedules::positions::Positions;
use super::schedules::relax::Relax;
use super::schedules::wavefront::Wavefront;
use super::schedules::weighted::Weighted;
use super::solitary::Solitary;
use super::tally::Tally;
use super::{Counters, Goal, Method, Schedule, Source, Task, WIDEST, WIDTHS};
use crate::formats::results::Tile;
use crate::lanes::{Counts, ForLanes, Kernel};
use crate::numbers::{ExactSum, Wide};
use crate::technique::Technique;

pub(super) trait Batch: Send {
    /// Takes up `sources`, and returns their forward pass.
    fn start(&mut self, sources: &[Source]) -> &mut dyn Stepper;

    /// Whether a path count of the forward pass grew too large, on any rank.
    fn overflowed(&self) -> bool;

    /// The greatest distance that this rank has sent, if arcs have weights.
    fn farthest(&self) -> f64 {
        0.0
    }

    /// Starts the backward pass of the same `sources`, and returns any steps that it still needs.
    fn backward<'b>(&'b mut self, sources: &'b [Source]) -> Option<Box<dyn Stepper + 'b>>;

    fn fill_tile(&mut self, _sources: &[Source], _tile: &mut Tile) {}

    fn counters(&self) -> Counters;

    /// What the backward passes have added up so far.
    fn sums(&self) -> &[ExactSum];
}

/// Weighted rows come in fewer widths. The others would add half to the build and gain nothing.
const fn has_weighted_rows(lanes: usize) -> bool {
    matches!(lanes, 1 | 16 | WIDEST)
}

/// The lanes of the rows that hold a packed batch of `width` sources.
pub(crate) fn lanes_for(width: usize, weighted: bool) -> usize {
    let holds = |&lanes: &usize| lanes >= width && (!weighted || has_weighted_rows(lanes));
    WIDTHS.into_iter().find(holds).unwrap_or(WIDEST)
}

/// The state for batches of up to `width` sources.
pub(super) fn new<'a>(task: &Task<'a>, width: usize) -> Box<dyn Batch + 'a> {
    if let (Method::Hops, Schedule::Packed, Goal::Scores(scoring)) =
        (task.method, task.schedule, task.goal)
        && (width, task.partition.ranks) == (1, 1)
        && !scoring.edges
        && Technique::ScalarKernel.is_on()
    {
        return Box::new(Solitary::new(task.partition, scoring));
    }
    match task.is_pipelined() {
        true => Kernel::dispatch_scalar(Pipelined(task, width)),
        false => {
            task.kernel.dispatch(lanes_for(width, task.partition.weights.is_some()), Packed(task))
        }
    }
}

/// The state for batches whose counts overflow `f64`, of up to [`wide_width`] sources.
pub(super) fn new_wide<'a>(task: &Task<'a>, width: usize) -> Box<dyn Batch + 'a> {
    match task.is_pipelined() {
        true => Pipelined(task, width).run::<Wide>(),
        false => Packed(task).run::<Wide>(),
    }
}

pub(super) fn wide_width(task: &Task, width: usize) -> usize {
    if task.is_pipelined() { width } else { Wide::LANES }
}

impl Task<'_> {
    fn is_pipelined(&self) -> bool {
        self.schedule == Schedule::Pipelined && !matches!(self.method, Method::Weighted)
    }
}

/// All sources in the lanes of one row.
struct Packed<'a, 'b>(&'b Task<'a>);

impl<'a> ForLanes for Packed<'a, '_> {
    type Output = Box<dyn Batch + 'a>;

    fn run<C: Counts>(self) -> Self::Output {
        let task = self.0;
        if let Method::Hops = task.method {
            boxed(task, Wavefront::<C, _>::new(task, Unseen::new(task.partition)))
        } else if const { !has_weighted_rows(C::LANES) } {
            unreachable!("`lanes_for` never picks this width")
        } else if let Method::Dag { levels } = task.method {
            boxed(task, Relax::<C, _>::new(task, 1, Levels::new(levels, 1)))
        } else {
            boxed(task, Weighted::<C>::new(task))
        }
    }
}

/// So many sources, each in a group of its own.
struct Pipelined<'a, 'b>(&'b Task<'a>, usize);

impl<'a> ForLanes for Pipelined<'a, '_> {
    type Output = Box<dyn Batch + 'a>;

    fn run<C: Counts>(self) -> Self::Output {
        let Self(task, sources) = self;
        if let Method::Dag { levels } = task.method {
            return boxed(task, Relax::<C, _>::new(task, sources, Levels::new(levels, sources)));
        }
        let timetable = Positions::new(task.partition.own_count, sources);
        boxed(task, Relax::<C, _>::new(task, sources, timetable))
    }
}

fn boxed<'a, P: ShortestPaths + 'a>(task: &Task<'a>, program: P) -> Box<dyn Batch + 'a> {
    let (keeps_received, tally) = match task.goal {
        Goal::Scores(scoring) => {
            (P::REPLAYS_RECEIVED || scoring.edges, Some(Tally::new(scoring, task.partition)))
        }
        Goal::Tables(tables) => (P::REPLAYS_RECEIVED && tables.predecessors, None),
    };
    let forward = Forward::new(program, task.partition, task.limits, keeps_received);
    Box::new(State { forward, tally, tile_bytes: Vec::new(), goal: task.goal })
}

struct State<'a, P: ShortestPaths> {
    forward: Forward<'a, P>,
    tally: Option<Tally<'a, P::Counts>>,
    tile_bytes: Vec<i8>,
    goal: &'a Goal,
}

impl<P: ShortestPaths> Batch for State<'_, P> {
    fn start(&mut self, sources: &[Source]) -> &mut dyn Stepper {
        self.forward.program.restart(sources);
        self.forward.restart();
        &mut self.forward
    }

    fn overflowed(&self) -> bool {
        self.forward.clock.overflowed
    }

    fn farthest(&self) -> f64 {
        self.forward.program.farthest()
    }

    fn backward<'b>(&'b mut self, sources: &'b [Source]) -> Option<Box<dyn Stepper + 'b>> {
        Some(Box::new(Backward::new(&mut self.forward, self.tally.as_mut()?, sources)))
    }

    fn fill_tile(&mut self, sources: &[Source], tile: &mut Tile) {
        if let Goal::Tables(tables) = self.goal {
            self.forward.fill_tile(sources, tables, &mut self.tile_bytes, tile);
        }
    }

    fn counters(&self) -> Counters {
        self.forward.counters
    }

    fn sums(&self) -> &[ExactSum] {
        self.tally.as_ref().map_or(&[], |tally| &tally.sums)
    }
}
