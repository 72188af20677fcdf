//! The one choice of algorithm: what each needs, and how its batches are put together.
//!
//! To add one, write its [`Search`] with its `needs` and its lanes, and give it a variant here.

use std::sync::Arc;

use super::arithmetic::Rows;
use super::batch::{Batch, LoggedBatch};
use super::lone::{self, LoneBatch};
use super::one_source::{self, OneSource};
use super::precision::{LEAST_SINGLE_LANES, Precision, Singles, Stored};
use super::searches::breadth_first::{self, BreadthFirst};
use super::searches::detection::{self, Detection};
use super::searches::levels::{self, Levels};
use super::searches::positions::{self, Positions};
use super::searches::relax::{Relax, Timetable};
use super::searches::weighted::{self, Weighted};
use super::searches::{Needs, Search};
use super::sinks::Sums;
use super::task::{Goal, Task};
use super::worker::Setting;
use crate::lanes::{Counts, ForLanes, Kernel, WIDEST};
use crate::numbers::Wide;
use crate::technique::{Technique, Techniques};

/// When vertices send their entries. The scores are the same for both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Schedule {
    /// A vertex sends all of its entries of one distance together. This is much the faster.
    #[default]
    Packed,
    /// The paper's schedule: one entry per vertex and round, on the graph as given.
    Pipelined,
}

impl Schedule {
    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Packed => "packed",
            Self::Pipelined => "pipelined",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Algorithm {
    /// Unweighted and packed.
    BreadthFirst,
    /// The same where only distances are wanted: a [flood](super::flood), which keeps no log.
    Flood,
    /// Unweighted and pipelined: the paper's Directed-APSP.
    DirectedApsp,
    /// The paper's Weighted dag-APSP.
    Dag(Schedule),
    /// Any weighted graph.
    Weighted,
    /// (S, h, r)-detection of so many sources per vertex.
    Nearest(usize, Schedule),
    /// Sweeps of a [contraction hierarchy](crate::hierarchy), which has no rounds.
    Hierarchy,
}

impl Algorithm {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::BreadthFirst | Self::DirectedApsp | Self::Nearest(..) => "unweighted search",
            Self::Flood => "unweighted search for distances alone",
            Self::Dag(_) => "weighted DAG search by levels",
            Self::Weighted => "weighted search with cycles",
            Self::Hierarchy => "contraction hierarchy",
        }
    }

    /// The numbers of lanes that its rows come in. There are none if its sources are not lanes.
    pub(crate) fn lane_counts(self) -> &'static [usize] {
        match self {
            Self::BreadthFirst => breadth_first::LANES,
            Self::Weighted | Self::Dag(Schedule::Packed) => weighted::LANES,
            Self::Hierarchy => &[WIDEST],
            Self::Flood | Self::DirectedApsp | Self::Dag(_) | Self::Nearest(..) => &[],
        }
    }

    pub(crate) fn is_packed(self) -> bool {
        !self.lane_counts().is_empty()
    }

    pub(crate) fn uses_vectors(self) -> bool {
        self.is_packed() || self == Self::Flood
    }

    /// The lanes of the rows that hold a batch of `width` sources.
    pub(crate) fn lanes(self, width: usize) -> usize {
        let mut counts = self.lane_counts().iter().copied();
        counts.find(|&lanes| lanes >= width.min(WIDEST)).unwrap_or(1)
    }

    /// The cells per row of such a batch.
    pub(crate) fn groups(self, width: usize) -> usize {
        match self {
            Self::DirectedApsp | Self::Dag(Schedule::Pipelined) => width.next_power_of_two(),
            _ => 1,
        }
    }

    /// Whether it has [lone batches](lone), for a thread that has the whole graph to itself.
    pub(crate) fn has_lone_batches(self, goal: &Goal, techniques: Techniques) -> bool {
        self == Self::BreadthFirst && lone::serves(goal) && techniques.has(Technique::LoneBatches)
    }

    /// Whether lone batches of one source run on the [scalar kernel](one_source).
    pub(crate) fn has_scalar_kernel(goal: &Goal, techniques: Techniques) -> bool {
        one_source::serves(goal) && techniques.has(Technique::ScalarKernel)
    }

    /// The state of one batch of `width` sources.
    pub(crate) fn needs(self, width: usize, goal: &Goal) -> Needs {
        let (lanes, groups) = (self.lanes(width) as f64, self.groups(width) as f64);
        match self {
            Self::BreadthFirst => breadth_first::needs(lanes, goal),
            // The rest is in `flood_bytes`.
            Self::Flood => Needs { has_no_log: true, ..Needs::default() },
            Self::DirectedApsp => positions::needs(groups),
            Self::Dag(_) => levels::needs(groups, lanes),
            Self::Weighted => weighted::needs(lanes, goal),
            Self::Nearest(count, _) => detection::needs(count as f64),
            Self::Hierarchy => unreachable!("a hierarchy states its own memory"),
        }
    }
}

/// The precision that the batches of a task try first.
pub(super) fn first_precision(task: &Task, width: usize) -> Precision {
    let counts_follow = matches!(task.algorithm, Algorithm::BreadthFirst | Algorithm::Weighted);
    let has_lanes = task.algorithm.lanes(width) >= LEAST_SINGLE_LANES;
    if task.tries_small_counts && counts_follow && has_lanes {
        Precision::Single
    } else {
        Precision::Double
    }
}

