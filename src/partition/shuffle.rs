//! Sends every arc to the owner of its head.
//!
//! A rank goes through the rows that it read in steps, which bounds the buffers. In each step every
//! thread sorts one piece of the rows by owner, and then one exchange carries all the pieces.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use super::hubs::Hubs;
use super::owners::{Directory, Owners, Place};
use super::stripes::Stripes;
use crate::comm::{Buffer, Comm, Mailbox, take};
use crate::graph::{Adjacency, Graph};

/// The arcs and rows of one thread in one step. Their buffers fit in its cache.
pub(super) const PIECE_SIZE: usize = 1 << 14;

/// Up to this many ranks, it is faster to go through a piece once for each than to scatter it.
const FEW_RANKS: usize = 4;

/// The arcs that end in this rank's block, with each head given as its position there.
pub(super) struct Received {
    /// The tail of each row of `arcs`.
    pub(super) tails: Vec<Place>,
    pub(super) arcs: Adjacency<u32>,
}

pub(super) fn to_heads(comm: &Comm, graph: &Graph, owners: &Owners) -> Received {
    let mut received = Received::with_room(comm, graph);
    let mut mailbox = Mailbox::new(comm.size());
    let mut pieces = vec![Piece::new(comm.size()); rayon::current_num_threads()];
    let mut next_row = 0;
    loop {
        for piece in &mut pieces {
            piece.rows = rows_from(&graph.arcs, next_row);
            next_row = piece.rows.end;
        }
        match &owners.directory {
            Directory::Stripes(stripes) => pieces.par_iter_mut().for_each(|piece| {
                piece.place_in_stripes(graph, stripes, &owners.hubs);
                piece.sort_by_owner(&graph.arcs);
            }),
            Directory::Listed(places) => {
                look_up_places(comm, graph, places, &mut pieces);
                pieces.par_iter_mut().for_each(|piece| piece.sort_by_owner(&graph.arcs));
            }
        }
        for piece in &mut pieces {
            for (parcel, buffer) in piece.parcels.iter_mut().zip(&mut mailbox.outgoing) {
                parcel.empty_into(buffer);
            }
        }

        mailbox.flags = u8::from(next_row < graph.arcs.row_count());
        comm.exchange(&mut mailbox);
        for buffer in &mailbox.incoming {
            received.append(buffer.bytes());
        }
        if mailbox.flags == 0 {
            return received;
        }
    }
}

/// The rows of the piece that starts at `first`. It has a row unless none is left.
fn rows_from(arcs: &Adjacency, first: usize) -> Range<usize> {
    let starts = &arcs.offsets[first..arcs.row_count().min(first + PIECE_SIZE)];
    first..first + starts.partition_point(|&start| start - starts[0] < PIECE_SIZE)
}

/// Fills in the places of the pieces' ends, by asking the ranks that read the heads.
fn look_up_places(comm: &Comm, graph: &Graph, places: &[Place], pieces: &mut [Piece]) {
    let all_arcs =
        pieces[0].span(&graph.arcs).start..pieces[pieces.len() - 1].span(&graph.arcs).end;
    let questions = graph.arcs.heads[all_arcs].iter().map(|&head| (graph.blocks.owner(head), head));
    let mut asked = Vec::with_capacity(questions.len());
    comm.route(questions, |asker, vertex| {
        asked.push((asker, places[(vertex - graph.vertices.start) as usize]));
    });
    let mut answers = vec![Vec::new(); comm.size()];
    comm.route(asked, |reader, place| answers[reader].push(place));

    let mut answers: Vec<_> = answers.into_iter().map(Vec::into_iter).collect();
    for piece in pieces {
        let heads = graph.arcs.heads[piece.span(&graph.arcs)].iter();
        let answer = |&head| answers[graph.blocks.owner(head)].next().expect("all were answered");
        refill(&mut piece.heads, heads.map(answer));
        refill(&mut piece.tails, places[piece.rows.clone()].iter().copied());
    }
}

fn refill<T>(list: &mut Vec<T>, values: impl Iterator<Item = T>) {
    list.clear();
    list.extend(values);
}

/// The rows that one thread sorts in one step, and the buffers that it reuses.
#[derive(Clone, Default)]
struct Piece {
    rows: Range<usize>,
    /// The place of each row's vertex.
    tails: Vec<Place>,
    /// The place of each arc's head.
    heads: Vec<Place>,
    /// For each arc and then for the end, how many arcs before it go to the owner at hand.
    kept_before: Vec<u32>,
    /// One per rank.
    parcels: Vec<Parcel>,
}

impl Piece {
    fn new(ranks: usize) -> Self {
        Self { parcels: vec![Parcel::default(); ranks], ..Self::default() }
    }

    fn span(&self, arcs: &Adjacency) -> Range<usize> {
        arcs.offsets[self.rows.start]..arcs.offsets[self.rows.end]
    }

