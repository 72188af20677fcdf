//! Lays a contraction out for the sweeps.
//!
//! In the elimination tree of the contraction, every arc joins a vertex to one of its ancestors.
//! Vertices are numbered by their *position* in a depth-first walk of that tree, so a sweep needs
//! state only for the path from the root to where it stands, and finds it by depth.

use std::ops::Range;

use super::GaveUp;
use super::contraction::{Contraction, Link, Triangle};
use crate::graph::{Adjacency, group_by_key};
use crate::lanes::SAFE_COUNT;

pub(super) const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct Node {
    /// How many targets it stands for.
    pub(super) targets: f64,
    /// A root has depth 1.
    pub(super) depth: u32,
    /// The first of the downward arcs into it.
    first_down: u32,
    /// The [pocket](super::pockets) that begins here, or [`NONE`].
    pub(super) pocket: u32,
    /// The position after its subtree.
    pub(super) end: u32,
}

/// An arc or a shortcut, kept with its lower end.
#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub(super) length: f64,
    /// The number of paths of that length that it stands for.
    pub(super) count: f64,
    /// The depth of the tail of a downward arc, or the position of the head of an upward one.
    pub(super) upper: u32,
}

pub(super) struct Tree {
    /// By position, with one more to end the last one's arcs.
    pub(super) nodes: Vec<Node>,
    /// The downward arcs, then the upward ones.
    pub(super) arcs: Vec<Arc>,
    first_up: Vec<u32>,
    /// The position of each vertex.
    pub(super) positions: Vec<u32>,
    /// The place of each vertex in an order that keeps neighbourhoods together.
    pub(super) places: Vec<u32>,
    /// The positions of the roots, ascending.
    pub(super) roots: Vec<u32>,
    pub(super) height: usize,
    /// Those that make up the shortcuts, lowest first, with `middle` as a position.
    pub(super) triangles: Vec<Triangle>,
    /// For each arc of the graph, the arc here of which it is one path, or [`NONE`].
    pub(super) originals: Vec<u32>,
}

impl Tree {
    pub(super) fn new(
        graph: &Adjacency,
        mut contraction: Contraction,
        target_weights: &[f64],
    ) -> Result<Self, GaveUp> {
        let counts = count_paths(graph, &mut contraction)?;
        let (mut nodes, positions, roots) = number(&contraction.order, &parents(&contraction));
        let places = number(&contraction.order, &nearest_above(&contraction)).1;
        let Contraction { graph: remainder, mut triangles, mut originals, .. } = contraction;
        let mut vertices = vec![0; positions.len()];
        for (vertex, &position) in (0..).zip(&positions) {
            vertices[position as usize] = vertex;
        }

        let mut arcs = Vec::with_capacity(counts.len());
        let mut numbers = vec![NONE; counts.len()];
        let mut add = |arcs: &mut Vec<Arc>, arc: u32, upper: u32| {
            let (length, count) = (remainder.lengths[arc as usize], counts[arc as usize]);
            if length < f64::INFINITY {
                numbers[arc as usize] = arcs.len() as u32;
                arcs.push(Arc { length, count, upper });
            }
        };
        for (position, &vertex) in vertices.iter().enumerate() {
            nodes[position].targets = target_weights.get(vertex as usize).copied().unwrap_or(1.0);
            for link in remainder.links_of(vertex) {
                let tail = positions[link.other as usize];
                add(&mut arcs, link.reverse(), nodes[tail as usize].depth);
            }
            nodes[position + 1].first_down = arcs.len() as u32;
        }
        let mut first_up = vec![arcs.len() as u32];
        for &vertex in &vertices {
            for link in remainder.links_of(vertex) {
                add(&mut arcs, link.arc, positions[link.other as usize]);
            }
            first_up.push(arcs.len() as u32);
        }

        for Triangle { shortcut, first, second, middle } in &mut triangles {
            for arc in [shortcut, first, second] {
                *arc = numbers[*arc as usize];
            }
            *middle = positions[*middle as usize];
        }
        triangles.shrink_to_fit();
        for arc in originals.iter_mut().filter(|arc| **arc != NONE) {
            *arc = numbers[*arc as usize];
        }
        let height = nodes.iter().map(|node| node.depth as usize).max().unwrap_or(0);
        Ok(Self { nodes, arcs, first_up, positions, places, roots, height, triangles, originals })
    }

    /// The numbers of the downward arcs into `position`.
    #[inline(always)]
    pub(super) fn arcs_into(&self, position: usize) -> Range<usize> {
        self.nodes[position].first_down as usize..self.nodes[position + 1].first_down as usize
    }

    /// The numbers of the upward arcs out of `position`.
    #[inline(always)]
    pub(super) fn arcs_up_from(&self, position: usize) -> Range<usize> {
        self.first_up[position] as usize..self.first_up[position + 1] as usize
    }

