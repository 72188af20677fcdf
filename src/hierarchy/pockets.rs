//! A closed form for chains, dead ends and whatever else is entered at two vertices at most.
//!
//! A *pocket* is a subtree whose arcs from above all leave two *gates*, a and b. From a source
//! outside, an inner vertex t is nearer through a if d(a) − d(b) is below its *threshold*
//! d(b, t) − d(a, t). With the thresholds sorted, one binary search splits the whole pocket between
//! the gates. A sweep only tallies its sources at that split, and the tallies are spread over the
//! inner arcs once for many sweeps. Where the lanes disagree on the split, or it falls on a tie,
//! the pocket is swept like the rest of the tree.

use std::ops::Range;

use super::flows::Flows;
use super::tree::{NONE, Tree};
use crate::graph::TieMargin;
use crate::lanes::SAFE_COUNT;

/// A pocket that holds a source is swept in full, so none is to be large.
const MOST_VERTICES: u32 = 256;

pub(super) struct Pocket {
    /// The depths of a and b, which are equal in a dead end.
    pub(super) gates: [u32; 2],
    /// One more than the vertices that a gate reaches.
    splits: Range<u32>,
    /// For each gate.
    steps: [Range<u32>; 2],
}

/// A way to divide a pocket: its vertices before this place go to gate b, and the rest to gate a.
#[derive(Clone, Copy)]
pub(super) struct Split {
    /// The threshold of the vertex at this place, and infinite at the last place.
    threshold: f64,
    position: u32,
    /// The targets that each gate gets.
    pub(super) targets: [f64; 2],
}

/// An inner arc on the shortest paths from one gate.
#[derive(Clone, Copy)]
struct Step {
    arc: u32,
    head: u32,
    /// [`NONE`] for the gate.
    tail: u32,
    /// Its share of the paths to its head.
    share: f64,
}

#[derive(Default)]
pub(super) struct Pockets {
    pub(super) list: Vec<Pocket>,
    pub(super) splits: Vec<Split>,
    steps: Vec<Step>,
}

impl Pockets {
    /// Finds the largest pockets, and marks them in `tree`.
    pub(super) fn find(tree: &mut Tree, margin: TieMargin) -> Self {
        let mut pockets = Self::default();
        let gates = shallowest_gates(tree);
        let mut survey = Survey::default();
        let mut position = 0;
        while position < tree.positions.len() {
            let end = tree.nodes[position].end;
            let [a, b, third] = gates[position];
            let gates = [a, if b == NONE { a } else { b }];
            let fits = a != NONE && third == NONE && end - position as u32 <= MOST_VERTICES;
            if fits && survey.take(tree, margin, position, gates) {
                tree.nodes[position].pocket = pockets.list.len() as u32;
                pockets.add(tree, position, gates, &survey);
                position = end as usize;
            } else {
                position += 1;
            }
        }
        pockets
    }

    fn add(&mut self, tree: &Tree, first: usize, gates: [u32; 2], survey: &Survey) {
        let start = self.splits.len();
        for (position, (&from_a, &from_b)) in
            (first as u32..).zip(survey.distances[0].iter().zip(&survey.distances[1]))
        {
            if from_a.min(from_b) < f64::INFINITY {
                self.splits.push(Split { threshold: from_b - from_a, position, targets: [0.0; 2] });
            }
        }
        self.splits[start..].sort_by(|a, b| a.threshold.total_cmp(&b.threshold));
        self.splits.push(Split { threshold: f64::INFINITY, position: NONE, targets: [0.0; 2] });
        let splits = &mut self.splits[start..];
        let targets_at = |split: Split| tree.nodes[split.position as usize].targets;
        for place in 1..splits.len() {
            splits[place].targets[1] = splits[place - 1].targets[1] + targets_at(splits[place - 1]);
        }
        for place in (0..splits.len() - 1).rev() {
            splits[place].targets[0] = splits[place + 1].targets[0] + targets_at(splits[place]);
        }
        let steps = [0, 1].map(|gate| {
            let start = self.steps.len() as u32;
            self.steps.extend(&survey.steps[gate]);
            start..self.steps.len() as u32
        });
        self.list.push(Pocket { gates, splits: start as u32..self.splits.len() as u32, steps });
    }

    /// The split for d(a) − d(b) = `difference`, and the thresholds on either side of it.
    #[inline(always)]
    pub(super) fn split(&self, pocket: &Pocket, difference: f64) -> (usize, Range<f64>) {
        let splits = &self.splits[pocket.splits.start as usize..pocket.splits.end as usize];
        let place = splits.partition_point(|split| split.threshold < difference);
        let before = splits.get(place.wrapping_sub(1));
        let below = before.map_or(f64::NEG_INFINITY, |split| split.threshold);
        (pocket.splits.start as usize + place, below..splits[place].threshold)
    }

