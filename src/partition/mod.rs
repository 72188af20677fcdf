//! The graph as the engine sees it: each rank owns a block of vertices and their incoming arcs.
//!
//! The arcs are stored by tail, one row per tail. The rank's own vertices come first, in an order
//! that suits the cache. A tail that lives elsewhere is a *ghost*: one more row, with no state.
//! A rank that has a ghost row for a vertex is one of that vertex's *subscribers*. Ghosts are in
//! the order of their owners and of their rows there, so entries that leave one rank in the order
//! of its rows arrive at another in the order of its rows too.
//!
//! [`owners`] chooses the blocks, [`shuffle`] moves the arcs, [`order`] numbers the own rows and
//! [`ghosts`] the others. [`build`] runs these steps, and [`size`] says what memory they take.

mod build;
mod dealing;
mod ghosts;
mod hubs;
mod order;
mod owners;
mod probe;
mod regions;
mod sample;
mod shuffle;
mod size;
mod stripes;
#[cfg(test)]
mod tests;

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::graph::KeySorter;

use ghosts::Links;
pub(crate) use size::PartitionSize;

/// How vertices are dealt to ranks, and ordered within one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Layout {
    /// Whatever makes the rounds fastest.
    Fast,
    /// As `Fast`, but in a graph without weights the arcs into a very large hub stay with their
    /// tails, and end at proxies.
    FastWithProxies,
    /// One range of vertices per rank, in their own order, as the columns of a table need.
    Contiguous,
}

/// A rank that wants a vertex's entries, and the row that it has for that vertex.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Subscriber {
    pub(crate) rank: u32,
    pub(crate) row: u32,
}

pub(crate) struct Partition {
    pub(crate) ranks: usize,
    /// Rows below this are the rank's own vertices and its proxies. Every head is one of them.
    pub(crate) own_count: usize,
    /// Own rows from here on have no incoming arc.
    pub(crate) head_count: usize,
    /// The vertex of each row.
    pub(crate) vertices: Vec<u64>,
    pub(crate) offsets: Vec<usize>,
    pub(crate) heads: Vec<u32>,
    pub(crate) weights: Option<Vec<f64>>,
    /// The greatest in the whole graph. A hub's includes the arcs into its proxies.
    pub(crate) max_in_degree: u64,
    /// The own rows that stand in for other ranks' hubs. A proxy is the head of this rank's arcs
    /// into its hub and has no arcs of its own. Its one subscriber is the hub's owner, where it is
    /// a ghost row with one arc, to the hub.
    pub(crate) proxies: Range<u32>,
    /// Whether any rank has a proxy.
    pub(crate) has_proxies: bool,
    /// The rows of the block's vertices, in ascending order of vertex.
    rows: Vec<u32>,
    links: Links,
}

impl Partition {
    /// The positions of a row's arcs in `heads` and `weights`.
    #[inline(always)]
    pub(crate) fn span(&self, row: u32) -> Range<usize> {
        self.offsets[row as usize]..self.offsets[row as usize + 1]
    }

    #[inline(always)]
    pub(crate) fn weight(&self, arc: usize) -> f64 {
        match &self.weights {
            Some(weights) => weights[arc],
            None => 1.0,
        }
    }

    /// The ranks that have a ghost of an own row, in ascending order.
    #[inline(always)]
    pub(crate) fn subscribers(&self, row: u32) -> &[Subscriber] {
        match self.links.subscriber_offsets.get(row as usize..row as usize + 2) {
            Some(&[start, end]) => &self.links.subscribers[start..end],
            _ => &[],
        }
    }

    /// The rank that a ghost row subscribes to, and the row that it stands for there.
    pub(crate) fn ghost_home(&self, row: u32) -> (usize, u32) {
        let owner = self.links.first_ghosts[1..].partition_point(|&first| first <= row);
        (owner, self.links.home_rows[row as usize - self.own_count])
    }

    /// The row of `vertex`, if this rank owns it. It is never a proxy. On several ranks this takes
    /// a binary search.
    pub(crate) fn own_row(&self, vertex: u64) -> Option<u32> {
        if self.ranks == 1 {
            return Some(self.rows[vertex as usize]);
        }
        let found = self.rows.binary_search_by_key(&vertex, |&row| self.vertices[row as usize]);
        found.ok().map(|position| self.rows[position])
    }

    /// The arcs by head: where each own row's start, and their tails' rows.
    pub(crate) fn transposed(&self) -> (Vec<usize>, Vec<u32>) {
        let mut sorter =
            KeySorter::new(self.own_count, self.heads.iter().map(|&head| head as usize));
        for tail in 0..self.vertices.len() as u32 {
            for &head in &self.heads[self.span(tail)] {
                sorter.place(head as usize, tail);
            }
        }
        sorter.finish()
    }

    /// Every arc in order, as (tail row, head row).
    pub(crate) fn arcs(&self) -> impl Iterator<Item = (u32, u32)> {
        (0..self.vertices.len() as u32)
            .flat_map(|tail| self.heads[self.span(tail)].iter().map(move |&head| (tail, head)))
    }
}

/// Fills `stride` with the `ends` of arcs from `first` on, whichever rows they are of, as far as
/// there are any. With a fixed length this takes a vector instruction and no loop.
#[inline(always)]
pub(crate) fn copy_stride(ends: &[u32], first: usize, stride: &mut [u32]) {
    match ends.get(first..first.wrapping_add(stride.len())) {
        Some(whole) => stride.copy_from_slice(whole),
        None => copy_rest(&ends[first..], stride),
    }
}

#[cold]
#[inline(never)]
fn copy_rest(rest: &[u32], stride: &mut [u32]) {
    stride[..rest.len()].copy_from_slice(rest);
}
