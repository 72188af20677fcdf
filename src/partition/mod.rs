//! The graph as the engine sees it: a rank owns a block of vertices and their incoming arcs.
//!
//! The arcs are stored by tail, one row a tail. The rank's own vertices come first, in an order
//! that suits the cache. A tail that lives elsewhere is a *ghost*: one more row, with no state.
//! A rank that has a ghost row for a vertex is one of that vertex's *subscribers*.
//!
//! It takes 4 bytes an arc (12 with weights), 16 a row and 8 a subscription.

mod order;
mod shuffle;
mod stripes;

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::comm::Comm;
use crate::error::{Error, Result};
use crate::graph::{Adjacency, Graph, KeySorter, group_by_key};
use crate::technique::Technique;

use order::Position;
use stripes::Stripes;

/// How vertices are dealt to ranks, and ordered within one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Layout {
    /// Whatever makes the rounds fastest.
    Fast,
    /// As `Fast`, but the arcs into a very large hub stay with their tails, and end at proxies.
    #[allow(dead_code)]
    FastWithProxies,
    /// One range of vertices a rank, in their own order, as the columns of a table need.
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
    pub(crate) rank: usize,
    pub(crate) ranks: usize,
    /// Rows below this are the rank's own vertices. Every head is one of them.
    pub(crate) own_count: usize,
    /// Own rows from here on have no incoming arc.
    pub(crate) head_count: usize,
    /// The vertex of each row.
    pub(crate) vertices: Vec<u64>,
    pub(crate) offsets: Vec<usize>,
    pub(crate) heads: Vec<u32>,
    pub(crate) weights: Option<Vec<f64>>,
    /// The greatest on any rank.
    pub(crate) max_in_degree: u64,
    /// The own rows that stand in for other ranks' hubs. A proxy is the head of this rank's arcs
    /// into its hub and has no arcs of its own. Its one subscriber is the hub's owner, where it is
    /// a ghost row with one arc, to the hub.
    #[allow(dead_code)]
    pub(crate) proxies: Range<u32>,
    /// Whether any rank has a proxy.
    #[allow(dead_code)]
    pub(crate) has_proxies: bool,
    /// The owner of each ghost, and the ghost's row there.
    homes: Vec<[u32; 2]>,
    stripes: Stripes,
    /// The row of each position in the block.
    rows: Vec<u32>,
    subscriber_offsets: Vec<usize>,
    subscribers: Vec<Subscriber>,
}

impl Partition {
    pub(crate) fn build(comm: &Comm, graph: &Graph, layout: Layout) -> Result<Self> {
        let stripes = Stripes::balanced(comm, graph, layout);
        let own: Vec<u64> = stripes.vertices_of(comm.rank()).collect();
        if comm.size() == 1 {
            return Self::of_rows(comm, stripes, layout, &own, &own, &graph.arcs);
        }
        let (tails, arcs) = shuffle::to_heads(comm, graph, &stripes);
        let mut partition = Self::of_rows(comm, stripes, layout, &own, &tails, &arcs)?;
        drop((own, tails, arcs));
        partition.subscribe(comm);
        Ok(partition)
    }

