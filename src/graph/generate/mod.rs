//! Synthetic graphs, the same at any rank and thread count.
//!
//! Every kind is a list of items (draws, vertices or points), each of which gives its arcs without
//! regard to the others. The ranks share out the items, so each holds only its part of the graph.

mod geometric;
mod kronecker;
mod random;
mod uniform;

use std::ops::Range;

use rayon::prelude::*;

use super::{Arc, Assembly, Blocks, Graph, Labels, MAX_VERTICES, Orientation, Size};
use crate::error::{Error, Result};
use crate::world::World;
use random::{Draws, Purpose};

/// The items that a thread takes at a time.
const TASK_ITEMS: u64 = 1 << 12;

/// All that decides a generated graph.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Recipe {
    pub(crate) shape: Shape,
    /// A directed grid or geometric graph has both arcs of each edge.
    pub(crate) directed: bool,
    /// Weights are whole numbers from 1 to this.
    pub(crate) max_weight: Option<u32>,
    pub(crate) seed: u64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Shape {
    /// 2^`scale` vertices, and `degree` draws for each, some of them repeats and loops.
    Kronecker {
        scale: u32,
        degree: u32,
    },
    Grid {
        rows: u64,
        columns: u64,
    },
    /// Exactly `pairs` arcs, or edges if the graph is undirected.
    Random {
        vertices: u64,
        pairs: u64,
    },
    Dag {
        vertices: u64,
        pairs: u64,
    },
    /// `degree` is the expected mean.
    Geometric {
        vertices: u64,
        degree: f64,
    },
}

/// Makes the graph of `recipe`, with ids from 0.
pub(crate) fn generate(world: &World, recipe: &Recipe) -> Result<Graph> {
    let (comm, size, seed) = (&world.comm, recipe.size()?, recipe.seed);
    size.check_fits(world)?;
    let blocks = Blocks::even(size.vertices, comm.size());
    let mut assembly = Assembly::new(world, blocks, recipe.orientation(), size.weighted)?;
    let share = |items| Blocks::even(items, comm.size()).range(comm.rank());
    match recipe.shape {
        Shape::Kronecker { scale, degree } => {
            let draws = share(u64::from(degree) << scale);
            assembly.add(recipe.arcs(draws, &kronecker::arcs(scale, seed)));
        }
        Shape::Grid { columns, .. } => {
            assembly.add(recipe.arcs(share(size.vertices), &|vertex| grid_edges(vertex, columns)));
        }
        Shape::Random { vertices, pairs } => {
            let ends = uniform::arcs(vertices, recipe.directed, seed);
            assembly.add(recipe.arcs(share(pairs), &ends));
        }
        Shape::Dag { vertices, pairs } => {
            assembly.add(recipe.arcs(share(pairs), &uniform::acyclic_arcs(vertices, seed)));
        }
        Shape::Geometric { vertices, degree } => {
            let band = geometric::Band::scatter(comm, vertices, degree, seed);
            assembly.add(recipe.arcs(band.own_points(), &|point| band.edges(point)));
        }
    }
    Ok(assembly.finish(Labels::Counted { first: 0 }))
}

/// The edges from a vertex to the ones on its left and above it.
fn grid_edges(vertex: u64, columns: u64) -> impl Iterator<Item = [u64; 2]> {
    let left = (!vertex.is_multiple_of(columns)).then(|| vertex - 1);
    left.into_iter().chain(vertex.checked_sub(columns)).map(move |other| [other, vertex])
}

impl Recipe {
    fn orientation(&self) -> Orientation {
        match (self.directed, self.shape) {
            (false, _) => Orientation::Undirected,
            (true, Shape::Grid { .. } | Shape::Geometric { .. }) => Orientation::BothWays,
            (true, _) => Orientation::Directed,
        }
    }

    /// The size before repeats are merged. Fails if there can be no such graph.
    fn size(&self) -> Result<Size> {
        let vertices = match self.shape {
            Shape::Kronecker { scale, .. } => 2u64.saturating_pow(scale),
            Shape::Grid { rows, columns } => rows.saturating_mul(columns),
            Shape::Random { vertices, .. }
            | Shape::Dag { vertices, .. }
            | Shape::Geometric { vertices, .. } => vertices,
        };
        if vertices > MAX_VERTICES {
            return Err(Error::usage(format!("a graph may have at most {MAX_VERTICES} vertices")));
        }
        let distinct = |pairs: u64, ordered| match uniform::pair_count(vertices, ordered) {
            most if u128::from(pairs) <= most => Ok(pairs),
            most => Err(Error::usage(format!(
                "{vertices} vertices have room for {most} {}, not {pairs}; \
                 lower `arcs` or `degree`",
                if self.directed { "arcs" } else { "edges" },
            ))),
        };
        let (pairs, extra_vertex_bytes) = match self.shape {
            Shape::Kronecker { degree, .. } => (vertices.saturating_mul(degree.into()), 0),
            Shape::Grid { .. } => (2 * vertices, 0),
            Shape::Random { pairs, .. } => (distinct(pairs, self.directed)?, 0),
            Shape::Dag { pairs, .. } => (distinct(pairs, false)?, 0),
            Shape::Geometric { degree, .. } => {
                let edges = degree.min(vertices as f64) * vertices as f64 / 2.0;
                (edges as u64, size_of::<geometric::Point>() as u64)
            }
        };
        let arcs = u128::from(pairs) * self.orientation().arcs_each() as u128;
        Ok(Size { vertices, arcs, weighted: self.max_weight.is_some(), extra_vertex_bytes })
    }

    /// The arcs of `items`, made by all threads a few tasks at a time.
    fn arcs<Ends: IntoIterator<Item = [u64; 2]>>(
        &self,
        items: Range<u64>,
        ends_of: &(impl Fn(u64) -> Ends + Sync),
    ) -> impl Iterator<Item = Arc> {
        let (tasks, end) = (16 * rayon::current_num_threads() as u64, items.end);
        let batches = items.step_by((tasks * TASK_ITEMS) as usize).flat_map(move |batch_start| {
            let made = (0..tasks).into_par_iter().map(|task| {
                let start = batch_start + task * TASK_ITEMS;
                let ends = (start..end.min(start + TASK_ITEMS)).flat_map(ends_of);
                ends.map(|[tail, head]| Arc { tail, head, weight: self.weight(tail, head) })
                    .collect::<Vec<_>>()
            });
            made.collect::<Vec<_>>()
        });
        batches.flatten()
    }

    /// A weight depends on the pair alone, so merging repeats does not favour light ones.
    fn weight(&self, tail: u64, head: u64) -> f64 {
        let Some(max_weight) = self.max_weight else { return 1.0 };
        let pair = match self.orientation() {
            Orientation::Directed => [tail, head],
            _ => [tail.min(head), tail.max(head)],
        };
        (1 + Draws::new(self.seed, Purpose::Weight, pair).below(max_weight.into())) as f64
    }
}
