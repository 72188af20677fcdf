//! Cuts a symmetric graph into its biconnected blocks.
//!
//! Every path between two blocks passes their cut vertex. So each block is scored alone, with a
//! copy of each cut vertex that stands for all of the sources and targets behind it, and the pairs
//! that a vertex separates are counted by arithmetic. A block in which no shortest path has an
//! inner vertex is dropped: every bridge, and so every hanging tree, and every unweighted clique.

use crate::graph::Adjacency;

const NONE: u32 = u32::MAX;

pub(super) struct Blocks {
    pub(super) arcs: Adjacency,
    /// For each copy.
    pub(super) originals: Vec<u32>,
    pub(super) source_weights: Vec<f64>,
    pub(super) target_weights: Vec<f64>,
    /// For each original vertex.
    pub(super) separated_pairs: Vec<f64>,
}

/// Some vertices, counted as sources and as targets.
#[derive(Clone, Copy, Default)]
struct Mass {
    sources: f64,
    targets: f64,
}

impl Mass {
    fn plus(self, other: Self) -> Self {
        Self { sources: self.sources + other.sources, targets: self.targets + other.targets }
    }

    fn minus(self, other: Self) -> Self {
        Self { sources: self.sources - other.sources, targets: self.targets - other.targets }
    }
}

/// A depth-first forest. A block is named after its *first* vertex, the child of its *top* vertex.
struct Forest {
    preorder: Vec<u32>,
    number: Vec<u32>,
    parent: Vec<u32>,
    /// The block of the edge from each vertex to its parent.
    block: Vec<u32>,
}

impl Forest {
    /// Hopcroft and Tarjan's search, with its own stack.
    fn search(arcs: &Adjacency) -> Self {
        let count = arcs.row_count();
        let (mut number, mut parent) = (vec![NONE; count], vec![NONE; count]);
        let (mut low, mut preorder, mut stack) = (vec![NONE; count], Vec::new(), Vec::new());
        for root in 0..count {
            let mut entering = (number[root] == NONE).then_some(root);
            loop {
                if let Some(vertex) = entering {
                    number[vertex] = preorder.len() as u32;
                    preorder.push(vertex as u32);
                    stack.push((vertex, arcs.row(vertex).iter()));
                }
                let Some((vertex, neighbours)) = stack.last_mut() else { break };
                let vertex = *vertex;
                entering = neighbours.map(|&head| head as usize).find(|&head| {
                    low[vertex] = low[vertex].min(number[head]);
                    number[head] == NONE
                });
                if let Some(child) = entering {
                    parent[child] = vertex as u32;
                } else if let (Some(_), Some(&(above, _))) = (stack.pop(), stack.last()) {
                    low[above] = low[above].min(low[vertex]);
                }
            }
        }
        let mut block = vec![NONE; count];
        for &vertex in preorder.iter().filter(|&&vertex| parent[vertex as usize] != NONE) {
            let above = parent[vertex as usize] as usize;
            block[vertex as usize] =
                if low[vertex as usize] >= number[above] { vertex } else { block[above] };
        }
        Self { preorder, number, parent, block }
    }

    /// An edge is in the block of its deeper end.
    fn block_of_edge(&self, a: usize, b: usize) -> usize {
        self.block[if self.number[a] > self.number[b] { a } else { b }] as usize
    }
}

/// A vertex in one block.
#[derive(Clone, Copy)]
struct Member {
    vertex: u32,
    block: u32,
    /// Itself, and all that is reached from the block only through it.
    behind: Mass,
}