    /// From a row of `arcs` for each of `tails`, whose heads are positions among the `own`
    /// vertices.
    fn of_rows<Head: Position>(
        comm: &Comm,
        stripes: Stripes,
        layout: Layout,
        own: &[u64],
        tails: &[u64],
        arcs: &Adjacency<Head>,
    ) -> Result<Self> {
        if comm.any(own.len().max(tails.len()) >= 1 << 31) {
            return Err(Error::resources("a rank would hold 2^31 vertices or more; add ranks"));
        }
        // Which of the given rows belongs to each own vertex, and which are ghosts.
        let (mut given_at, mut ghosts) = (vec![None; own.len()], Vec::new());
        for (given, &tail) in (0u32..).zip(tails) {
            match stripes.locate(tail) {
                (owner, position) if owner == comm.rank() => given_at[position] = Some(given),
                _ => ghosts.push(given),
            }
        }
        let span_of = |given: Option<u32>| given.map_or(0..0, |row| arcs.span(row as usize));

        let mut in_degrees = vec![0u32; own.len()];
        arcs.heads.iter().for_each(|head| in_degrees[head.index()] += 1);
        let order = match layout != Layout::Contiguous && Technique::Ordering.is_on() {
            true => order::for_locality(&in_degrees, |at| &arcs.heads[span_of(given_at[at])]),
            false => (0..own.len() as u32).collect(),
        };
        let mut rows = vec![0; own.len()];
        (0..).zip(&order).for_each(|(row, &position)| rows[position as usize] = row);

        let own_rows = order.iter().map(|&position| given_at[position as usize]);
        let all_rows: Vec<_> = own_rows.chain(ghosts.iter().copied().map(Some)).collect();
        let (offsets, heads) = order::renumbered(arcs, &all_rows, &rows);
        let weights = arcs.weights.as_ref().map(|weights| {
            all_rows.iter().flat_map(|&row| &weights[span_of(row)]).copied().collect()
        });
        let own_vertices = order.iter().map(|&position| own[position as usize]);
        let last_head = order.iter().rposition(|&position| in_degrees[position as usize] > 0);
        Ok(Self {
            rank: comm.rank(),
            ranks: comm.size(),
            own_count: own.len(),
            head_count: last_head.map_or(0, |row| row + 1),
            vertices: own_vertices.chain(ghosts.iter().map(|&row| tails[row as usize])).collect(),
            offsets,
            heads,
            weights,
            max_in_degree: comm.max(in_degrees.iter().max().map_or(0, |&most| most.into())),
            proxies: 0..0,
            has_proxies: false,
            homes: Vec::new(),
            stripes,
            rows,
            subscriber_offsets: Vec::new(),
            subscribers: Vec::new(),
        })
    }

    /// Tells the owner of each ghost where to send its entries.
    fn subscribe(&mut self, comm: &Comm) {
        let requests = (self.own_count..self.vertices.len()).map(|row| {
            let (owner, position) = self.stripes.locate(self.vertices[row]);
            (owner, [position as u32, row as u32])
        });
        let mut received = Vec::new();
        comm.route(requests, |rank, [position, row]| {
            received.push((self.rows[position as usize], Subscriber { rank: rank as u32, row }));
        });
        self.homes = vec![[0; 2]; self.vertices.len() - self.own_count];
        let answers =
            received.iter().map(|&(home, ghost)| (ghost.rank as usize, [ghost.row, home]));
        comm.route(answers, |owner, [row, home]| {
            self.homes[row as usize - self.own_count] = [owner as u32, home];
        });
        let by_row = received.iter().map(|&(row, subscriber)| (row as usize, subscriber));
        (self.subscriber_offsets, self.subscribers) = group_by_key(self.own_count, by_row);
    }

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

    #[inline(always)]
    pub(crate) fn subscribers(&self, row: u32) -> &[Subscriber] {
        match self.subscriber_offsets.get(row as usize..row as usize + 2) {
            Some(&[start, end]) => &self.subscribers[start..end],
            _ => &[],
        }
    }

    /// The rank that owns a ghost row's vertex, and the row that it has there.
    pub(crate) fn ghost_home(&self, row: u32) -> (usize, u32) {
        let [rank, home] = self.homes[row as usize - self.own_count];
        (rank as usize, home)
    }

    /// The row of `vertex`, if this rank owns it.
    pub(crate) fn own_row(&self, vertex: u64) -> Option<u32> {
        let (owner, position) = self.stripes.locate(vertex);
        (owner == self.rank).then(|| self.rows[position])
    }

    /// The arcs by head: where each own row's start, and their tails' rows.
    pub(crate) fn transposed(&self) -> (Vec<usize>, Vec<u32>) {
        let mut sorter =
            KeySorter::new(self.own_count, self.heads.iter().map(|&head| head as usize));
        for tail in 0..self.vertices.len() as u32 {
            self.heads[self.span(tail)].iter().for_each(|&head| sorter.place(head as usize, tail));
        }
        sorter.finish()
    }

    /// Every arc in order, as (tail row, head row).
    pub(crate) fn arcs(&self) -> impl Iterator<Item = (u32, u32)> {
        (0..self.vertices.len() as u32)
            .flat_map(|tail| self.heads[self.span(tail)].iter().map(move |&head| (tail, head)))
    }
}
