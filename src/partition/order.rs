//! Orders a rank's vertices so that the state which a round touches lies close together.

use std::ops::Range;

use rayon::prelude::*;

use super::Layout;
use crate::graph::{Adjacency, group_by_key};
use crate::lanes::prefetch;

/// Below this many vertices the state fits in cache in any order.
const FEW_VERTICES: usize = 1 << 10;
/// Less work than this is not worth handing to another thread.
const TASK_SIZE: usize = 1 << 14;

/// How many rows ahead of their use the arcs of scattered rows are fetched.
const LOOKAHEAD: usize = 8;

/// In place of a row's number: a row with no arcs.
pub(super) const NO_ARCS: u32 = u32::MAX;

/// A head, as its position in the block: narrow from a shuffle, or as the graph has it.
pub(super) trait Position: Copy + Into<u64> + Sync + 'static {
    fn index(self) -> usize {
        self.into() as usize
    }
}

impl Position for u32 {}
impl Position for u64 {}

/// How many of `heads` each position is.
pub(super) fn in_degrees(heads: &[impl Position], position_count: usize) -> Vec<u32> {
    // Each task has counts of its own. Together they are no larger than the renumbered arcs, which
    // are made only after they are freed.
    let tasks =
        (heads.len() / position_count.max(TASK_SIZE)).clamp(1, rayon::current_num_threads());
    let counted = heads.par_chunks(heads.len().div_ceil(tasks).max(1)).map(|heads| {
        let mut counts = vec![0u32; position_count];
        for head in heads {
            counts[head.index()] += 1;
        }
        counts
    });
    let sum = counted.reduce_with(|mut counts, more| {
        for (count, more) in counts.iter_mut().zip(more) {
            *count += more;
        }
        counts
    });
    sum.unwrap_or_else(|| vec![0; position_count])
}

/// The positions of a block in their new order. Unless the layout forbids it, those with no
/// incoming arc come last, where their state is seldom touched.
pub(super) fn of_block<'a, Head: Position>(
    layout: Layout,
    in_degrees: &[u32],
    heads_of: impl Fn(usize) -> &'a [Head],
) -> Vec<u32> {
    if layout == Layout::Contiguous {
        return (0..in_degrees.len() as u32).collect();
    }
    let arcs: usize = in_degrees.iter().map(|&degree| degree as usize).sum();
    let greatest = in_degrees.iter().copied().max().unwrap_or(0) as usize;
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
            // A head beyond the block is a proxy, and those are placed apart.
            if placed.get(position) == Some(&false) {
                placed[position] = true;
                order.push(position as u32);
            }
        };
        place(root, &mut order);
        while let Some(&next) = order.get(expanded) {
            if let Some(&later) = order.get(expanded + LOOKAHEAD) {
                prefetch_row(heads_of(later as usize));
            }
            for head in heads_of(next as usize) {
                place(head.index(), &mut order);
            }
            expanded += 1;
        }
    }
    order.extend((0..).zip(in_degrees).filter(|&(_, &degree)| degree == 0).map(|(at, _)| at));
    order
}

/// One more than the last row that has an incoming arc.
pub(super) fn head_count(order: &[u32], in_degrees: &[u32]) -> usize {
    order.iter().rposition(|&position| in_degrees[position as usize] > 0).map_or(0, |row| row + 1)
}

/// The row of each position.
pub(super) fn inverse(order: &[u32], position_count: usize) -> Vec<u32> {
    let mut rows = vec![0; position_count];
    for (row, &position) in (0..).zip(order) {
        rows[position as usize] = row;
    }
    rows
}

/// The span of a row that may be [`NO_ARCS`].
pub(super) fn span<Head>(arcs: &Adjacency<Head>, row: u32) -> Range<usize> {
    if row == NO_ARCS { 0..0 } else { arcs.span(row as usize) }
}

/// Asks for the first and last cache lines of a row, which are all of a short one.
#[inline(always)]
pub(super) fn prefetch_row<T>(row: &[T]) {
    prefetch(row.as_ptr());
    prefetch(row.as_ptr().wrapping_add(row.len()));
}

/// The rows of `arcs` in the given `order`, with each head replaced by its row.
pub(super) fn renumbered(
    arcs: &Adjacency<impl Position>,
    order: &[u32],
    rows: &[u32],
) -> Adjacency<u32> {
    let mut offsets = vec![0; order.len() + 1];
    let degrees = offsets[1..].par_iter_mut().zip(order).with_min_len(TASK_SIZE);
    degrees.for_each(|(degree, &row)| *degree = span(arcs, row).len());
    let mut end = 0;
    for offset in &mut offsets {
        end += *offset;
        *offset = end;
    }
    let heads = rearranged(arcs, order, &offsets, &arcs.heads, |head| rows[head.index()]);
    let weights =
        arcs.weights.as_ref().map(|all| rearranged(arcs, order, &offsets, all, |weight| weight));
    Adjacency { offsets, heads, weights }
}

/// Converts the `values` of the arcs, and moves the rows of `order` to their new `offsets`.
fn rearranged<Old: Copy + Sync, New: bytemuck::Zeroable + Send>(
    arcs: &Adjacency<impl Position>,
    order: &[u32],
    offsets: &[usize],
    values: &[Old],
    convert: impl Fn(Old) -> New + Sync,
) -> Vec<New> {
    let mut all = bytemuck::zeroed_vec(values.len());
    let mut tasks = Vec::new();
    let mut rest = &mut all[..];
    let mut first = 0;
    while !rest.is_empty() {
        let starts = &offsets[first..order.len()];
        let end = first + starts.partition_point(|&start| start - starts[0] < TASK_SIZE);
        let slots = rest.split_off_mut(..offsets[end] - offsets[first]);
        tasks.push((&order[first..end], slots.expect("the offsets add up to the arcs")));
        first = end;
    }
    tasks.into_par_iter().for_each(|(order, mut slots)| {
        for (index, &row) in order.iter().enumerate() {
            if let Some(&later) = order.get(index + LOOKAHEAD) {
                prefetch_row(&values[span(arcs, later)]);
            }
            let old = &values[span(arcs, row)];
            let new = slots.split_off_mut(..old.len()).expect("the task has room for its rows");
            for (new, &old) in new.iter_mut().zip(old) {
                *new = convert(old);
            }
        }
    });
    all
}