    fn place_in_stripes(&mut self, graph: &Graph, stripes: &Stripes, hubs: &Hubs) {
        let tails = self.rows.clone().map(|row| graph.vertices.start + row as u64);
        refill(&mut self.tails, tails.map(|tail| stripes.place(tail)));
        if hubs.count() == 0 {
            let heads = &graph.arcs.heads[self.span(&graph.arcs)];
            refill(&mut self.heads, heads.iter().map(|&head| stripes.place(head)));
            return;
        }
        self.heads.clear();
        for (row, tail) in self.rows.clone().zip(&self.tails) {
            let heads = graph.arcs.row(row).iter();
            self.heads.extend(heads.map(|&head| hubs.place_of_head(stripes, tail.rank, head)));
        }
    }

    /// Fills the parcels, once the places are known.
    fn sort_by_owner(&mut self, arcs: &Adjacency) {
        let span = self.span(arcs);
        let offsets = &arcs.offsets[self.rows.start..=self.rows.end];
        if self.parcels.len() <= FEW_RANKS {
            for owner in 0..self.parcels.len() {
                self.select_for(owner, offsets);
            }
        } else {
            self.scatter(offsets);
        }
        if let Some(weights) = &arcs.weights {
            for (head, &weight) in self.heads.iter().zip(&weights[span]) {
                self.parcels[head.rank as usize].weights.push(weight);
            }
        }
    }

    fn scatter(&mut self, offsets: &[usize]) {
        for (&tail, row) in self.tails.iter().zip(offsets.windows(2)) {
            let heads = &self.heads[row[0] - offsets[0]..row[1] - offsets[0]];
            for head in heads {
                self.parcels[head.rank as usize].heads.push(head.position);
            }
            for head in heads {
                let parcel = &mut self.parcels[head.rank as usize];
                let end = parcel.heads.len() as u32;
                if parcel.rows.last().is_none_or(|last| last.end < end) {
                    parcel.rows.push(Row { tail, end });
                }
            }
        }
    }

    /// Fills one owner's parcel. To avoid branches that cannot be predicted, it writes every head
    /// and row, and moves past only those that belong there.
    fn select_for(&mut self, owner: usize, offsets: &[usize]) {
        let Parcel { heads, rows, .. } = &mut self.parcels[owner];
        heads.resize(self.heads.len(), 0);
        self.kept_before.resize(self.heads.len() + 1, 0);
        let slots = &mut heads[..];
        let mut kept = 0;
        for (head, kept_so_far) in self.heads.iter().zip(&mut self.kept_before[1..]) {
            slots[kept] = head.position;
            kept += usize::from(head.rank as usize == owner);
            *kept_so_far = kept as u32;
        }
        heads.truncate(kept);

        rows.resize(self.tails.len(), Row::zeroed());
        let slots = &mut rows[..];
        let mut kept = 0;
        let mut last_end = 0;
        for (&tail, &offset) in self.tails.iter().zip(&offsets[1..]) {
            let end = self.kept_before[offset - offsets[0]];
            slots[kept] = Row { tail, end };
            kept += usize::from(end > last_end);
            last_end = end;
        }
        rows.truncate(kept);
    }
}

/// The arcs of one piece for one owner.
#[derive(Clone, Default)]
struct Parcel {
    rows: Vec<Row>,
    heads: Vec<u32>,
    weights: Vec<f64>,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Row {
    tail: Place,
    /// Where its heads end in the parcel.
    end: u32,
}

impl Parcel {
    fn empty_into(&mut self, buffer: &mut Buffer) {
        if self.rows.is_empty() {
            return;
        }
        buffer.push([self.rows.len(), self.heads.len()]);
        buffer.extend(&self.rows);
        buffer.extend(&self.heads);
        buffer.extend(&self.weights);
        self.rows.clear();
        self.heads.clear();
        self.weights.clear();
    }
}

impl Received {
    /// Has room for a little more than an even share of the arcs.
    fn with_room(comm: &Comm, graph: &Graph) -> Self {
        let share = graph.arc_count() as usize / comm.size();
        let room = share + share / 8;
        let weights = graph.is_weighted().then(|| Vec::with_capacity(room));
        let arcs = Adjacency { offsets: vec![0], heads: Vec::with_capacity(room), weights };
        Self { tails: Vec::new(), arcs }
    }

    /// Takes in the parcels of one sender.
    fn append(&mut self, mut bytes: &[u8]) {
        let Adjacency { offsets, heads, weights } = &mut self.arcs;
        while !bytes.is_empty() {
            let [row_count, arc_count]: [usize; 2] = take(&mut bytes);
            let rows = take_many::<Row>(&mut bytes, row_count);
            self.tails.extend(rows.clone().map(|row| row.tail));
            offsets.extend(rows.map(|row| heads.len() + row.end as usize));
            heads.extend(take_many::<u32>(&mut bytes, arc_count));
            if let Some(weights) = weights {
                weights.extend(take_many::<f64>(&mut bytes, arc_count));
            }
        }
    }
}

/// Takes `count` values from the front of `bytes`.
fn take_many<'a, T: Pod>(
    bytes: &mut &'a [u8],
    count: usize,
) -> impl Iterator<Item = T> + Clone + use<'a, T> {
    let values = bytes.split_off(..count * size_of::<T>()).expect("a parcel is whole");
    values.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned)
}