    /// The root above `position`, and the position after that root's tree.
    pub(super) fn around(&self, position: u32) -> (usize, usize) {
        let root = self.roots[self.roots.partition_point(|&root| root <= position) - 1] as usize;
        (root, self.nodes[root].end as usize)
    }
}

/// The number of paths in each arc. Forgets the triangles and original arcs that a shorter path
/// has replaced.
fn count_paths(graph: &Adjacency, contraction: &mut Contraction) -> Result<Vec<f64>, GaveUp> {
    let Contraction { graph: remainder, triangles, originals, .. } = contraction;
    let (lengths, margin) = (&remainder.lengths, remainder.margin);
    let mut counts = vec![0.0; lengths.len()];
    let mut has_doubt = false;
    let mut is_part_of = |arc: u32, length: f64| {
        let shortest = lengths[arc as usize];
        let ties = shortest < f64::INFINITY && length <= margin.longest_tie(shortest);
        has_doubt |= ties && margin.is_in_doubt(shortest, length);
        ties
    };
    for (original, arc) in originals.iter_mut().enumerate() {
        if is_part_of(*arc, graph.weight(original)) {
            counts[*arc as usize] = 1.0;
        } else {
            *arc = NONE;
        }
    }
    triangles.retain(|&Triangle { shortcut, first, second, .. }| {
        let is_kept = is_part_of(shortcut, lengths[first as usize] + lengths[second as usize]);
        if is_kept {
            counts[shortcut as usize] += counts[first as usize] * counts[second as usize];
        }
        is_kept
    });
    if has_doubt {
        Err(GaveUp::TieInDoubt)
    } else if counts.iter().any(|&count| count >= SAFE_COUNT) {
        Err(GaveUp::HugeCounts)
    } else {
        Ok(counts)
    }
}

/// The nodes with their depths and ends, the position of each vertex, and those of the roots.
fn number(order: &[u32], parents: &[u32]) -> (Vec<Node>, Vec<u32>, Vec<u32>) {
    let mut sizes = vec![1; order.len()];
    for &vertex in order.iter().filter(|&&vertex| parents[vertex as usize] != NONE) {
        sizes[parents[vertex as usize] as usize] += sizes[vertex as usize];
    }
    let blank = Node { targets: 0.0, depth: 0, first_down: 0, pocket: NONE, end: 0 };
    let mut nodes = vec![blank; order.len() + 1];
    let mut positions = vec![0; order.len()];
    // Where the next child of each vertex goes, and the next root.
    let mut next_child = vec![0; order.len()];
    let mut next_root = 0;
    let mut roots = Vec::new();
    for vertex in order.iter().rev().map(|&vertex| vertex as usize) {
        let parent = parents[vertex] as usize;
        let (next, depth) = if parents[vertex] == NONE {
            roots.push(next_root);
            (&mut next_root, 1)
        } else {
            (&mut next_child[parent], nodes[positions[parent] as usize].depth + 1)
        };
        let position = *next;
        *next += sizes[vertex];
        nodes[position as usize] = Node { depth, end: *next, ..blank };
        positions[vertex] = position;
        next_child[vertex] = position + 1;
    }
    (nodes, positions, roots)
}

/// The elimination tree, by Liu's algorithm: a vertex adopts the subtrees of its lower neighbours.
fn parents(Contraction { graph, order, .. }: &Contraction) -> Vec<u32> {
    let links = (0..order.len() as u32).flat_map(|lower| {
        graph.links_of(lower).iter().map(move |link| (link.other as usize, lower))
    });
    let (offsets, lower_neighbours) = group_by_key(order.len(), links);
    let mut parents = vec![NONE; order.len()];
    let mut ancestors = vec![NONE; order.len()];
    for &vertex in order {
        for &lower in &lower_neighbours[offsets[vertex as usize]..offsets[vertex as usize + 1]] {
            let mut climber = lower;
            while climber != vertex {
                let ancestor = std::mem::replace(&mut ancestors[climber as usize], vertex);
                if ancestor == NONE {
                    parents[climber as usize] = vertex;
                    break;
                }
                climber = ancestor;
            }
        }
    }
    parents
}

/// Each vertex's nearest upper neighbour. The subtrees of this forest are compact regions.
fn nearest_above(Contraction { graph, order, .. }: &Contraction) -> Vec<u32> {
    let nearest = |vertex: u32| {
        let length = |link: &&Link| link.length.min(graph.reverse_length(link)).to_bits();
        graph.links_of(vertex).iter().min_by_key(length).map_or(NONE, |link| link.other)
    };
    (0..order.len() as u32).map(nearest).collect()
}