/// The state for batches of up to `width` sources, whose scores go to `sums`. A packed batch
/// with wide counts holds one source.
pub(super) fn new_batch<'a>(
    task: &Task<'a>,
    width: usize,
    precision: Precision,
    sums: Option<Sums>,
) -> Box<dyn Batch + 'a> {
    let is_wide = precision == Precision::Wide;
    if let (1, true, Goal::Scores(scoring), Some(sums)) =
        (width, task.limits.is_lone, task.goal, &sums)
        && Algorithm::has_scalar_kernel(task.goal, task.techniques)
    {
        return Box::new(OneSource::new(task.partition, scoring, sums.clone(), is_wide));
    }
    let assembly = Assembly { task, width, precision, sums };
    if is_wide {
        assembly.run::<Wide>()
    } else if task.algorithm.is_packed() {
        task.kernel.dispatch(task.algorithm.lanes(width), assembly)
    } else {
        Kernel::dispatch_scalar(assembly)
    }
}

/// The one batch of source detection.
pub(super) fn new_detection<'a>(
    task: &Task<'a>,
    count: usize,
    schedule: Schedule,
) -> LoggedBatch<'a, u64> {
    let searches = task.slices.map_rows(|rows| {
        Box::new(Detection::new(task, rows, schedule, count)) as Box<dyn Search<u64>>
    });
    let setting = Setting {
        task: *task,
        phase: searches[0].phase(),
        lanes: usize::MAX,
        group_bits: 0,
        distances: None,
        counts: None,
        sums: None,
        dependencies: None,
    };
    LoggedBatch::new(setting, searches, count * size_of::<u64>(), None)
}

/// Puts a batch together once its type of row is known.
struct Assembly<'a, 'b> {
    task: &'b Task<'a>,
    width: usize,
    precision: Precision,
    sums: Option<Sums>,
}

impl<'a> ForLanes for Assembly<'a, '_> {
    type Output = Box<dyn Batch + 'a>;

    fn run<C: Counts>(self) -> Self::Output {
        if const { C::LANES >= LEAST_SINGLE_LANES } && self.precision == Precision::Single {
            self.with_counts::<C, Singles<C::Mask>>()
        } else {
            self.with_counts::<C, C>()
        }
    }
}

impl<'a> Assembly<'a, '_> {
    /// Only counts are stored as `S`. Distances, sums and quotients are never narrowed.
    fn with_counts<C: Counts, S: Stored<C>>(self) -> Box<dyn Batch + 'a> {
        let Self { task, width, sums, .. } = self;
        if let (true, Goal::Scores(scoring), Some(sums)) = (task.limits.is_lone, task.goal, &sums) {
            return Box::new(LoneBatch::<C, S>::new(task, scoring, sums.clone()));
        }
        let group_bits = task.algorithm.groups(width).ilog2();
        let searches = searches::<C>(task, group_bits);
        let phase = searches[0].phase();
        let has_distances = task.algorithm != Algorithm::BreadthFirst;
        let has_counts = task.goal.needs_counts() || phase.carries_counts;
        let known_bytes =
            if has_distances { size_of::<C::Lengths>() } else { size_of::<C::Mask>() };
        let setting = Setting {
            task: *task,
            phase,
            lanes: C::LANES,
            group_bits,
            distances: has_distances.then_some(&Rows::<C::Lengths, C::Lengths>::NEW),
            counts: has_counts.then_some(&Rows::<C, S>::NEW),
            sums: sums.is_some().then_some(&Rows::<C, C>::NEW),
            dependencies: sums.is_some().then_some(&Rows::<C, S>::NEW),
        };
        Box::new(LoggedBatch::new(setting, searches, known_bytes, sums))
    }
}

type BoxedSearch<'a, C> = Box<dyn Search<<C as Counts>::Mask> + 'a>;

/// The search of each slice. The conditions on `C` keep kernels that never run out of the build.
fn searches<'a, C: Counts>(task: &Task<'a>, group_bits: u32) -> Vec<BoxedSearch<'a, C>> {
    fn relax<'a, C: Counts>(
        task: &Task<'a>,
        group_bits: u32,
        timetable: impl Timetable<C::Mask> + 'a,
    ) -> BoxedSearch<'a, C> {
        Box::new(Relax::<C, _>::new(task, group_bits, timetable))
    }

    let slices = task.slices;
    if task.algorithm == Algorithm::BreadthFirst {
        slices.map_rows(|rows| Box::new(BreadthFirst::new(task, rows)) as BoxedSearch<C>)
    } else if const { !matches!(C::LANES, 1 | 16 | WIDEST) } {
        unreachable!("the other searches have no rows of {} lanes", C::LANES)
    } else if task.algorithm == Algorithm::Weighted {
        let tight = Arc::new(bytemuck::zeroed_vec(task.partition.heads.len()));
        slices.map_rows(|rows| {
            Box::new(Weighted::<C::Lengths>::new(task, rows, tight.clone())) as BoxedSearch<C>
        })
    } else if let Algorithm::Dag(_) = task.algorithm {
        let timetable = |rows| Levels::new(&task.levels[rows], group_bits);
        slices.map_rows(|rows| relax::<C>(task, group_bits, timetable(rows)))
    } else if const { C::LANES == 1 } {
        slices.map_rows(|rows| relax::<C>(task, group_bits, Positions::new(rows.len(), group_bits)))
    } else {
        unreachable!("a pipelined entry has one lane")
    }
}
