//! Cuts a symmetric graph into its biconnected blocks.
//!
//! Every path between two blocks passes their cut vertex. So each block is scored alone, with a
//! copy of each cut vertex that stands for all of the sources and targets behind it, and the pairs
//! that a vertex separates are counted by arithmetic. A block in which no shortest path has an
//! inner vertex is dropped: every bridge, and so every hanging tree, and every unweighted clique.

use super::Scored;
use super::forest::{Forest, Mass, NONE, Sides};
use crate::graph::Adjacency;

/// The blocks that are kept, side by side.
pub(super) struct Blocks {
    pub(super) arcs: Adjacency,
    /// For each copy of a vertex.
    pub(super) masses: Vec<Mass>,
    /// For each score of the blocks, the place of the original's score that it adds to.
    pub(super) originals: Vec<usize>,
    /// For each score of the original, the part that needs no search.
    pub(super) known: Vec<f64>,
}

/// A vertex in one block.
#[derive(Clone, Copy)]
struct Member {
    vertex: u32,
    block: u32,
}

struct Cut<'a> {
    arcs: &'a Adjacency,
    forest: Forest,
    sides: Sides,
    /// By block.
    is_kept: Vec<bool>,
}

pub(super) fn split(arcs: &Adjacency, masses: &[Mass], scored: Scored) -> Blocks {
    let forest = Forest::search(arcs);
    let cut = Cut { arcs, sides: forest.weigh(masses), is_kept: kept(arcs, &forest), forest };
    let members = cut.members();
    let mut originals = Vec::new();
    let known = match scored {
        Scored::Arcs | Scored::Edges => cut.score_dropped_blocks(scored),
        Scored::Vertices | Scored::Endpoints => {
            originals.extend(members.iter().map(|member| member.vertex as usize));
            let mut known = cut.sides.separated_pairs.clone();
            if scored == Scored::Endpoints {
                for ((score, mass), &others) in known.iter_mut().zip(masses).zip(&cut.sides.others)
                {
                    *score += mass.pairs_with(others);
                }
            }
            known
        }
    };
    Blocks {
        arcs: cut.copy_arcs(&members, scored, &mut originals),
        masses: members.iter().map(|&member| cut.behind(member)).collect(),
        originals,
        known,
    }
}

/// For each block, whether a shortest path in it may have an inner vertex.
fn kept(arcs: &Adjacency, forest: &Forest) -> Vec<bool> {
    // The vertices other than the top, and the edges.
    let mut sizes = vec![(0u64, 0u64); arcs.row_count()];
    for (&block, &edges) in forest.blocks.iter().zip(&forest.rising_edges) {
        if let Some(size) = sizes.get_mut(block as usize) {
            *size = (size.0 + 1, size.1 + u64::from(edges));
        }
    }
    let is_kept = |(others, edges): (u64, u64)| {
        if arcs.weights.is_some() { others > 1 } else { 2 * edges < others * (others + 1) }
    };
    sizes.into_iter().map(is_kept).collect()
}

impl Cut<'_> {
    fn keeps(&self, block: u32) -> bool {
        self.is_kept.get(block as usize) == Some(&true)
    }

    /// The member itself, and all that its block reaches only through it.
    fn behind(&self, Member { vertex, block }: Member) -> Mass {
        if self.forest.blocks[vertex as usize] == block {
            self.sides.behind[vertex as usize]
        } else {
            self.sides.outside[block as usize]
        }
    }

    /// The members of the kept blocks, by vertex and then by block. In this order the copies keep
    /// the locality of the file, and their rows stay sorted.
    fn members(&self) -> Vec<Member> {
        let Forest { parents, blocks, .. } = &self.forest;
        let own = (0..).zip(blocks).map(|(vertex, &block)| Member { vertex, block });
        let tops = (0..).zip(parents).map(|(block, &vertex)| Member { vertex, block });
        let mut members: Vec<_> = own.chain(tops).filter(|it| self.keeps(it.block)).collect();
        // A stable sort profits from the long sorted run at the front.
        members.sort_by_key(|member| u64::from(member.vertex) << 32 | u64::from(member.block));
        members
    }

    /// The arcs between `members`. Notes the `originals` of those that are scored.
    fn copy_arcs(
        &self,
        members: &[Member],
        scored: Scored,
        originals: &mut Vec<usize>,
    ) -> Adjacency {
        let Self { arcs, forest, .. } = self;
        // Each vertex's own block and its copy there, and the copy of each block's top.
        let mut own_copies: Vec<_> = forest.blocks.iter().map(|&block| (block, NONE)).collect();
        let mut top_copies = vec![NONE; arcs.row_count()];
        for (copy, &Member { vertex, block }) in (0..).zip(members) {
            if forest.blocks[vertex as usize] == block {
                own_copies[vertex as usize].1 = copy;
            } else {
                top_copies[block as usize] = copy;
            }
        }

        let weights = arcs.weights.as_ref().map(|_| Vec::with_capacity(arcs.heads.len()));
        let heads = Vec::with_capacity(arcs.heads.len());
        let mut kept = Adjacency { offsets: vec![0], heads, weights };
        let first_scores = scored.first_scores(arcs);
        // (block, head's copy, arc)
        let mut row = Vec::new();
        for copies in members.chunk_by(|a, b| a.vertex == b.vertex) {
            let tail = copies[0].vertex as usize;
            let own = forest.blocks[tail];
            let top = forest.parents.get(own as usize).map_or(u64::MAX, |&top| top.into());
            row.clear();
            for (arc, &head) in arcs.span(tail).zip(arcs.row(tail)) {
                let (block, copy) = if head == top {
                    (own, top_copies[own as usize])
                } else {
                    own_copies[head as usize]
                };
                if copy != NONE {
                    row.push((block, copy, arc));
                }
            }
            if copies.len() > 1 {
                row.sort_unstable();
                for copy in row.chunk_by(|a, b| a.0 == b.0) {
                    kept.offsets.push(kept.offsets[kept.row_count()] + copy.len());
                }
            } else {
                kept.offsets.push(kept.heads.len() + row.len());
            }
            kept.heads.extend(row.iter().map(|&(_, head, _)| u64::from(head)));
            if let Some(weights) = &mut kept.weights {
                weights.extend(row.iter().map(|&(.., arc)| arcs.weight(arc)));
            }
            if let Some(first_scores) = &first_scores {
                let first_arc = scored.arcs_of(arcs, tail).start;
                let places = row.iter().filter_map(|&(.., arc)| arc.checked_sub(first_arc));
                originals.extend(places.map(|place| first_scores[tail] + place));
            }
        }
        kept
    }

    /// In a dropped block, an arc carries just the pairs that lie behind its two ends.
    fn score_dropped_blocks(&self, scored: Scored) -> Vec<f64> {
        let mut scores = Vec::new();
        for tail in 0..self.arcs.row_count() {
            scores.extend(self.arcs.heads[scored.arcs_of(self.arcs, tail)].iter().map(|&head| {
                let block = self.forest.block_of_edge(tail, head as usize);
                if self.keeps(block) {
                    return 0.0;
                }
                let [from, to] =
                    [tail as u32, head as u32].map(|vertex| self.behind(Member { vertex, block }));
                if scored == Scored::Edges {
                    from.pairs_with(to)
                } else {
                    from.sources * to.targets
                }
            }));
        }
        scores
    }
}
