//! Builds a [`Graph`] from arcs that come in any order, on any rank.
//!
//! One shuffle takes each arc to the rank that holds its tail. There it is one word, the row and
//! the head, so that the arcs are sorted, merged and turned into rows in place: 8 bytes per arc,
//! or 16 with weights.

use bytemuck::{Pod, Zeroable};

use super::size::check_block_fits;
use super::{Adjacency, Blocks, Graph, Labels};
use crate::comm::Comm;
use crate::error::{Error, Result};
use crate::world::World;

/// An arc between two vertex indices.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Arc {
    pub(crate) tail: u64,
    pub(crate) head: u64,
    pub(crate) weight: f64,
}

/// What each input arc stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Orientation {
    /// Itself.
    Directed,
    /// An undirected edge.
    Undirected,
    /// Itself and its reverse, in a graph that counts as directed.
    BothWays,
}

impl Orientation {
    /// The arcs that one input arc becomes.
    pub(crate) fn arcs_each(self) -> usize {
        if self == Self::Directed { 1 } else { 2 }
    }
}

/// A graph under construction.
pub(crate) struct Assembly<'a> {
    comm: &'a Comm,
    received: Received,
}

/// The arcs that have reached this rank, still unsorted.
pub(super) struct Received {
    blocks: Blocks,
    orientation: Orientation,
    head_bits: u32,
    arcs: Keys,
    self_loops: u64,
}

/// Each key is `row << head_bits | head`.
enum Keys {
    Plain(Vec<u64>),
    Weighted(Vec<(u64, f64)>),
}

impl<'a> Assembly<'a> {
    /// Refuses, before it allocates, blocks whose vertices alone are too much for a rank.
    pub(crate) fn new(
        world: &'a World,
        blocks: Blocks,
        orientation: Orientation,
        weighted: bool,
    ) -> Result<Self> {
        let bits = |count: u64| u64::BITS - count.saturating_sub(1).leading_zeros();
        let lengths = (0..world.ranks()).map(|rank| blocks.range(rank).count() as u64);
        let (longest, vertex_count) = (lengths.max().unwrap_or(0), blocks.vertex_count());
        check_block_fits(world, longest, vertex_count)?;
        let head_bits = bits(vertex_count);
        let most_rows: u64 = 1 << (63 - head_bits.min(63)).min(31);
        if longest > most_rows {
            return Err(Error::resources(format!(
                "a rank can hold {most_rows} of these {vertex_count} vertices; use at least {} ranks",
                vertex_count.div_ceil(most_rows).max(world.ranks() as u64 + 1),
            )));
        }
        let arcs = if weighted { Keys::Weighted(Vec::new()) } else { Keys::Plain(Vec::new()) };
        let received = Received { blocks, orientation, head_bits, arcs, self_loops: 0 };
        Ok(Self { comm: &world.comm, received })
    }

    /// Takes in arcs whose ends are below the vertex count. Collective: each rank gives its own.
    pub(crate) fn add(&mut self, arcs: impl IntoIterator<Item = Arc>) {
        let received = &mut self.received;
        let (blocks, head_bits) = (&received.blocks, received.head_bits);
        let copies = received.orientation.arcs_each();
        let proper = arcs.into_iter().filter(|arc| {
            received.self_loops += u64::from(arc.tail == arc.head);
            arc.tail != arc.head
        });
        let keyed = proper.flat_map(|arc| {
            let ends = [(arc.tail, arc.head), (arc.head, arc.tail)];
            ends.into_iter().take(copies).map(move |(tail, head)| {
                let owner = blocks.owner(tail);
                (owner, (tail - blocks.range(owner).start) << head_bits | head, arc.weight)
            })
        });
        match &mut received.arcs {
            Keys::Plain(keys) => {
                self.comm.route(keyed.map(|(owner, key, _)| (owner, key)), |_, key| keys.push(key));
            }
            Keys::Weighted(keys) => self.comm.route(
                keyed.map(|(owner, key, weight)| (owner, [key, weight.to_bits()])),
                |_, [key, weight]| keys.push((key, f64::from_bits(weight))),
            ),
        }
    }

    /// Merges repeated arcs, and logs what was dropped. `labels` are those of this rank's block.
    pub(crate) fn finish(self, labels: Labels) -> Graph {
        let comm = self.comm;
        self.into_received().finish(comm, labels)
    }

    /// Ends the shuffle. The result can be handed to [`World::install`].
    pub(super) fn into_received(self) -> Received {
        self.received
    }
}

impl Received {
    /// As [`Assembly::finish`].
    pub(super) fn finish(self, comm: &Comm, labels: Labels) -> Graph {
        let (received, mut heads, weights) = match self.arcs {
            Keys::Plain(mut keys) => {
                let received = keys.len();
                sort(&mut keys, &|&key| key, rayon::current_num_threads());
                keys.dedup();
                (received, keys, None)
            }
            Keys::Weighted(keys) => {
                let received = keys.len();
                let (keys, weights) = lightest_of_each(keys);
                (received, keys, Some(weights))
            }
        };
        heads.shrink_to_fit();

        let mut offsets = vec![0; self.blocks.range(comm.rank()).count() + 1];
        for key in &mut heads {
            offsets[(*key >> self.head_bits) as usize + 1] += 1;
            *key &= (1 << self.head_bits) - 1;
        }
        for row in 1..offsets.len() {
            offsets[row] += offsets[row - 1];
        }

        let self_loops = comm.sum(self.self_loops);
        let repeats = comm.sum((received - heads.len()) as u64);
        let (repeats, kind) = match self.orientation {
            Orientation::Directed => (repeats, "arcs"),
            _ => (repeats / 2, "edges"),
        };
        if self_loops + repeats > 0 {
            log::info!("dropped {self_loops} self loops, merged {repeats} repeated {kind}");
        }
        let directed = self.orientation != Orientation::Undirected;
        Graph::from_share(comm, labels, Adjacency { offsets, heads, weights }, directed)
    }
}

/// Splits the items among the threads for the standard sort, which is faster than rayon's.
fn sort<T: Send>(items: &mut [T], key: &(impl Fn(&T) -> u64 + Sync), threads: usize) {
    if threads == 1 || items.len() < 1 << 14 {
        return items.sort_unstable_by_key(key);
    }
    let half = threads / 2;
    let (low, _, high) = items.select_nth_unstable_by_key(items.len() / threads * half, key);
    rayon::join(|| sort(low, key, half), || sort(high, key, threads - half));
}

/// The distinct keys in order, and the least weight of each. A NaN counts as the least, so that
/// a missing weight is still there to be refused when the weights come to be used.
fn lightest_of_each(mut arcs: Vec<(u64, f64)>) -> (Vec<u64>, Vec<f64>) {
    sort(&mut arcs, &|&(key, _)| key, rayon::current_num_threads());
    arcs.dedup_by(|(key, weight), (kept_key, kept_weight)| {
        if key == kept_key && (weight < kept_weight || weight.is_nan()) {
            *kept_weight = *weight;
        }
        key == kept_key
    });
    // Working from the back lets the pairs shrink as the two lists fill.
    let (mut keys, mut weights) = (vec![0; arcs.len()], vec![0.0; arcs.len()]);
    while let Some((key, weight)) = arcs.pop() {
        keys[arcs.len()] = key;
        weights[arcs.len()] = weight;
        if arcs.len().is_multiple_of(1 << 16) {
            arcs.shrink_to_fit();
        }
    }
    (keys, weights)
}
