//! Adds up the paths that sweeps send over the hierarchy, and turns them into scores.

use super::Hierarchy;
use super::contraction::Triangle;
use super::tree::NONE;
use crate::numbers::ExactSum;

/// Weighted numbers of (source, target) pairs, each divided evenly among its shortest paths.
pub(super) struct Flows {
    /// Over each arc and shortcut.
    pub(super) arcs: Vec<f64>,
    /// Through each position.
    pub(super) vertices: Vec<f64>,
    /// The sources that divide a pocket at each split.
    pub(super) splits: Vec<f64>,
}

impl Flows {
    pub(super) fn new(Hierarchy { tree, pockets, .. }: &Hierarchy) -> Self {
        Self {
            arcs: vec![0.0; tree.arcs.len()],
            vertices: vec![0.0; tree.positions.len()],
            splits: vec![0.0; pockets.splits.len()],
        }
    }

    pub(super) fn clear(&mut self) {
        self.arcs.fill(0.0);
        self.vertices.fill(0.0);
        self.splits.fill(0.0);
    }

    /// Passes the flows down to the graph's own vertices and arcs, last shortcut first. Afterwards
    /// `arcs` has the flow over each one of the paths that an arc stands for.
    pub(super) fn unpack(&mut self, Hierarchy { tree, pockets, .. }: &Hierarchy, endpoints: bool) {
        pockets.spread(tree, self, endpoints);
        let count = |arc: u32| tree.arcs[arc as usize].count;
        for &Triangle { shortcut, first, second, middle } in tree.triangles.iter().rev() {
            let share = count(first) * count(second) / count(shortcut);
            let flow = self.arcs[shortcut as usize] * share;
            self.arcs[first as usize] += flow;
            self.arcs[second as usize] += flow;
            self.vertices[middle as usize] += flow;
        }
    }

    /// Adds the unpacked flows to the sums of the graph's vertices.
    pub(super) fn credit_vertices(&self, hierarchy: &Hierarchy, sums: &mut [ExactSum]) {
        for (sum, &position) in sums.iter_mut().zip(&hierarchy.tree.positions) {
            sum.add(self.vertices[position as usize]);
        }
    }

    /// Adds the unpacked flows to the sums of the graph's arcs.
    pub(super) fn credit_arcs(&self, Hierarchy { tree, .. }: &Hierarchy, sums: &mut [ExactSum]) {
        for (sum, &arc) in sums.iter_mut().zip(&tree.originals).filter(|(_, arc)| **arc != NONE) {
            sum.add(self.arcs[arc as usize] / tree.arcs[arc as usize].count);
        }
    }
}
