//! Sends every arc to the owner of its head.

use super::stripes::Stripes;
use crate::comm::{Comm, Mailbox, take};
use crate::graph::{Adjacency, Graph};

/// The arcs that a rank sends at a time.
const PIECE_ARCS: usize = 1 << 16;

/// Rows of arcs, with each head given as its position in its owner's block.
#[derive(Clone, Default)]
struct Rows {
    /// The tail of each row, and where the row starts.
    tails: Vec<[u64; 2]>,
    heads: Vec<u32>,
    weights: Vec<f64>,
}

/// The arcs that end in this rank's block: their tails, and a row of positions for each tail.
pub(super) fn to_heads(
    comm: &Comm,
    graph: &Graph,
    stripes: &Stripes,
) -> (Vec<u64>, Adjacency<u32>) {
    let weights = graph.is_weighted().then(Vec::new);
    let (mut tails, mut arcs) =
        (Vec::new(), Adjacency { offsets: Vec::new(), heads: Vec::new(), weights });
    let (mut mailbox, mut by_owner) =
        (Mailbox::new(comm.size()), vec![Rows::default(); comm.size()]);
    let mut rows = graph.vertices.clone().enumerate().peekable();
    loop {
        let mut sent = 0;
        while let Some((row, tail)) = rows.next_if(|_| sent < PIECE_ARCS) {
            for arc in graph.arcs.span(row) {
                let (owner, position) = stripes.locate(graph.arcs.heads[arc]);
                let theirs = &mut by_owner[owner];
                if theirs.tails.last().is_none_or(|last| last[0] != tail) {
                    theirs.tails.push([tail, theirs.heads.len() as u64]);
                }
                theirs.heads.push(position as u32);
                if let Some(weights) = &graph.arcs.weights {
                    theirs.weights.push(weights[arc]);
                }
            }
            sent += graph.arcs.span(row).len();
        }
        for (theirs, parcel) in by_owner
            .iter_mut()
            .zip(&mut mailbox.outgoing)
            .filter(|(rows, _)| !rows.heads.is_empty())
        {
            parcel.push([theirs.tails.len(), theirs.heads.len()]);
            parcel.extend(&theirs.tails);
            parcel.extend(&theirs.heads);
            parcel.extend(&theirs.weights);
            theirs.tails.clear();
            theirs.heads.clear();
            theirs.weights.clear();
        }
        mailbox.flags = u8::from(rows.peek().is_some());
        comm.exchange(&mut [&mut mailbox]);

        for parcel in mailbox.incoming.iter().filter(|parcel| !parcel.is_empty()) {
            let mut bytes = parcel.bytes();
            let [row_count, arc_count]: [usize; 2] = take(&mut bytes);
            for [tail, start] in (0..row_count).map(|_| take::<[u64; 2]>(&mut bytes)) {
                tails.push(tail);
                arcs.offsets.push(arcs.heads.len() + start as usize);
            }
            let (heads, weights) = bytes.split_at(arc_count * size_of::<u32>());
            arcs.heads.extend(heads.as_chunks().0.iter().copied().map(u32::from_ne_bytes));
            if let Some(all) = &mut arcs.weights {
                all.extend(weights.as_chunks().0.iter().copied().map(f64::from_ne_bytes));
            }
        }
        if mailbox.flags == 0 {
            arcs.offsets.push(arcs.heads.len());
            return (tails, arcs);
        }
    }
}
