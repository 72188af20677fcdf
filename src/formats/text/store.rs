//! Where links wait between the root's parser and the graph.
//!
//! No link can go to its owner before the file ends, because only then are the vertices in order.
//! So the root deals links out to all ranks as it reads, and afterwards calls them back a few at a
//! time to be renumbered and assembled. A waiting link takes 8 bytes, or 16 with a weight.

use std::mem;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use super::numbering::Vertices;
use crate::comm::{Comm, ROOT};
use crate::error::Result;
use crate::graph::{Arc, Assembly, Blocks, Graph, Labels, Orientation, route_names};
use crate::world::World;

/// How many links the root deals out or calls back at a time.
const HAND: usize = 1 << 16;

/// What a vertex adds to its block's load, counted in arc ends.
const VERTEX_LOAD: u64 = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::formats) enum Kind {
    Arc,
    Edge,
}

/// An arc or an edge between two tickets.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Link {
    ends: [u32; 2],
    /// NaN if there is none.
    weight: f64,
    kind: u64,
}

/// Links of one kind. `weights` stops at the last link that has one.
#[derive(Default)]
struct Pile {
    ends: Vec<[u32; 2]>,
    weights: Vec<f64>,
}

impl Pile {
    #[inline]
    fn push(&mut self, ends: [u32; 2], weight: f64) {
        if !weight.is_nan() {
            self.weights.resize(self.ends.len(), f64::NAN);
            self.weights.push(weight);
        }
        self.ends.push(ends);
    }

    /// Removes up to `count` links, and gives their memory back.
    fn take(&mut self, count: usize) -> Self {
        let start = self.ends.len().saturating_sub(count);
        let ends = self.ends.split_off(start);
        let weights = self.weights.split_off(start.min(self.weights.len()));
        self.ends.shrink_to_fit();
        self.weights.shrink_to_fit();
        Self { ends, weights }
    }

    fn links(&self) -> impl Iterator<Item = ([u32; 2], f64)> {
        let weight = |link: usize| self.weights.get(link).copied().unwrap_or(f64::NAN);
        self.ends.iter().enumerate().map(move |(link, &ends)| (ends, weight(link)))
    }

    /// Every rank's links on the root, and none elsewhere.
    fn on_root(self, comm: &Comm) -> Self {
        if comm.size() == 1 {
            return self;
        }
        let mut all = Self::default();
        let links = self.links().map(|(ends, weight)| (ROOT, Link { ends, weight, kind: 0 }));
        comm.route(links, |_, link| all.push(link.ends, link.weight));
        all
    }
}

pub(super) struct Store<'a> {
    comm: &'a Comm,
    /// One for each kind.
    piles: [Pile; 2],
    /// On the root of several ranks: the links to deal next, and each ticket's degree so far.
    hand: Vec<Link>,
    degrees: Vec<u32>,
}

impl<'a> Store<'a> {
    pub(super) fn new(comm: &'a Comm) -> Self {
        Self { comm, piles: Default::default(), hand: Vec::new(), degrees: Vec::new() }
    }

