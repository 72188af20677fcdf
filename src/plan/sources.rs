//! Which vertices are sources and targets, and how much each pair counts.

use std::collections::{BTreeSet, HashMap, HashSet};

use bytesize::ByteSize;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::Options;
use crate::comm::Comm;
use crate::engine::Source;
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Graph, Label};
use crate::world::World;

/// What every rank holds for each source, over the lists that planning makes of them.
pub(super) const SOURCE_BYTES: u64 = 80;

/// The sources of a run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Sources {
    /// Every vertex, which gives the exact scores.
    #[default]
    All,
    /// The sum over these vertices, not scaled up. One that is listed twice counts once.
    Listed(Vec<Label>),
    /// Random vertices, scaled to an unbiased estimate of the exact scores.
    Sample {
        /// How many. All of them give the exact scores.
        count: u64,
        /// The same seed picks the same vertices at any rank count.
        seed: u64,
    },
    /// Random vertices until, with probability 1 − `delta`, every normalised score is within
    /// `epsilon` of the exact one. If that would take more than an exact run, the run is exact.
    Bounded {
        /// The error allowed, between 0 and 1.
        epsilon: f64,
        /// The chance of a larger one, between 0 and 1.
        delta: f64,
        /// The same seed draws the same vertices at any rank count.
        seed: u64,
    },
}

/// [`Sources`] as vertices. It is the same on every rank.
pub(crate) struct Selection {
    pub(crate) vertices: Vec<u64>,
    /// What the sum over the vertices is multiplied by.
    pub(crate) scale: f64,
    /// The weight of each of `vertices` as a source. `None` if all weigh 1.
    pub(crate) weights: Option<Vec<f64>>,
    /// The targets in ascending order, each with its weight. `None` if all are, with weight 1.
    pub(crate) targets: Option<Vec<(u64, f64)>>,
}

impl Sources {
    /// Whether this is a sample of a fixed size that leaves some vertices out.
    pub(crate) fn is_part_of(&self, graph: &Graph) -> bool {
        matches!(self, Self::Sample { count, .. } if *count < graph.vertex_count())
    }

    pub(crate) fn select(&self, world: &World, graph: &Graph) -> Result<Selection> {
        let vertex_count = graph.vertex_count();
        let count = match self {
            Self::All | Self::Bounded { .. } => vertex_count,
            Self::Listed(labels) => labels.len() as u64,
            Self::Sample { count, .. } => vertex_count.min(*count),
        };
        if count > u32::MAX.into() {
            return Err(Error::usage(format!("{count} sources are too many; use `sample`")));
        }
        if count * SOURCE_BYTES > world.memory_bytes {
            return Err(Error::resources(format!(
                "a list of {count} sources needs {} on every rank, and the budget is {}; use \
                 `sample`, or raise `memory`",
                ByteSize(count * SOURCE_BYTES),
                ByteSize(world.memory_bytes),
            )));
        }
        let vertices = match self {
            Self::Listed(labels) => listed(&world.comm, graph, labels, "source")?,
            Self::Sample { count: 0, .. } => return Err(Error::usage("a sample needs a source")),
            Self::Sample { seed, .. } if count < vertex_count => {
                return Ok(Selection::of_sample(sample(vertex_count, count, *seed), vertex_count));
            }
            _ => (0..vertex_count).collect(),
        };
        Ok(Selection::of(vertices))
    }
}

impl Selection {
    /// Each vertex is in a uniform sample with probability k / n, so n / k makes the sum unbiased.
    pub(crate) fn of_sample(vertices: Vec<u64>, vertex_count: u64) -> Self {
        Self { scale: vertex_count as f64 / vertices.len() as f64, ..Self::of(vertices) }
    }

    pub(crate) fn of(vertices: Vec<u64>) -> Self {
        Self { vertices, scale: 1.0, weights: None, targets: None }
    }

    /// The pairs that `options` ask for. A bounded sample counts as all vertices.
    pub(crate) fn new(world: &World, graph: &Graph, options: &Options) -> Result<Self> {
        options.sources.select(world, graph)?.with_targets(&world.comm, graph, options)
    }

    /// Adds the targets and the vertex weights of `options`.
    pub(crate) fn with_targets(
        mut self,
        comm: &Comm,
        graph: &Graph,
        options: &Options,
    ) -> Result<Self> {
        let targets = options.targets.as_ref().map(|labels| listed(comm, graph, labels, "target"));
        let targets = targets.transpose()?;
        let weigh = |vertices: Vec<u64>, weight: &dyn Fn(u64) -> f64| {
            let weighed = vertices.into_iter().map(|vertex| (vertex, weight(vertex)));
            weighed.filter(|&(_, weight)| weight > 0.0).collect::<Vec<_>>()
        };
        if let Some(labelled) = &options.vertex_weights {
            let weights = weights_by_vertex(comm, graph, labelled)?;
            let weight = |vertex| weights.get(&vertex).copied().unwrap_or(0.0);
            let mut sources = weigh(self.vertices, &weight);
            let mut targets = targets.unwrap_or_else(|| weights.keys().copied().collect());
            targets.sort_unstable();
            let mut targets = weigh(targets, &weight);
            self.scale *= rescale(&mut sources) * rescale(&mut targets);
            if !(self.scale.is_normal() && (self.scale * 2f64.powi(63)).is_finite()) {
                let problem =
                    "products of `vertex_weights` leave the range of f64; change their unit";
                return Err(Error::new(ErrorKind::Input, problem));
            }
            let (vertices, weights) = sources.into_iter().unzip();
            return Ok(Self { vertices, weights: Some(weights), targets: Some(targets), ..self });
        }
        if let Some(mut targets) = targets {
            targets.sort_unstable();
            self.targets = Some(weigh(targets, &|_| 1.0));
        }
        Ok(self)
    }

