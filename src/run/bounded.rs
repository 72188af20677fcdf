//! A sample that stops itself, once every score is known well enough.
//!
//! Sources are drawn with replacement. For one score, let X be a source's term divided by n − 1, so
//! that 0 ≤ X ≤ 1, with mean μ. Fan's inequality says that exp(λξ − ψ(λ) ξ²) ≤ 1 + λξ for ξ ≥ −1
//! and 0 < λ < 1, where ψ(λ) = −ln(1 − λ) − λ. With ξ = X and with ξ = −X it makes exp(±λ Σ(X − μ)
//! − ψ(λ) ΣX²) a supermartingale, which by Ville's inequality ever passes 1 / p with a probability
//! of at most p. Over both signs, N scores and G values of λ, the mean of k draws is then, with
//! probability 1 − δ and for every k and every score at once, within
//!
//! ```text
//! r = min over λ of [ln(2NG / δ) + ψ(λ) ΣX²] / (λk)
//! ```
//!
//! of μ. So a run may look as often as it likes. It looks after whole stages only, because batching
//! reorders the sources, and a part of a stage is not a random sample.

use std::ops::Range;

use super::betweenness::{Run, Scores, pairs, scale, scaled};
use super::problem::Problem;
use super::summing::Summing;
use super::{Report, reducing};
use crate::error::Result;
use crate::graph::Graph;
use crate::lanes::WIDEST;
use crate::plan::{Options, Selection, Sources, Summary, draws};
use crate::world::World;

/// The G values of λ, each three quarters of the one before. The last suits some 10⁷ draws.
const LAMBDAS: i32 = 24;
const FIRST_LAMBDA: f64 = 0.95;

/// Each stage adds this share to the sample.
const STAGE_GROWTH: f64 = 0.15;

/// An exact run costs about as much as drawing this share of the vertices, since it has the
/// reductions and packs its batches better. An undirected graph reduces further.
fn exact_cost(graph: &Graph) -> f64 {
    if graph.directed { 0.5 } else { 0.25 }
}

/// The stages of a bounded sample. They depend on nothing but the graph's size and the options.
pub(super) struct Draws {
    epsilon: f64,
    seed: u64,
    /// ln(2NG / δ).
    confidence: f64,
    /// A normalised score is this many times a mean of X.
    stretch: f64,
    /// The size of the sample after each stage.
    stage_ends: Vec<usize>,
}

impl Draws {
    /// `None` unless the options ask for a bounded sample.
    pub(super) fn new(graph: &Graph, options: &Options) -> Option<Self> {
        let Sources::Bounded { epsilon, delta, seed } = options.sources else { return None };
        let n = graph.vertex_count() as f64;
        let scores = if options.edges { graph.arc_count() as f64 } else { n };
        let bounds = 2.0 * scores.max(1.0) * options.radii().len() as f64 * f64::from(LAMBDAS);
        let mut draws = Self {
            epsilon,
            seed,
            confidence: bounds.ln() - delta.ln(),
            stretch: n * (n - 1.0) / pairs(graph, options).max(1.0),
            stage_ends: Vec::new(),
        };
        // The first stage is the smallest sample that could meet the bound. No stage follows one
        // that would meet it even with every X at 1.
        let mut size = draws.stretch * draws.confidence / (FIRST_LAMBDA * epsilon);
        while n > 2.0 && size <= (exact_cost(graph) * n).min(f64::from(u32::MAX / 2)) {
            let end = (size.ceil() as usize).next_multiple_of(WIDEST);
            draws.stage_ends.push(end);
            if draws.error_bound(end, end as f64) <= epsilon {
                break;
            }
            size = end as f64 * (1.0 + STAGE_GROWTH);
        }
        Some(draws)
    }

    /// Whether even the smallest sample that could stop is cheaper than an exact run.
    pub(super) fn may_pay(&self) -> bool {
        !self.stage_ends.is_empty()
    }

    fn most(&self) -> usize {
        self.stage_ends.last().copied().unwrap_or(0)
    }

    /// Every draw that the run could need.
    pub(super) fn selection(
        &self,
        world: &World,
        graph: &Graph,
        options: &Options,
    ) -> Result<Selection> {
        let vertices = draws(graph.vertex_count(), self.seed).take(self.most()).collect();
        Selection::of(vertices).with_targets(&world.comm, graph, options)
    }

    /// The bound on normalised scores after `size` draws, if the greatest ΣX² is `squares`.
    fn error_bound(&self, size: usize, squares: f64) -> f64 {
        let radius = |step: i32| {
            let lambda = FIRST_LAMBDA * 0.75f64.powi(step);
            let psi = -(-lambda).ln_1p() - lambda;
            (self.confidence + psi * squares) / (lambda * size as f64)
        };
        self.stretch * (0..LAMBDAS).map(radius).fold(f64::INFINITY, f64::min)
    }

    /// The plan of the first stage.
    pub(super) fn predict(
        &self,
        world: &World,
        graph: &Graph,
        options: &Options,
    ) -> Result<Summary> {
        let problem = Problem::of_draws(graph, options, &self.selection(world, graph, options)?);
        let first_stage = problem.sources[..self.stage_ends[0]].to_vec();
        Ok(problem.plan(world, first_stage, &false.into())?.0.summary)
    }

    /// Samples until the bound holds. Returns `None` as soon as an exact run looks cheaper.
    pub(super) fn sample(
        &self,
        run: &mut Run,
        mut selection: Selection,
    ) -> Result<Option<(Scores, Report)>> {
        let Run { world, graph, options, .. } = *run;
        if !self.may_pay() || run.checkpoint.as_ref().is_some_and(|saved| saved.has_exact_sums()) {
            log::info!("an exact run is cheaper than a sample within `epsilon={}`", self.epsilon);
            return Ok(None);
        }
        if options.reduce {
            reducing::step_aside("`epsilon` needs each source's own dependencies");
        }
        let problem = Problem::of_draws(graph, options, &selection);
        let progress = run.resume(&problem)?;
        // The saved run has found the bound unmet after every stage but the last that it began.
        let begun = progress.done.iter().rposition(|&done| done).unwrap_or(0);
        let first = self.stage_ends.partition_point(|&end| end <= begun);
        let sources_of = |stage: Range<usize>| &problem.sources[stage];
        let (plan, mut sources) = problem.plan(
            world,
            progress.waiting(sources_of(0..self.stage_ends[first])),
            run.observer.cancelled(),
        )?;
        let mut summing = Summing::start(run, &problem, &plan, progress);

        for (stage, &size) in self.stage_ends.iter().enumerate().skip(first) {
            summing.run(run, sources, false)?;
            let squares = summing.greatest_square(run)?;
            let bound = self.error_bound(size, squares);
            run.observer.sampled(size, bound);
            if bound <= self.epsilon {
                summing.save(run)?;
                let (sums, report) = summing.finish(run, size)?;
                selection.vertices.truncate(size);
                selection.scale = graph.vertex_count() as f64 / size as f64;
                let columns = scaled(sums, scale(graph, options, &selection));
                return Ok(Some((Scores { columns, selection, error_bound: Some(bound) }, report)));
            }
            let squares_at_most = squares * self.most() as f64 / size as f64;
            if self.error_bound(self.most(), squares_at_most) > self.epsilon {
                break;
            }
            sources = plan.arrange(sources_of(size..self.stage_ends[stage + 1]).to_vec());
        }
        log::info!(
            "the sample would grow too large for `epsilon={}`, so the run is exact",
            self.epsilon
        );
        Ok(None)
    }
}