    /// Turns the sources tallied at each split into flows through the inner vertices and arcs.
    pub(super) fn spread(&self, tree: &Tree, flows: &mut Flows, endpoints: bool) {
        let mut arriving = [0.0; MOST_VERTICES as usize];
        // A pocket's positions are consecutive, so they differ in the remainder.
        let slot = |position: u32| (position % MOST_VERTICES) as usize;
        for pocket in &self.list {
            let places = pocket.splits.start as usize..pocket.splits.end as usize;
            let (splits, tallies) = (&self.splits[places.clone()], &flows.splits[places]);
            let inner = splits.len() - 1;
            for gate in 0..2 {
                let mut sources = 0.0;
                for turn in 0..inner {
                    let place = if gate == 0 { turn } else { inner - 1 - turn };
                    sources += tallies[place + gate];
                    let position = splits[place].position;
                    let ending = sources * tree.nodes[position as usize].targets;
                    arriving[slot(position)] = ending;
                    if endpoints {
                        flows.vertices[position as usize] += ending;
                    }
                }
                if sources == 0.0 {
                    continue;
                }
                let steps = &pocket.steps[gate];
                for step in self.steps[steps.start as usize..steps.end as usize].iter().rev() {
                    let flow = arriving[slot(step.head)] * step.share;
                    flows.arcs[step.arc as usize] += flow;
                    if step.tail != NONE {
                        arriving[slot(step.tail)] += flow;
                        flows.vertices[step.tail as usize] += flow;
                    }
                }
            }
        }
    }
}

/// For each subtree, the three least depths from which arcs enter it, padded with [`NONE`].
fn shallowest_gates(tree: &Tree) -> Vec<[u32; 3]> {
    let mut gates = vec![[NONE; 3]; tree.positions.len()];
    // By depth, the gates of the subtrees whose parent is yet to come.
    let mut of_children = vec![[NONE; 3]; tree.height + 1];
    let insert = |least: &mut [u32; 3], depth: u32| {
        if depth < least[2] && !least.contains(&depth) {
            least[2] = depth;
            least.sort_unstable();
        }
    };
    for (position, own) in gates.iter_mut().enumerate().rev() {
        let depth = tree.nodes[position].depth;
        let below = std::mem::replace(&mut of_children[depth as usize], [NONE; 3]);
        *own = below.map(|gate| if gate < depth { gate } else { NONE });
        for arc in &tree.arcs[tree.arcs_into(position)] {
            insert(own, arc.upper);
        }
        for gate in *own {
            insert(&mut of_children[depth as usize - 1], gate);
        }
    }
    gates
}

/// The shortest paths down into one pocket from each of its gates.
#[derive(Default)]
struct Survey {
    distances: [Vec<f64>; 2],
    steps: [Vec<Step>; 2],
    counts: Vec<f64>,
    /// The way down to the current vertex, as places in the pocket.
    path: Vec<usize>,
}

impl Survey {
    /// Surveys the subtree at `first`. Fails if a tie is in doubt or a count is too large.
    fn take(&mut self, tree: &Tree, margin: TieMargin, first: usize, gates: [u32; 2]) -> bool {
        let top = tree.nodes[first];
        let gates = [gates[0], if gates[1] == gates[0] { NONE } else { gates[1] }];
        let Self { counts, path, .. } = self;
        for ((gate, distances), steps) in gates.iter().zip(&mut self.distances).zip(&mut self.steps)
        {
            distances.clear();
            steps.clear();
            counts.clear();
            for position in first..top.end as usize {
                path.truncate((tree.nodes[position].depth - top.depth) as usize);
                // Each arc from the gate or from inside, as (step, length), with its count as
                // share.
                let offers = tree.arcs_into(position).filter_map(|number| {
                    let arc = tree.arcs[number];
                    let (tail, distance, count) = match arc.upper.checked_sub(top.depth) {
                        Some(level) => {
                            let place = path[level as usize];
                            ((first + place) as u32, distances[place], counts[place])
                        }
                        None if arc.upper == *gate => (NONE, 0.0, 1.0),
                        None => return None,
                    };
                    let (head, share) = (position as u32, count * arc.count);
                    let step = Step { arc: number as u32, head, tail, share };
                    (count > 0.0).then_some((step, distance + arc.length))
                });
                let shortest = offers.clone().map(|offer| offer.1).fold(f64::INFINITY, f64::min);
                let start = steps.len();
                for (step, length) in offers.filter(|offer| offer.1 <= margin.longest_tie(shortest))
                {
                    if margin.is_in_doubt(shortest, length) {
                        return false;
                    }
                    steps.push(step);
                }
                let count: f64 = steps[start..].iter().map(|step| step.share).sum();
                if count >= SAFE_COUNT {
                    return false;
                }
                for step in &mut steps[start..] {
                    step.share /= count;
                }
                path.push(distances.len());
                distances.push(shortest);
                counts.push(count);
            }
        }
        true
    }
}
