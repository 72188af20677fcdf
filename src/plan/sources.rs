//! Which vertices are sources.

use std::collections::{BTreeSet, HashSet};

use bytesize::ByteSize;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use crate::comm::Comm;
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
}

/// [`Sources`] as vertices. It is the same on every rank.
pub(crate) struct Selection {
    pub(crate) vertices: Vec<u64>,
    /// What the sum over the vertices is multiplied by.
    pub(crate) scale: f64,
}

impl Sources {
    pub(crate) fn select(&self, world: &World, graph: &Graph) -> Result<Selection> {
        let vertex_count = graph.vertex_count();
        let count = match self {
            Self::All => vertex_count,
            Self::Listed(labels) => labels.len() as u64,
            Self::Sample { count, .. } => vertex_count.min(*count),
        };
        if count > u32::MAX.into() {
            return Err(Error::usage(format!("{count} sources are too many; use --sample")));
        }
        if count * SOURCE_BYTES > world.memory_bytes {
            return Err(Error::resources(format!(
                "a list of {count} sources needs {} on every rank, and the budget is {}; use \
                 --sample, or raise --memory",
                ByteSize(count * SOURCE_BYTES),
                ByteSize(world.memory_bytes),
            )));
        }
        let vertices = match self {
            Self::Listed(labels) => listed(&world.comm, graph, labels)?,
            Self::Sample { count: 0, .. } => return Err(Error::usage("a sample needs a source")),
            Self::Sample { seed, .. } if count < vertex_count => {
                return Ok(Selection::of_sample(sample(vertex_count, count, *seed), vertex_count));
            }
            _ => (0..vertex_count).collect(),
        };
        Ok(Selection { vertices, scale: 1.0 })
    }
}

impl Selection {
    /// Each vertex is in a uniform sample with probability k / n, so n / k makes the sum unbiased.
    pub(crate) fn of_sample(vertices: Vec<u64>, vertex_count: u64) -> Self {
        Self { scale: vertex_count as f64 / vertices.len() as f64, vertices }
    }
}

fn listed(comm: &Comm, graph: &Graph, labels: &[Label]) -> Result<Vec<u64>> {
    let found = labels.iter().zip(graph.find(comm, labels)).map(|(label, vertex)| {
        let problem = || format!("the source {} is not a vertex of the graph", label.printable());
        vertex.ok_or_else(|| Error::new(ErrorKind::Input, problem()))
    });
    let (mut vertices, mut seen) = (found.collect::<Result<Vec<u64>>>()?, HashSet::new());
    vertices.retain(|&vertex| seen.insert(vertex));
    if vertices.len() < labels.len() {
        log::warn!("{} repeated sources count once", labels.len() - vertices.len());
    }
    Ok(vertices)
}

/// Floyd's sampling, in ascending order. It uses the generator's raw output, which is fixed for
/// good, so that a seed in a paper or a checkpoint always means the same vertices.
fn sample(vertex_count: u64, count: u64, seed: u64) -> Vec<u64> {
    let mut random = Pcg64::seed_from_u64(seed);
    let mut chosen = BTreeSet::new();
    for last in vertex_count - count..vertex_count {
        let vertex = (u128::from(random.next_u64()) * u128::from(last + 1)) >> 64;
        if !chosen.insert(vertex as u64) {
            chosen.insert(last);
        }
    }
    chosen.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    #[test]
    fn every_subset_is_equally_likely() {
        let mut counts = HashMap::new();
        (0..20_000).for_each(|seed| *counts.entry(sample(6, 3, seed)).or_insert(0) += 1);
        assert_eq!(counts.len(), 20);
        assert!(counts.values().all(|count| (880..1120).contains(count)), "{counts:?}");
    }
}
