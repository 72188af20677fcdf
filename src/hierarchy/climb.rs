//! The upward half of the paths: from the sources of one sweep to the few vertices above them.

use super::flows::Flows;
use super::tree::{NONE, Tree};
use super::{Hierarchy, Start};
use crate::graph::TieMargin;
use crate::lanes::{Lengths, Pages, lanes_in};

/// A sweep takes no more sources once they have this many stops, as scattered ones may.
const STOPS: usize = 8192;

/// The upward labels that a sweep has room for. One source has no more stops than ancestors.
pub(super) fn most_stops(tree: &Tree) -> usize {
    STOPS.max(tree.height).min(tree.positions.len())
}

/// The shortest paths to one vertex, a lane for each source, and the flow that comes back.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub(super) struct Label<L>([L; 3]);

impl<L: Lengths> Label<L> {
    #[inline(always)]
    pub(super) fn distances(&self) -> L {
        self.0[0]
    }

    #[inline(always)]
    pub(super) fn distance_in(&self, lane: usize) -> f64 {
        self.0[0].values()[lane]
    }

    #[inline(always)]
    pub(super) fn counts(&self) -> L {
        self.0[1]
    }

    #[inline(always)]
    pub(super) fn flows(&self) -> L {
        self.0[2]
    }

    #[inline(always)]
    pub(super) fn new(distances: L, counts: L) -> Self {
        Self([distances, counts, L::zeroed()])
    }

    #[inline(always)]
    pub(super) fn add_flows(&mut self, flows: L) {
        self.0[2] = self.0[2].add(flows);
    }
}

/// The lanes of `ties` in which `lengths` might yet not tie with `shortest`.
#[inline(always)]
pub(super) fn in_doubt<L: Lengths>(margin: TieMargin, ties: u64, shortest: L, lengths: L) -> u64 {
    if margin.is_certain {
        return 0;
    }
    ties & !lengths.at_most(shortest.mul(L::splat(TieMargin::ROUNDING)))
}

/// The lanes that a path reaches.
#[inline(always)]
pub(super) fn finite<L: Lengths>(distances: L) -> u64 {
    distances.at_most(L::splat(f64::MAX))
}

/// A vertex that upward arcs reach.
#[derive(Clone, Copy)]
pub(super) struct Stop {
    pub(super) position: u32,
    /// The lanes whose source it is.
    pub(super) own_lanes: u64,
    /// The lanes in which a shortest path of the whole graph climbs to it.
    pub(super) used_lanes: u64,
    /// The lanes in which more than one arc into it is tight.
    tied_lanes: u64,
    entered_lanes: u64,
}

/// An upward arc between two stops, with the lanes in which it is on a shortest upward path.
struct Ascent {
    arc: u32,
    tail: u32,
    head: u32,
    lanes: u64,
}

pub(super) struct Climb<L> {
    /// By ascending position, so from the top down.
    pub(super) stops: Vec<Stop>,
    /// For each stop.
    pub(super) labels: Pages<Label<L>>,
    /// The stop at each position, or [`NONE`].
    stop_at: Vec<u32>,
    /// From the bottom up.
    ascents: Vec<Ascent>,
}

impl<L: Lengths> Climb<L> {
    pub(super) fn new(hierarchy: &Hierarchy) -> Self {
        Self {
            stops: Vec::new(),
            labels: Pages::growing(most_stops(&hierarchy.tree)),
            stop_at: vec![NONE; hierarchy.tree.positions.len()],
            ascents: Vec::new(),
        }
    }

    /// Finds the stops above as many of `starts` as there are lanes and labels for, which is at
    /// least one. Returns how many that is.
    pub(super) fn choose(&mut self, hierarchy: &Hierarchy, starts: &[Start]) -> usize {
        let tree = &hierarchy.tree;
        self.forget_stops(0);
        let mut taken = 0;
        for start in starts.iter().take(L::LANES) {
            let before = self.stops.len();
            let mut next = before;
            self.visit(tree.positions[start.vertex as usize]);
            while let Some(stop) = self.stops.get(next) {
                for arc in &tree.arcs[tree.arcs_up_from(stop.position as usize)] {
                    self.visit(arc.upper);
                }
                next += 1;
            }
            if taken > 0 && self.stops.len() > STOPS {
                self.forget_stops(before);
                break;
            }
            taken += 1;
        }
        self.stops.sort_unstable_by_key(|stop| stop.position);
        for (number, stop) in (0..).zip(&self.stops) {
            self.stop_at[stop.position as usize] = number;
        }
        taken
    }

