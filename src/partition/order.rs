//! Orders a rank's vertices so that the state which a round touches lies close together.

use crate::graph::group_by_key;

/// Below this many vertices the state fits in cache in any order.
const FEW_VERTICES: usize = 1 << 10;

/// The positions of a block in their new order. Those with no incoming arc come last, where
/// their state is seldom touched.
pub(super) fn for_locality<'a>(
    in_degrees: &[u32],
    heads_of: impl Fn(usize) -> &'a [u64],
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
fn breadth_first<'a>(in_degrees: &[u32], heads_of: impl Fn(usize) -> &'a [u64]) -> Vec<u32> {
    let mut placed = vec![false; in_degrees.len()];
    let mut order = Vec::with_capacity(in_degrees.len());
    let mut expanded = 0;
    for root in (0..in_degrees.len()).filter(|&root| in_degrees[root] > 0) {
        let mut reached = &[root as u64][..];
        loop {
            for &position in reached {
                if !std::mem::replace(&mut placed[position as usize], true) {
                    order.push(position as u32);
                }
            }
            let Some(&next) = order.get(expanded) else { break };
            (reached, expanded) = (heads_of(next as usize), expanded + 1);
        }
    }
    order.extend((0..).zip(in_degrees).filter(|&(_, &degree)| degree == 0).map(|(at, _)| at));
    order
}