    /// Runs `parse` on the root, while the other ranks take in what it pushes.
    pub(super) fn fill<T>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        let outcome = self.comm.is_root().then(|| parse(self));
        while self.deal() {}
        self.comm.agree(outcome.transpose())
    }

    #[inline]
    pub(super) fn push(&mut self, kind: Kind, ends: [u32; 2], weight: f64) {
        if self.comm.size() == 1 {
            return self.piles[kind as usize].push(ends, weight);
        }
        self.hand.push(Link { ends, weight, kind: kind as u64 });
        if self.hand.len() == HAND {
            self.deal();
        }
    }

    /// Tells whether the root had anything to deal.
    fn deal(&mut self) -> bool {
        if !self.comm.any(!self.hand.is_empty()) {
            return false;
        }
        for ticket in self.hand.iter().flat_map(|link| link.ends).map(|end| end as usize) {
            self.degrees.resize(self.degrees.len().max(ticket + 1), 0);
            self.degrees[ticket] = self.degrees[ticket].saturating_add(1);
        }
        let dealt = (0..self.comm.size()).cycle().zip(self.hand.drain(..));
        self.comm
            .route(dealt, |_, link| self.piles[link.kind as usize].push(link.ends, link.weight));
        true
    }

    pub(super) fn has_weights(&self) -> bool {
        self.comm.any(self.piles.iter().any(|pile| !pile.weights.is_empty()))
    }

    /// Only the root's `vertices` count. Where `orientation` is `Directed`, an edge is two arcs.
    pub(super) fn assemble(
        mut self,
        world: &World,
        vertices: Vertices,
        orientation: Orientation,
        weighted: bool,
    ) -> Result<Graph> {
        let (comm, degrees) = (self.comm, mem::take(&mut self.degrees));
        let lengths = comm.on_root(|| Ok(block_lengths(&vertices, degrees, comm.size())))?;
        let blocks = Blocks::from_lengths(lengths);
        let mut assembly = Assembly::new(world, blocks.clone(), orientation, weighted)?;

        for kind in [Kind::Arc, Kind::Edge] {
            let pile = &mut self.piles[kind as usize];
            while comm.any(!pile.ends.is_empty()) {
                let mut hand = pile.take(HAND.div_ceil(comm.size())).on_root(comm);
                let tickets = hand.ends.as_flattened_mut().par_chunks_mut(1 << 13);
                tickets.for_each(|ends| {
                    for end in ends {
                        *end = vertices.index(*end);
                    }
                });
                let arcs = || {
                    hand.links().map(|([tail, head], weight)| Arc {
                        tail: tail.into(),
                        head: head.into(),
                        weight,
                    })
                };
                assembly.add(arcs());
                if kind == Kind::Edge && orientation == Orientation::Directed {
                    let proper = arcs().filter(|arc| arc.tail != arc.head);
                    assembly.add(proper.map(|arc| Arc { tail: arc.head, head: arc.tail, ..arc }));
                }
            }
        }
        drop(vertices.indices);
        Ok(assembly.finish(share_labels(comm, &blocks, vertices.labels)))
    }
}

/// Cuts the vertices into blocks of about equal load.
fn block_lengths(vertices: &Vertices, mut degrees: Vec<u32>, ranks: usize) -> Vec<u64> {
    if ranks == 1 {
        return vec![vertices.count as u64];
    }
    if let Some(indices) = &vertices.indices {
        let by_ticket = mem::replace(&mut degrees, vec![0; vertices.count]);
        for (degree, &at) in by_ticket.into_iter().zip(indices) {
            degrees[at as usize] = degree;
        }
    }
    let load = |vertex| VERTEX_LOAD + degrees.get(vertex).map_or(0, |&degree| u64::from(degree));
    let share = (0..vertices.count).map(load).sum::<u64>().div_ceil(ranks as u64);
    let (mut lengths, mut before) = (vec![0; ranks], 0);
    for vertex in 0..vertices.count {
        lengths[(before / share) as usize] += 1;
        before += load(vertex);
    }
    lengths
}

/// Gives each rank its block of the root's labels.
fn share_labels(comm: &Comm, blocks: &Blocks, labels: Labels) -> Labels {
    if comm.size() == 1 {
        return labels;
    }
    let (first, ids, names) = match labels {
        Labels::Counted { first } => (first, Vec::new(), Vec::new()),
        Labels::Ids(ids) => (0, ids, Vec::new()),
        Labels::Names(names) => (0, Vec::new(), names),
    };
    if comm.any(!ids.is_empty()) {
        return Labels::Ids(comm.reslice(&ids, blocks.range(comm.rank())));
    }
    if !comm.any(!names.is_empty()) {
        return Labels::Counted { first: comm.first(Some(first)).unwrap_or(first) };
    }
    let addressed = names.iter().zip(0..).map(|(name, vertex)| (blocks.owner(vertex), &name[..]));
    Labels::Names(route_names(comm, addressed))
}