    /// The sources as the engine takes them, with no reductions.
    pub(crate) fn sources(&self, endpoints: bool) -> impl Iterator<Item = Source> {
        (0..).zip(&self.vertices).map(move |(index, &vertex)| {
            let weight = self.weights.as_ref().map_or(1.0, |weights| weights[index as usize]);
            let own_share = if endpoints { weight } else { 0.0 };
            Source { weight, own_share, index, ..Source::new(vertex) }
        })
    }
}

/// Divides `weights` by a power of two, which it returns, so that they add up to about 2^30.
///
/// Scores are summed in fixed point, with 63 bits before the point and 64 after it. No score then
/// exceeds 2^61, and the accuracy does not depend on the unit of the weights.
fn rescale(weights: &mut [(u64, f64)]) -> f64 {
    let Some(heaviest) = weights.iter().map(|&(_, weight)| weight).reduce(f64::max) else {
        return 1.0;
    };
    let total_in_heaviest: f64 = weights.iter().map(|&(_, weight)| weight / heaviest).sum();
    let unit = 2f64.powi((heaviest.log2() + total_in_heaviest.log2()).ceil() as i32 - 30);
    for (_, weight) in weights {
        *weight /= unit;
    }
    unit
}

fn weights_by_vertex(
    comm: &Comm,
    graph: &Graph,
    labelled: &[(Label, f64)],
) -> Result<HashMap<u64, f64>> {
    let labels: Vec<Label> = labelled.iter().map(|(label, _)| label.clone()).collect();
    let mut weights = HashMap::new();
    for ((label, weight), vertex) in labelled.iter().zip(graph.find(comm, &labels)) {
        let problem = match vertex {
            None => "is not a vertex of the graph",
            Some(_) if !(*weight >= 0.0 && weight.is_finite()) => {
                "needs a finite weight of 0 or more"
            }
            Some(vertex) if weights.insert(vertex, *weight).is_some() => "is listed twice",
            Some(_) => continue,
        };
        let problem = format!("in `vertex_weights`, {} {problem}", label.printable());
        return Err(Error::new(ErrorKind::Input, problem));
    }
    let unlisted = graph.vertex_count() - weights.len() as u64;
    if unlisted > 0 {
        log::info!(
            "{unlisted} of {} vertices have no weight listed, and weigh 0",
            graph.vertex_count()
        );
    }
    Ok(weights)
}

fn listed(comm: &Comm, graph: &Graph, labels: &[Label], role: &str) -> Result<Vec<u64>> {
    let found = labels.iter().zip(graph.find(comm, labels)).map(|(label, vertex)| {
        let problem = || format!("the {role} {} is not a vertex of the graph", label.printable());
        vertex.ok_or_else(|| Error::new(ErrorKind::Input, problem()))
    });
    let (mut vertices, mut seen) = (found.collect::<Result<Vec<u64>>>()?, HashSet::new());
    vertices.retain(|&vertex| seen.insert(vertex));
    if vertices.len() < labels.len() {
        log::warn!("{} repeated {role}s count once", labels.len() - vertices.len());
    }
    Ok(vertices)
}

/// Floyd's sampling, in ascending order. It uses the generator's raw output, which is fixed for
/// good, so that a seed in a paper or a checkpoint always means the same vertices.
fn sample(vertex_count: u64, count: u64, seed: u64) -> Vec<u64> {
    let mut random = Pcg64::seed_from_u64(seed);
    let mut chosen = BTreeSet::new();
    for last in vertex_count - count..vertex_count {
        if !chosen.insert(below(last + 1, &mut random)) {
            chosen.insert(last);
        }
    }
    chosen.into_iter().collect()
}

/// Endless draws with replacement, which a seed also fixes for good.
pub(crate) fn draws(vertex_count: u64, seed: u64) -> impl Iterator<Item = u64> {
    let mut random = Pcg64::seed_from_u64(seed);
    std::iter::repeat_with(move || below(vertex_count, &mut random))
}

fn below(end: u64, random: &mut Pcg64) -> u64 {
    ((u128::from(random.next_u64()) * u128::from(end)) >> 64) as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_subset_is_equally_likely() {
        let mut counts = HashMap::new();
        for seed in 0..20_000 {
            *counts.entry(sample(6, 3, seed)).or_insert(0) += 1;
        }
        assert_eq!(counts.len(), 20);
        assert!(counts.values().all(|count| (880..1120).contains(count)), "{counts:?}");
    }
}
