//! Orders a rank's vertices so that the state which a round touches lies close together.

use rayon::prelude::*;

use crate::graph::{Adjacency, group_by_key};

/// Below this many vertices the state fits in cache in any order.
const FEW_VERTICES: usize = 1 << 10;

/// A head, as its position in the block: narrow from a shuffle, or as the graph has it.
pub(super) trait Position: Copy + Into<u64> + Sync + 'static {
    fn index(self) -> usize {
        self.into() as usize
    }
}

impl Position for u32 {}
impl Position for u64 {}

/// The positions of a block in their new order. Those with no incoming arc come last, where
/// their state is seldom touched.
pub(super) fn for_locality<'a, Head: Position>(
    in_degrees: &[u32],
    heads_of: impl Fn(usize) -> &'a [Head],
) -> Vec<u32> {
    let arcs: usize = in_degrees.iter().map(|&degree| degree as usize).sum();
    let greatest = in_degrees.iter().max().map_or(0, |&degree| degree as usize);
    let has_hubs = greatest * in_degrees.len() > 16 * arcs;
    if has_hubs || in_degrees.len() < FEW_VERTICES {
        hubs_first(in_degrees)
    } else {
        breadth_first(in_degrees, heads_of)
    }
}

/// Most arcs end at a few hubs, which then share the cache. Within a power of two of degree the
/// file's order stands, as it often keeps neighbours together.
fn hubs_first(in_degrees: &[u32]) -> Vec<u32> {
    let classes = (0..).zip(in_degrees).map(|(at, degree)| (degree.leading_zeros() as usize, at));
    group_by_key(u32::BITS as usize + 1, classes).1
}

/// In a mesh or a road network, neighbours end up near each other.
fn breadth_first<'a, Head: Position>(
    in_degrees: &[u32],
    heads_of: impl Fn(usize) -> &'a [Head],
) -> Vec<u32> {
    let mut placed = vec![false; in_degrees.len()];
    let mut order = Vec::with_capacity(in_degrees.len());
    let mut expanded = 0;
    for root in (0..in_degrees.len()).filter(|&root| in_degrees[root] > 0) {
        let mut place = |position: usize, order: &mut Vec<u32>| {
            if !std::mem::replace(&mut placed[position], true) {
                order.push(position as u32);
            }
        };
        place(root, &mut order);
        while let Some(&next) = order.get(expanded) {
            heads_of(next as usize).iter().for_each(|head| place(head.index(), &mut order));
            expanded += 1;
        }
    }
    order.extend((0..).zip(in_degrees).filter(|&(_, &degree)| degree == 0).map(|(at, _)| at));
    order
}

/// The rows of `arcs` in the given `order`, with each head replaced by its row.
pub(super) fn renumbered(
    arcs: &Adjacency<impl Position>,
    order: &[Option<u32>],
    rows: &[u32],
) -> (Vec<usize>, Vec<u32>) {
    const ROWS_A_TASK: usize = 1024;
    let heads_of = |row: &Option<u32>| row.map_or(&[][..], |row| arcs.row(row as usize));
    let mut offsets = Vec::with_capacity(order.len() + 1);
    offsets.push(0);
    offsets.extend(order.iter().scan(0, |end, row| {
        *end += heads_of(row).len();
        Some(*end)
    }));

    let mut heads = vec![0; arcs.heads.len()];
    let mut rest = &mut heads[..];
    let tasks = (0..order.len()).step_by(ROWS_A_TASK).map(|first| {
        let end = order.len().min(first + ROWS_A_TASK);
        (&order[first..end], rest.split_off_mut(..offsets[end] - offsets[first]))
    });
    tasks.collect::<Vec<_>>().into_par_iter().for_each(|(order, slots)| {
        let mut slots = slots.expect("the offsets add up to the arcs");
        for old in order.iter().map(heads_of) {
            let new;
            (new, slots) = slots.split_at_mut(old.len());
            new.iter_mut().zip(old).for_each(|(new, old)| *new = rows[old.index()]);
        }
    });
    (offsets, heads)
}