    fn forget_stops(&mut self, first: usize) {
        for stop in self.stops.drain(first..) {
            self.stop_at[stop.position as usize] = NONE;
        }
    }

    #[inline(always)]
    fn visit(&mut self, position: u32) {
        if std::mem::replace(&mut self.stop_at[position as usize], 0) == NONE {
            let stop =
                Stop { position, own_lanes: 0, used_lanes: 0, tied_lanes: 0, entered_lanes: 0 };
            self.stops.push(stop);
        }
    }

    /// Labels the stops with the upward paths from the chosen `starts`. Returns the lanes that
    /// have a tie in doubt. Counts that overflow are noticed where the sweep uses them.
    #[inline(always)]
    pub(super) fn ascend(&mut self, hierarchy: &Hierarchy, starts: &[Start]) -> u64 {
        let Hierarchy { tree, margin, .. } = hierarchy;
        let labels = &mut self.labels[..self.stops.len()];
        labels.fill(Label::new(L::splat(f64::INFINITY), L::zeroed()));
        for (lane, start) in starts.iter().enumerate() {
            let stop = self.stop_at[tree.positions[start.vertex as usize] as usize] as usize;
            self.stops[stop].own_lanes |= 1 << lane;
            let [distances, counts, _] = &mut labels[stop].0;
            *distances = distances.replace(1 << lane, L::zeroed());
            *counts = counts.replace(1 << lane, L::splat(1.0));
        }
        for (tail, stop) in self.stops.iter().enumerate().rev() {
            let distances = labels[tail].distances();
            for arc in &tree.arcs[tree.arcs_up_from(stop.position as usize)] {
                let known = &mut labels[self.stop_at[arc.upper as usize] as usize].0[0];
                *known = known.min(distances.add(L::splat(arc.length)));
            }
        }

        let mut doubts = 0;
        self.ascents.clear();
        for tail in (0..self.stops.len()).rev() {
            let distances = labels[tail].distances();
            let reached = finite(distances);
            for number in tree.arcs_up_from(self.stops[tail].position as usize) {
                let arc = tree.arcs[number];
                let head = self.stop_at[arc.upper as usize];
                let shortest = labels[head as usize].distances();
                let lanes =
                    reached & distances.add(L::splat(arc.length - margin.width)).at_most(shortest);
                if lanes == 0 {
                    continue;
                }
                doubts |= in_doubt(*margin, lanes, shortest, distances.add(L::splat(arc.length)));
                let offered = labels[tail].counts().mul(L::splat(arc.count));
                let counts = &mut labels[head as usize].0[1];
                *counts = counts.add_in(lanes, offered);
                let stop = &mut self.stops[head as usize];
                stop.tied_lanes |= stop.entered_lanes & lanes;
                stop.entered_lanes |= lanes;
                self.ascents.push(Ascent { arc: number as u32, tail: tail as u32, head, lanes });
            }
        }
        doubts
    }

    /// Takes the flows that the sweep has left on the labels back down to the sources.
    #[inline(always)]
    pub(super) fn descend(&mut self, hierarchy: &Hierarchy, starts: &[Start], flows: &mut Flows) {
        let labels = &mut self.labels[..];
        for ascent in self.ascents.iter().rev() {
            let (tail, head) = (ascent.tail as usize, ascent.head as usize);
            let lanes = ascent.lanes & self.stops[head].used_lanes;
            if lanes == 0 {
                continue;
            }
            let mut carried = labels[head].flows();
            if lanes & self.stops[head].tied_lanes != 0 {
                let count = L::splat(hierarchy.tree.arcs[ascent.arc as usize].count);
                carried = carried.mul(labels[tail].counts().mul(count).div(labels[head].counts()));
            }
            let carried = L::zeroed().replace(lanes, carried);
            labels[tail].add_flows(carried);
            let stop = &mut self.stops[tail];
            stop.used_lanes |= lanes;
            flows.arcs[ascent.arc as usize] += carried.total();
            flows.vertices[stop.position as usize] += stop.score(carried, starts);
        }
    }
}

impl Stop {
    /// What the vertex scores from `flows` that leave it: a source keeps only its own share.
    #[inline(always)]
    pub(super) fn score<L: Lengths>(&self, flows: L, starts: &[Start]) -> f64 {
        let mut score = flows.replace(self.own_lanes, L::zeroed()).total();
        for lane in lanes_in(self.own_lanes) {
            score += flows.values()[lane] * (starts[lane].own_share / starts[lane].weight);
        }
        score
    }
}
