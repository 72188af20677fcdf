//! Tells ties between parts of paths, without knowing where the paths start.
//!
//! The [rule for ties](crate::numbers::ties) has an allowance that grows with the distance from the
//! source. The reductions move sources, and a hierarchy compares parts of paths once for all
//! sources, so they need a verdict that holds at any distance. Two lengths that differ by rounding
//! alone tie everywhere, and two that differ by more than the allowance of the longest shortest
//! path tie nowhere. Anything between is *in doubt*, and is left to a search from the real source.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Adjacency, group_by_key};
use crate::numbers::ties::{LARGEST_TOLERANCE, RELATIVE_TOLERANCE};

/// Sums of whole numbers below this are exact, with room for half a unit.
const EXACT_WHOLE_SUMS: f64 = (1u64 << 50) as f64;
const MOST_DECIMALS: i32 = 12;

/// How far apart the lengths of tied paths can be, on one graph.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TieMargin {
    /// Lengths that differ by more than this never tie.
    pub(crate) width: f64,
    /// Whether lengths within the width always tie, as whole numbers and short decimals do.
    pub(crate) is_certain: bool,
}

impl TieMargin {
    /// Unequal sums of multiples of `step` are a whole step apart.
    fn of_multiples(step: f64) -> Self {
        Self { width: step / 2.0, is_certain: true }
    }

    /// The margin of a whole graph, or why it has none.
    pub(crate) fn of(arcs: &Adjacency) -> Result<Self, &'static str> {
        let Some(weights) = &arcs.weights else { return Ok(Self::of_multiples(1.0)) };
        let are_whole = weights.iter().all(|weight| weight.fract() == 0.0);
        let step = decimal_step(weights);
        let certain_up_to = |farthest: f64| {
            if are_whole && farthest < EXACT_WHOLE_SUMS {
                return Some(Self::of_multiples(1.0));
            }
            step.filter(|step| 4.0 * RELATIVE_TOLERANCE * farthest < *step).map(Self::of_multiples)
        };
        if let Some(margin) = certain_up_to(weights.iter().sum()) {
            return Ok(margin);
        }
        let farthest = bound_distances(arcs);
        if let Some(margin) = certain_up_to(farthest) {
            return Ok(margin);
        }
        // The extra half covers the rounding of the lengths themselves.
        let width = 1.5 * RELATIVE_TOLERANCE * farthest;
        if width > LARGEST_TOLERANCE {
            Err("paths are so long that rounding could decide their ties")
        } else if weights.iter().any(|&weight| weight <= 2.0 * width) {
            Err("the lightest weight could be lost in the rounding of a long path")
        } else {
            Ok(Self { width, is_certain: false })
        }
    }

    /// The greatest length that could tie with `shortest`.
    #[inline(always)]
    pub(crate) fn longest_tie(self, shortest: f64) -> f64 {
        shortest + self.width
    }

    /// A length within the margin ties for sure if it is at most this many times the shortest.
    pub(crate) const ROUNDING: f64 = 1.0 + RELATIVE_TOLERANCE / 2.0;

    /// Whether `length`, which is within the margin of `shortest`, might yet not tie with it.
    #[inline(always)]
    pub(crate) fn is_in_doubt(self, shortest: f64, length: f64) -> bool {
        !self.is_certain && length > shortest * Self::ROUNDING
    }
}

/// Told by searches from moved sources of any tie in doubt, which makes their sums void.
pub(crate) struct TieWatch {
    pub(crate) margin: TieMargin,
    has_doubt: AtomicBool,
}

impl TieWatch {
    pub(crate) fn new(margin: TieMargin) -> Self {
        Self { margin, has_doubt: AtomicBool::new(false) }
    }

    pub(crate) fn raise_doubt(&self) {
        self.has_doubt.store(true, Ordering::Relaxed);
    }

    pub(crate) fn has_doubt(&self) -> bool {
        self.has_doubt.load(Ordering::Relaxed)
    }
}

/// The greatest of 1, 0.1, 0.01 and so on of which every weight is a multiple, but for rounding.
fn decimal_step(weights: &[f64]) -> Option<f64> {
    let makes_whole = |scale: &f64| {
        let mut scaled = weights.iter().map(|weight| weight * scale);
        scaled.all(|units| (units - units.round()).abs() <= 4.0 * f64::EPSILON * units)
    };
    (0..=MOST_DECIMALS).map(|decimals| 10f64.powi(decimals)).find(makes_whole).map(f64::recip)
}

