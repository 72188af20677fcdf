//! The downward half of the paths: one depth-first walk of the tree, for a row of sources.
//!
//! On entering a vertex the walk takes the shortest of its upward label and its arcs from above.
//! Only the path from the root has state, and it stays in the cache. This file finds distances and
//! path counts, and [`accumulate`] adds what scores need.
//!
//! The sources of a sweep are close together, so far from them their paths have mostly merged. A
//! vertex whose paths all pass one ancestor in every lane *borrows* that ancestor's label, with a
//! distance to add and a count to multiply by, and costs no vector instruction at all.

mod accumulate;

use super::climb::{Climb, Label, in_doubt, most_stops};
use super::{Hierarchy, Start};
use crate::lanes::{Lengths, Pages, SAFE_COUNT, WIDEST};

/// One `f64` for each lane of the widest sweep.
pub(super) const ROW_BYTES: usize = WIDEST * size_of::<f64>();

/// The most memory that a [`Sweep`] takes.
pub(super) fn sweep_bytes(Hierarchy { tree, .. }: &Hierarchy) -> usize {
    let labels = tree.height + 1 + most_stops(tree);
    labels * (3 * ROW_BYTES + 128) + tree.positions.len() * size_of::<u32>()
}

/// The paths to a vertex, in terms of the label `owner`.
#[derive(Clone, Copy)]
pub(super) struct Paths {
    /// Labels are numbered from 1 along the path from the root. No lane reaches label 0.
    pub(super) owner: u32,
    pub(super) distance: f64,
    pub(super) count: f64,
}

impl Paths {
    /// Whether the label is the vertex's own.
    #[inline(always)]
    pub(super) fn are_own(self) -> bool {
        self.distance == 0.0
    }
}

pub(super) const UNREACHED: Paths = Paths { owner: 0, distance: f64::INFINITY, count: 0.0 };

/// A vertex on the path from the root.
#[derive(Clone, Copy)]
struct Frame {
    paths: Paths,
    position: u32,
    /// The last label of the path down to here.
    last_owner: u32,
    /// Where its own arcs start in [`Sweep::tight_arcs`].
    first_tight: u32,
    /// The flow that leaves it downward, over all lanes. Not used if it has its own label.
    flow: f64,
}

/// The state that only a vertex with its own label has.
#[derive(Clone, Copy, Default)]
struct Owner {
    /// The lanes that reach it, and the sum of their sources' weights.
    reached: u64,
    sources: f64,
    /// The targets below it that all of those lanes reach through it.
    targets: f64,
    /// Its place in the climb, if it has one, and the lanes in which the upward label is shortest.
    stop: Option<u32>,
    climbing: u64,
    /// The lanes that have several shortest ways in.
    tied: u64,
}

/// An arc into a vertex of the path that is on a shortest path.
#[derive(Clone, Copy)]
struct TightArc {
    arc: u32,
    /// The depth of its tail.
    tail: u32,
    /// If the head has its own label, the lanes in which the arc is tight. If the head borrows one,
    /// the arc's share of the paths to it, as the bits of an `f64`.
    part: u64,
}

pub(super) struct Sweep<'a, L> {
    hierarchy: &'a Hierarchy,
    climb: Climb<L>,
    /// By depth.
    frames: Vec<Frame>,
    /// Both by [`Paths::owner`].
    owners: Vec<Owner>,
    labels: Pages<Label<L>>,
    tight_arcs: Vec<TightArc>,
    source_weights: L,
    /// The lanes with a tie in doubt or a count that could overflow.
    failed: u64,
}

impl<'a, L: Lengths> Sweep<'a, L> {
    pub(super) fn new(hierarchy: &'a Hierarchy) -> Self {
        let depths = hierarchy.tree.height + 1;
        let frame =
            Frame { paths: UNREACHED, position: 0, last_owner: 0, first_tight: 0, flow: 0.0 };
        Self {
            hierarchy,
            climb: Climb::new(hierarchy),
            frames: vec![frame; depths],
            owners: vec![Owner::default(); depths],
            labels: Pages::growing(depths),
            tight_arcs: Vec::new(),
            source_weights: L::zeroed(),
            failed: 0,
        }
    }