pub(super) fn split(arcs: &Adjacency, source_weights: &[f64]) -> Blocks {
    let forest = Forest::search(arcs);
    let (mut members, separated_pairs) = weigh(&forest, source_weights);

    let count = arcs.row_count();
    let (mut block_sizes, mut block_arcs) = (vec![0u64; count], vec![0u64; count]);
    members.iter().for_each(|member| block_sizes[member.block as usize] += 1);
    for tail in 0..count {
        arcs.row(tail)
            .iter()
            .for_each(|&head| block_arcs[forest.block_of_edge(tail, head as usize)] += 1);
    }
    let is_kept = |block: usize| match (block_sizes[block], &arcs.weights) {
        (size, Some(_)) => size > 2,
        (size, None) => block_arcs[block] < size * (size - 1),
    };
    members.retain(|member| is_kept(member.block as usize));
    // In this order the copies keep the locality of the file, and their rows stay sorted.
    members.sort_unstable_by_key(|member| u64::from(member.vertex) << 32 | u64::from(member.block));

    let (mut own_copy, mut top_copy) = (vec![NONE; count], vec![NONE; count]);
    for (copy, &Member { vertex, block, .. }) in (0..).zip(&members) {
        match forest.block[vertex as usize] == block {
            true => own_copy[vertex as usize] = copy,
            false => top_copy[block as usize] = copy,
        }
    }
    let copy_in = |block: usize, vertex: usize| match forest.block[vertex] as usize == block {
        true => own_copy[vertex],
        false => top_copy[block],
    };
    let weights = arcs.weights.as_ref().map(|_| Vec::new());
    let mut kept =
        Adjacency { offsets: vec![0], heads: Vec::with_capacity(arcs.heads.len()), weights };
    let mut row = Vec::new();
    for tail in
        members.chunk_by(|a, b| a.vertex == b.vertex).map(|copies| copies[0].vertex as usize)
    {
        row.clear();
        for arc in arcs.span(tail) {
            let head = arcs.heads[arc] as usize;
            let block = forest.block_of_edge(tail, head);
            if top_copy[block] != NONE {
                row.push((block, copy_in(block, head), arc));
            }
        }
        row.sort_unstable();
        for copy in row.chunk_by(|a, b| a.0 == b.0) {
            kept.heads.extend(copy.iter().map(|&(_, head, _)| u64::from(head)));
            kept.offsets.push(kept.heads.len());
        }
        kept.weights
            .iter_mut()
            .for_each(|weights| weights.extend(row.iter().map(|&(.., arc)| arcs.weight(arc))));
    }
    Blocks {
        arcs: kept,
        originals: members.iter().map(|member| member.vertex).collect(),
        source_weights: members.iter().map(|member| member.behind.sources).collect(),
        target_weights: members.iter().map(|member| member.behind.targets).collect(),
        separated_pairs,
    }
}

/// The members of every block, and for each vertex the (source, target) pairs that it separates.
fn weigh(forest: &Forest, source_weights: &[f64]) -> (Vec<Member>, Vec<f64>) {
    let Forest { preorder, parent, block, .. } = forest;
    let mut subtree: Vec<_> =
        source_weights.iter().map(|&sources| Mass { sources, targets: 1.0 }).collect();
    let mut behind = subtree.clone();
    for &vertex in preorder.iter().rev().filter(|&&vertex| parent[vertex as usize] != NONE) {
        let (mass, above) = (subtree[vertex as usize], parent[vertex as usize] as usize);
        subtree[above] = subtree[above].plus(mass);
        if block[vertex as usize] == vertex {
            behind[above] = behind[above].plus(mass);
        }
    }

    let (mut members, mut separated_pairs) = (Vec::new(), vec![0.0; preorder.len()]);
    let mut component = Mass::default();
    for &vertex in preorder {
        let (at, block) = (vertex as usize, block[vertex as usize]);
        if parent[at] == NONE {
            component = subtree[at];
            continue;
        }
        let top = Member { vertex: parent[at], block, behind: component.minus(subtree[at]) };
        let own = Member { vertex, block, behind: behind[at] };
        for member in [own].into_iter().chain((block == vertex).then_some(top)) {
            // The sources on the block's side pass the vertex to reach the others behind it.
            let sources = component.sources - member.behind.sources;
            separated_pairs[member.vertex as usize] += sources * (member.behind.targets - 1.0);
            members.push(member);
        }
    }
    (members, separated_pairs)
}
