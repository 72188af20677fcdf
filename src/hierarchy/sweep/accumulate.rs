//! The walk that scores: Brandes' accumulation, done on the way back up the tree.
//!
//! When the walk leaves a vertex, all that lies below it is done. So the vertex's flow is complete,
//! and goes back over the arcs by which its shortest paths came. A [pocket](Pocket) that holds no
//! source is divided between its gates where possible, and is then not entered.

use super::{Frame, Owner, Sweep};
use crate::hierarchy::flows::Flows;
use crate::hierarchy::pockets::Pocket;
use crate::hierarchy::tree::NONE;
use crate::hierarchy::{Hierarchy, Start};
use crate::lanes::Lengths;

impl<L: Lengths> Sweep<'_, L> {
    /// Adds the paths from `starts` to `flows`. Returns the lanes that failed. If there are any,
    /// `flows` is void.
    #[inline(always)]
    pub(in crate::hierarchy) fn score(
        &mut self,
        starts: &[Start],
        endpoints: bool,
        flows: &mut Flows,
    ) -> u64 {
        let Hierarchy { tree, pockets, .. } = self.hierarchy;
        let mut stop = 0;
        while let Some(first) = self.climb.stops.get(stop) {
            let (mut position, end) = tree.around(first.position);
            let mut next_stop = first.position as usize;
            let mut depth = 0;
            loop {
                let node = &tree.nodes[position];
                let level = if position < end { node.depth as usize } else { 1 };
                while depth >= level {
                    self.leave(depth, starts, endpoints, flows);
                    depth -= 1;
                }
                if position == end {
                    break;
                }
                if node.pocket != NONE
                    && next_stop >= node.end as usize
                    && self.divide(&pockets.list[node.pocket as usize], flows)
                {
                    position = node.end as usize;
                    continue;
                }
                self.enter(position, (position == next_stop).then_some(stop as u32));
                if position == next_stop {
                    stop += 1;
                    next_stop = self.position_of_stop(stop);
                }
                depth = level;
                position += 1;
            }
        }
        self.climb.descend(self.hierarchy, starts, flows);
        self.failed
    }

    /// Scores the vertex at `depth`, and sends its flow back over its tight arcs.
    #[inline(always)]
    fn leave(&mut self, depth: usize, starts: &[Start], endpoints: bool, flows: &mut Flows) {
        let Frame { paths, position, first_tight, flow, .. } = self.frames[depth];
        let targets = self.hierarchy.tree.nodes[position as usize].targets;
        if paths.are_own() {
            self.leave_owner(depth, targets, starts, endpoints, flows);
        } else {
            let owner = &mut self.owners[paths.owner as usize];
            owner.targets += targets;
            let arriving = flow + targets * owner.sources;
            flows.vertices[position as usize] += if endpoints { arriving } else { flow };
            for tight in &self.tight_arcs[first_tight as usize..] {
                let carried = arriving * f64::from_bits(tight.part);
                flows.arcs[tight.arc as usize] += carried;
                self.frames[tight.tail as usize].flow += carried;
            }
        }
        self.tight_arcs.truncate(first_tight as usize);
    }

    #[inline(always)]
    fn leave_owner(
        &mut self,
        depth: usize,
        targets: f64,
        starts: &[Start],
        endpoints: bool,
        flows: &mut Flows,
    ) {
        let frame = self.frames[depth];
        let own = frame.paths.owner as usize;
        let owner = self.owners[own];
        let weights = L::zeroed().replace(owner.reached, self.source_weights);
        let leaving = self.labels[own].flows().add(weights.mul(L::splat(owner.targets)));
        let arriving = leaving.add(weights.mul(L::splat(targets)));
        let score = &mut flows.vertices[frame.position as usize];
        if let Some(number) = owner.stop {
            let stop = &mut self.climb.stops[number as usize];
            stop.used_lanes = owner.climbing;
            let counted = if endpoints { arriving } else { leaving };
            *score += stop.score(counted.replace(stop.own_lanes, leaving), starts);
            let upward = &mut self.climb.labels[number as usize];
            let carried = arriving.mul(upward.counts().div(self.labels[own].counts()));
            upward.add_flows(L::zeroed().replace(owner.climbing, carried));
        } else {
            *score += frame.flow + if endpoints { targets * owner.sources } else { 0.0 };
        }
        for &tight in &self.tight_arcs[frame.first_tight as usize..] {
            let mut carried = arriving;
            if tight.part & owner.tied != 0 {
                carried = carried.mul(self.counts_over(tight).div(self.labels[own].counts()));
            }
            let carried = L::zeroed().replace(tight.part, carried);
            let tail = &mut self.frames[tight.tail as usize];
            self.labels[tail.paths.owner as usize].add_flows(carried);
            let total = carried.total();
            tail.flow += total;
            flows.arcs[tight.arc as usize] += total;
        }
    }

    /// Divides a pocket between its gates, and says whether one split served for every lane.
    #[inline(always)]
    fn divide(&mut self, pocket: &Pocket, flows: &mut Flows) -> bool {
        let Hierarchy { pockets, margin, .. } = self.hierarchy;
        let [a, b] = pocket.gates.map(|gate| self.frames[gate as usize].paths);
        let Owner { reached, sources, .. } = self.owners[a.owner as usize];
        if reached != self.owners[b.owner as usize].reached {
            return false;
        } else if reached == 0 {
            return true;
        }
        let (at_a, at_b) = (&self.labels[a.owner as usize], &self.labels[b.owner as usize]);
        let lane = reached.trailing_zeros() as usize;
        let lead = a.distance - b.distance;
        let difference = at_a.distance_in(lane) - at_b.distance_in(lane) + lead;
        let (split, between) = pockets.split(pocket, difference);
        let (least, most) = (between.start + margin.width, between.end - margin.width);
        let is_clear = if a.owner == b.owner {
            least < difference && difference < most
        } else {
            let (to_a, to_b) = (at_a.distances().add(L::splat(lead)), at_b.distances());
            let beyond =
                to_a.at_most(to_b.add(L::splat(least))) | to_b.add(L::splat(most)).at_most(to_a);
            beyond & reached == 0
        };
        if !is_clear {
            return false;
        }
        flows.splits[split] += sources;
        for (gate, targets) in pocket.gates.into_iter().zip(pockets.splits[split].targets) {
            let frame = &mut self.frames[gate as usize];
            frame.flow += targets * sources;
            self.owners[frame.paths.owner as usize].targets += targets;
        }
        true
    }
}