    /// Begins a sweep from the first few of `starts`, and returns them.
    #[inline(always)]
    pub(super) fn begin<'s>(&mut self, starts: &'s [Start]) -> &'s [Start] {
        let starts = &starts[..self.climb.choose(self.hierarchy, starts)];
        self.failed = self.climb.ascend(self.hierarchy, starts);
        self.source_weights = L::zeroed();
        for (lane, start) in starts.iter().enumerate() {
            self.source_weights = self.source_weights.replace(1 << lane, L::splat(start.weight));
        }
        starts
    }

    /// Shows `visit` the position and the paths of each vertex that the sources might reach, and
    /// the label that the paths refer to. Returns the lanes that failed.
    #[inline(always)]
    pub(super) fn measure(&mut self, mut visit: impl FnMut(usize, Paths, &Label<L>)) -> u64 {
        let tree = &self.hierarchy.tree;
        let mut stop = 0;
        while let Some(first) = self.climb.stops.get(stop) {
            let (root, end) = tree.around(first.position);
            for position in root..end {
                let is_stop = position == self.position_of_stop(stop);
                self.enter(position, is_stop.then_some(stop as u32));
                self.tight_arcs.clear();
                stop += usize::from(is_stop);
                let paths = self.frames[tree.nodes[position].depth as usize].paths;
                visit(position, paths, &self.labels[paths.owner as usize]);
            }
        }
        self.failed
    }

    #[inline(always)]
    fn position_of_stop(&self, stop: usize) -> usize {
        self.climb.stops.get(stop).map_or(usize::MAX, |stop| stop.position as usize)
    }

    /// Finds the shortest paths to `position`, and makes it the end of the path from the root.
    #[inline(always)]
    fn enter(&mut self, position: usize, stop: Option<u32>) {
        let tree = &self.hierarchy.tree;
        let first_tight = self.tight_arcs.len() as u32;
        let numbers = tree.arcs_into(position);
        let (mut shortest, mut second, mut best) = (f64::INFINITY, f64::INFINITY, 0);
        let (mut least_owner, mut greatest_owner) = (u32::MAX, 0);
        for (arc, number) in tree.arcs[numbers.clone()].iter().zip(numbers) {
            let above = &self.frames[arc.upper as usize].paths;
            let length = above.distance + arc.length;
            let longer = if length > shortest { length } else { shortest };
            second = if longer < second { longer } else { second };
            best = std::hint::select_unpredictable(length < shortest, number, best);
            shortest = if length < shortest { length } else { shortest };
            // The subtraction takes an unreached tail out of the comparison.
            least_owner = least_owner.min(above.owner.wrapping_sub(1));
            greatest_owner = greatest_owner.max(above.owner);
        }
        let paths = if stop.is_some() || least_owner.wrapping_add(1) != greatest_owner {
            self.compare_lanes(position, stop)
        } else if second > self.hierarchy.margin.longest_tie(shortest) {
            self.borrow_over(best as u32)
        } else {
            self.borrow_from(greatest_owner, position)
        };
        if paths.count >= SAFE_COUNT {
            self.failed = u64::MAX;
        }
        let depth = tree.nodes[position].depth as usize;
        let last_owner = self.frames[depth - 1].last_owner.max(paths.owner);
        self.frames[depth] =
            Frame { paths, position: position as u32, last_owner, first_tight, flow: 0.0 };
    }

    /// The paths to a vertex whose one tight arc is `number`.
    #[inline(always)]
    fn borrow_over(&mut self, number: u32) -> Paths {
        let arc = self.hierarchy.tree.arcs[number as usize];
        let above = self.frames[arc.upper as usize].paths;
        self.tight_arcs.push(TightArc { arc: number, tail: arc.upper, part: 1f64.to_bits() });
        Paths { distance: above.distance + arc.length, count: above.count * arc.count, ..above }
    }

    /// The paths to a vertex whose tight arcs all leave vertices that use the label of `owner`.
    fn borrow_from(&mut self, owner: u32, position: usize) -> Paths {
        if owner == 0 {
            return UNREACHED;
        }
        let Hierarchy { tree, margin, .. } = self.hierarchy;
        let offers = tree.arcs_into(position).filter_map(|number| {
            let arc = tree.arcs[number];
            let above = self.frames[arc.upper as usize].paths;
            let offer = (number, above.distance + arc.length, above.count * arc.count);
            (above.owner == owner).then_some(offer)
        });
        let distance = offers.clone().map(|offer| offer.1).fold(f64::INFINITY, f64::min);
        let tight = offers.filter(|offer| offer.1 <= margin.longest_tie(distance));
        let count: f64 = tight.clone().map(|offer| offer.2).sum();
        for (number, length, paths) in tight {
            if margin.is_in_doubt(distance, length) {
                self.failed |= self.owners[owner as usize].reached;
            }
            let (tail, part) = (tree.arcs[number].upper, (paths / count).to_bits());
            self.tight_arcs.push(TightArc { arc: number as u32, tail, part });
        }
        Paths { owner, distance, count }
    }

    /// The distances in each lane over the downward arc `number`, and its tail's paths.
    #[inline(always)]
    fn distances_over(&self, number: usize) -> (L, Paths) {
        let arc = self.hierarchy.tree.arcs[number];
        let above = self.frames[arc.upper as usize].paths;
        let distances = self.labels[above.owner as usize].distances();
        (distances.add(L::splat(above.distance + arc.length)), above)
    }

    /// The path counts in each lane over a downward arc.
    #[inline(always)]
    fn counts_over(&self, tight: TightArc) -> L {
        let above = self.frames[tight.tail as usize].paths;
        let count = above.count * self.hierarchy.tree.arcs[tight.arc as usize].count;
        self.labels[above.owner as usize].counts().mul(L::splat(count))
    }

    /// The paths to a vertex that has an upward label, or tails that use different labels.
    #[inline(always)]
    fn compare_lanes(&mut self, position: usize, stop: Option<u32>) -> Paths {
        let Hierarchy { tree, margin, .. } = self.hierarchy;
        let mut shortest = L::splat(f64::INFINITY);
        if let Some(stop) = stop {
            shortest = self.climb.labels[stop as usize].distances();
        }
        for number in tree.arcs_into(position) {
            shortest = shortest.min(self.distances_over(number).0);
        }
        // No infinite length is within this limit.
        let limit = shortest.add(L::splat(margin.width)).min(L::splat(f64::MAX));
        let mut climbing = 0;
        if let Some(stop) = stop {
            climbing = self.climb.labels[stop as usize].distances().at_most(limit);
        }
        let first = self.tight_arcs.len();
        let (mut reached, mut tied) = (climbing, 0);
        let (mut least_owner, mut greatest_owner) = (u32::MAX, 0);
        for number in tree.arcs_into(position) {
            let (distances, above) = self.distances_over(number);
            let lanes = distances.at_most(limit);
            if lanes != 0 {
                let tail = tree.arcs[number].upper;
                self.tight_arcs.push(TightArc { arc: number as u32, tail, part: lanes });
                tied |= reached & lanes;
                reached |= lanes;
                least_owner = least_owner.min(above.owner);
                greatest_owner = greatest_owner.max(above.owner);
            }
        }
        if climbing == 0 && least_owner >= greatest_owner {
            if let [only] = self.tight_arcs[first..] {
                self.tight_arcs.pop();
                return self.borrow_over(only.arc);
            }
            self.tight_arcs.truncate(first);
            return self.borrow_from(greatest_owner, position);
        }

        let mut counts = L::zeroed();
        if let Some(stop) = stop {
            let upward = &self.climb.labels[stop as usize];
            counts = counts.replace(climbing, upward.counts());
            self.failed |= in_doubt(*margin, climbing, shortest, upward.distances());
        }
        for &tight in &self.tight_arcs[first..] {
            counts = counts.add_in(tight.part, self.counts_over(tight));
            if tight.part & tied != 0 {
                let distances = self.distances_over(tight.arc as usize).0;
                self.failed |= in_doubt(*margin, tight.part, shortest, distances);
            }
        }
        self.failed |= counts.near_overflow();
        let owner = self.frames[tree.nodes[position].depth as usize - 1].last_owner + 1;
        let sources = L::zeroed().replace(reached, self.source_weights).total();
        self.labels[owner as usize] = Label::new(shortest, counts);
        self.owners[owner as usize] =
            Owner { reached, sources, targets: 0.0, stop, climbing, tied };
        Paths { owner, distance: 0.0, count: 1.0 }
    }
}
