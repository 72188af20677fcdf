//! Finds the biconnected blocks of a symmetric graph, and what lies on each side of a cut vertex.

use std::ops::{Add, AddAssign};

use crate::graph::Adjacency;

pub(super) const NONE: u32 = u32::MAX;

/// Some vertices, weighed as sources and as targets.
///
/// Masses are only ever added. Taking a part from the whole would lose a light rest in rounding.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Mass {
    pub(super) sources: f64,
    pub(super) targets: f64,
}

impl Mass {
    /// The (source, target) pairs with one vertex in each.
    pub(super) fn pairs_with(self, other: Self) -> f64 {
        self.sources * other.targets + other.sources * self.targets
    }
}

impl Add for Mass {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { sources: self.sources + other.sources, targets: self.targets + other.targets }
    }
}

impl AddAssign for Mass {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// A depth-first forest. A block is named after its *first* vertex, whose parent is its *top*.
pub(super) struct Forest {
    /// The vertices that have a parent, parents first.
    pub(super) preorder: Vec<u32>,
    pub(super) parents: Vec<u32>,
    /// The block of the edge from each vertex to its parent: the vertex's *own* block.
    pub(super) blocks: Vec<u32>,
    /// The edges from each vertex to its ancestors, all of which are in its own block.
    pub(super) rising_edges: Vec<u32>,
}

/// The masses on either side of each vertex.
pub(super) struct Sides {
    /// The vertex, and all that its own block reaches only through it.
    pub(super) behind: Vec<Mass>,
    /// All of its component but its subtree. For a block's first vertex, that is behind the top.
    pub(super) outside: Vec<Mass>,
    /// All of its component but itself.
    pub(super) others: Vec<Mass>,
    /// The pairs of others whose every path passes it.
    pub(super) separated_pairs: Vec<f64>,
}

/// A vertex on the search's stack.
struct Visit {
    vertex: u32,
    next_arc: usize,
    /// The least number that its subtree has an edge to.
    low: u32,
    rising_edges: u32,
}

impl Forest {
    /// Hopcroft and Tarjan's search, with its own stack.
    pub(super) fn search(arcs: &Adjacency) -> Self {
        let count = arcs.row_count();
        let mut forest = Self {
            preorder: Vec::with_capacity(count),
            parents: vec![NONE; count],
            blocks: vec![NONE; count],
            rising_edges: vec![0; count],
        };
        let (mut numbers, mut stack) = (vec![NONE; count], Vec::new());
        let visit = |vertex: usize| Visit {
            vertex: vertex as u32,
            next_arc: arcs.offsets[vertex],
            low: NONE,
            rising_edges: 0,
        };
        for root in 0..count {
            if numbers[root] == NONE {
                numbers[root] = 0;
                stack.push(visit(root));
            }
            while let Some(current) = stack.last_mut() {
                let vertex = current.vertex as usize;
                if let Some(child) = current.next_child(arcs, &numbers) {
                    forest.parents[child] = vertex as u32;
                    forest.preorder.push(child as u32);
                    numbers[child] = forest.preorder.len() as u32;
                    stack.push(visit(child));
                    continue;
                }
                let low = current.low;
                forest.rising_edges[vertex] = current.rising_edges;
                stack.pop();
                if let Some(parent) = stack.last_mut() {
                    parent.low = parent.low.min(low);
                    if low >= numbers[parent.vertex as usize] {
                        forest.blocks[vertex] = vertex as u32;
                    }
                }
            }
        }
        for vertex in forest.preorder.iter().map(|&vertex| vertex as usize) {
            if forest.blocks[vertex] == NONE {
                forest.blocks[vertex] = forest.blocks[forest.parents[vertex] as usize];
            }
        }
        forest
    }

    /// The block that holds the edge between `a` and `b`.
    #[inline(always)]
    pub(super) fn block_of_edge(&self, a: usize, b: usize) -> u32 {
        let of_a = self.blocks[a];
        let b_is_top = self.parents.get(of_a as usize) == Some(&(b as u32));
        if b_is_top { of_a } else { self.blocks[b] }
    }

    /// Removing a vertex leaves the subtrees of the blocks that it tops, and one piece besides.
    pub(super) fn weigh(&self, masses: &[Mass]) -> Sides {
        let count = masses.len();
        let families = self.preorder.iter().map(|&child| {
            let is_cut_off = self.blocks[child as usize] == child;
            (child as usize, self.parents[child as usize] as usize, is_cut_off)
        });
        let mut separated_pairs = vec![0.0; count];
        // The subtrees of the children that a vertex cuts off, and of those that it does not.
        let mut cut_off = vec![Mass::default(); count];
        let mut attached = vec![Mass::default(); count];
        let mut outside = vec![Mass::default(); count];
        for (child, parent, is_cut_off) in families.clone().rev() {
            let subtree = masses[child] + cut_off[child] + attached[child];
            // So far, only its later siblings.
            outside[child] = cut_off[parent] + attached[parent];
            if is_cut_off {
                separated_pairs[parent] += subtree.pairs_with(cut_off[parent]);
                cut_off[parent] += subtree;
            } else {
                attached[parent] += subtree;
            }
        }
        let mut earlier_children = vec![Mass::default(); count];
        for (child, parent, _) in families {
            let before = outside[parent] + masses[parent] + earlier_children[parent];
            outside[child] += before;
            earlier_children[parent] += masses[child] + cut_off[child] + attached[child];
        }

        let (mut behind, mut others) = (cut_off, attached);
        for vertex in 0..count {
            let (cut_off, rest) = (behind[vertex], others[vertex] + outside[vertex]);
            separated_pairs[vertex] += cut_off.pairs_with(rest);
            behind[vertex] = masses[vertex] + cut_off;
            others[vertex] = rest + cut_off;
        }
        Sides { behind, outside, others, separated_pairs }
    }
}

impl Visit {
    /// Reads arcs up to the next one whose head has no number yet.
    #[inline(always)]
    fn next_child(&mut self, arcs: &Adjacency, numbers: &[u32]) -> Option<usize> {
        let own = numbers[self.vertex as usize];
        let rest = &arcs.heads[self.next_arc..arcs.offsets[self.vertex as usize + 1]];
        for (place, &head) in rest.iter().enumerate() {
            let number = numbers[head as usize];
            if number == NONE {
                self.next_arc += place + 1;
                return Some(head as usize);
            }
            self.low = self.low.min(number);
            self.rising_edges += u32::from(number < own);
        }
        None
    }
}