/// A length that no shortest path exceeds: within twice the longest on a connected graph.
///
/// It is the longest walk that visits one root in each strong component that it crosses. The
/// components come from Kosaraju's algorithm, with Dijkstra's as its second search.
fn bound_distances(arcs: &Adjacency) -> f64 {
    let count = arcs.row_count();
    let leaving = |tail: usize| arcs.span(tail).map(move |arc| (arcs.heads[arc] as usize, arc));
    let reversed =
        (0..count).flat_map(|tail| leaving(tail).map(move |(to, arc)| (to, [tail, arc])));
    let (offsets, reversed) = group_by_key(count, reversed);
    let entering = |head: usize| {
        reversed[offsets[head]..offsets[head + 1]].iter().map(|&[tail, arc]| (tail, arc))
    };

    let mut to_root = vec![f64::INFINITY; count];
    let mut from_root = vec![f64::INFINITY; count];
    let mut root_of = vec![usize::MAX; count];
    // The longest walk into each vertex from earlier components.
    let mut arrival = vec![0.0; count];
    let mut farthest = 0f64;
    for root in finishing_order(arcs).into_iter().rev() {
        if root_of[root] != usize::MAX {
            continue;
        }
        let members = search(arcs, root, &mut to_root, |head| {
            entering(head).filter(|&(tail, _)| root_of[tail] == usize::MAX)
        });
        let mut into_root = 0f64;
        for &member in &members {
            root_of[member] = root;
            into_root = into_root.max(arrival[member] + to_root[member]);
        }
        search(arcs, root, &mut from_root, |tail| {
            leaving(tail).filter(|&(head, _)| root_of[head] == root)
        });
        for &member in &members {
            let walk = into_root + from_root[member];
            farthest = farthest.max(walk);
            for (head, arc) in leaving(member) {
                arrival[head] = f64::max(arrival[head], walk + arcs.weight(arc));
            }
        }
    }
    farthest
}

/// The vertices in the order in which a depth-first search leaves them.
fn finishing_order(arcs: &Adjacency) -> Vec<usize> {
    let mut is_seen = vec![false; arcs.row_count()];
    let (mut finished, mut stack) = (Vec::new(), Vec::new());
    for root in 0..arcs.row_count() {
        if !std::mem::replace(&mut is_seen[root], true) {
            stack.push((root, arcs.row(root).iter()));
        }
        while let Some((vertex, heads)) = stack.last_mut() {
            if let Some(&head) = heads.find(|&&head| !is_seen[head as usize]) {
                is_seen[head as usize] = true;
                stack.push((head as usize, arcs.row(head as usize).iter()));
            } else {
                finished.push(*vertex);
                stack.pop();
            }
        }
    }
    finished
}

/// Dijkstra's algorithm over the (neighbour, arc) pairs of `steps`. Returns the vertices reached.
fn search<Steps: Iterator<Item = (usize, usize)>>(
    arcs: &Adjacency,
    root: usize,
    distances: &mut [f64],
    steps: impl Fn(usize) -> Steps,
) -> Vec<usize> {
    let mut reached = Vec::new();
    // The bits of non-negative floats are in the same order as their values.
    let mut queue = BinaryHeap::from([Reverse((0, root))]);
    distances[root] = 0.0;
    while let Some(Reverse((bits, vertex))) = queue.pop() {
        if f64::from_bits(bits) > distances[vertex] {
            continue;
        }
        reached.push(vertex);
        for (neighbour, arc) in steps(vertex) {
            // An overflow must not pass for a vertex that was never reached.
            let offered = (distances[vertex] + arcs.weight(arc)).min(f64::MAX);
            if offered < distances[neighbour] {
                distances[neighbour] = offered;
                queue.push(Reverse((offered.to_bits(), neighbour)));
            }
        }
    }
    reached
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A one-way path with these weights, and a way back from its second vertex to its first.
    fn margin_of(weights: &[f64]) -> Result<TieMargin, &'static str> {
        let mut arcs: Vec<_> = (0..weights.len()).map(|tail| (tail, tail as u64 + 1)).collect();
        let mut weights = weights.to_vec();
        arcs.insert(1, (1, 0));
        weights.insert(1, weights[0]);
        let (offsets, heads) = group_by_key(weights.len(), arcs.into_iter());
        TieMargin::of(&Adjacency { offsets, heads, weights: Some(weights) })
    }

    #[test]
    fn whole_numbers_and_short_decimals_leave_no_doubt() {
        for (weights, width) in [([1e12, 1.0], 0.5), ([0.1 + 0.2, 17.25], 0.005)] {
            let margin = margin_of(&weights).unwrap();
            assert!(margin.is_certain && margin.width == width, "{margin:?}");
        }
    }

    #[test]
    fn the_margin_covers_the_allowance_of_the_longest_path() {
        let margin = margin_of(&[0.5, 1e6, 1e6, 1.000_000_1]).unwrap();
        assert!(!margin.is_certain && (2e-6..4e-6).contains(&margin.width), "{margin:?}");
        assert!(margin.is_in_doubt(1.0, 1.000_000_1) && !margin.is_in_doubt(0.3, 0.1 + 0.2));
    }

    #[test]
    fn weights_that_rounding_could_hide_have_no_margin() {
        assert!(margin_of(&[1.0, 1e-23]).is_err() && margin_of(&[1e16, 1.0]).is_err());
    }
}
