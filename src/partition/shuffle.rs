//! Sends every arc to the owner of its head.

use super::stripes::Stripes;
use crate::comm::{Comm, Mailbox, take};
use crate::graph::{Adjacency, Graph};

/// The arcs that a rank sends at a time.
const PIECE_ARCS: usize = 1 << 17;

/// On the wire, a row is this word and its tail, then a position and perhaps a weight for each arc.
const NEW_ROW: u32 = u32::MAX;

/// The arcs that end in this rank's block: their tails, and a row of positions for each tail.
pub(super) fn to_heads(comm: &Comm, graph: &Graph, stripes: &Stripes) -> (Vec<u64>, Adjacency) {
    let mut tails = Vec::new();
    let weights = graph.is_weighted().then(Vec::new);
    let mut arcs = Adjacency { offsets: Vec::new(), heads: Vec::new(), weights };
    let mut mailbox = Mailbox::new(comm.size());
    let mut last_tail_sent = vec![None; comm.size()];
    let mut rows = graph.vertices.clone().enumerate().peekable();
    loop {
        let mut sent = 0;
        while let Some((row, tail)) = rows.next_if(|_| sent < PIECE_ARCS) {
            for arc in graph.arcs.span(row) {
                let (owner, position) = stripes.locate(graph.arcs.heads[arc]);
                let buffer = &mut mailbox.outgoing[owner];
                if last_tail_sent[owner].replace(tail) != Some(tail) {
                    buffer.push(NEW_ROW);
                    buffer.push(tail);
                }
                buffer.push(position as u32);
                if let Some(weights) = &graph.arcs.weights {
                    buffer.push(weights[arc]);
                }
            }
            sent += graph.arcs.span(row).len();
        }
        mailbox.flags = u8::from(rows.peek().is_some());
        comm.exchange(&mut [&mut mailbox]);

        for buffer in &mailbox.incoming {
            let mut bytes = buffer.bytes();
            while !bytes.is_empty() {
                let word: u32 = take(&mut bytes);
                if word == NEW_ROW {
                    tails.push(take(&mut bytes));
                    arcs.offsets.push(arcs.heads.len());
                    continue;
                }
                arcs.heads.push(word.into());
                if let Some(weights) = &mut arcs.weights {
                    weights.push(take(&mut bytes));
                }
            }
        }
        if mailbox.flags == 0 {
            arcs.offsets.push(arcs.heads.len());
            return (tails, arcs);
        }
    }
}
