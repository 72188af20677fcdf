//! Random points in the unit square, joined when they are close.
//!
//! The square is cut into cells at least as wide as the radius, and each rank takes a band of
//! rows of cells, with a copy of the next row. Coordinates are integers, so no rounding differs
//! between machines.

use std::f64::consts::{PI, SQRT_2};
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use rayon::slice::ParallelSliceMut;

use super::random::{Draws, Purpose};
use crate::comm::Comm;
use crate::graph::Blocks;

/// The side of the square.
const SIDE: u64 = 1 << 31;
/// The step from a cell to the one in the next row.
const ROW: u64 = 1 << 32;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Point {
    cell: u64,
    vertex: u64,
    position: [u32; 2],
}

/// One rank's points, in the order of their cells.
pub(super) struct Band {
    points: Vec<Point>,
    /// The points before the copied row.
    own_count: usize,
    radius: u64,
}

impl Band {
    pub(super) fn scatter(comm: &Comm, vertices: u64, degree: f64, seed: u64) -> Self {
        let chance = degree / vertices.saturating_sub(1).max(1) as f64;
        let radius = (radius_for(chance) * SIDE as f64).ceil() as u64;
        let cells_across = (SIDE / radius.max(1)).max(1);
        let bands = Blocks::even(cells_across, comm.size());

        let addressed = Blocks::even(vertices, comm.size()).range(comm.rank()).flat_map(|vertex| {
            let mut draws = Draws::new(seed, Purpose::Position, [vertex, 0]);
            let position = [(); 2].map(|()| draws.below(SIDE) as u32);
            let [column, row] = position.map(|place| u64::from(place) * cells_across / SIDE);
            let point = Point { cell: row * ROW + column, vertex, position };
            let (owner, before) = (bands.owner(row), bands.owner(row.saturating_sub(1)));
            [(owner, point)].into_iter().chain((before != owner).then_some((before, point)))
        });
        let mut points = Vec::new();
        comm.route(addressed, |_, point: Point| points.push(point));
        points.par_sort_unstable_by_key(|point| point.cell);

        let end = bands.range(comm.rank()).end * ROW;
        Self { own_count: points.partition_point(|point| point.cell < end), points, radius }
    }

    pub(super) fn own_points(&self) -> Range<u64> {
        0..self.own_count as u64
    }

    /// The edges from a point to the close ones that come after it.
    pub(super) fn edges(&self, point: u64) -> impl Iterator<Item = [u64; 2]> {
        let (point, later) = (self.points[point as usize], &self.points[point as usize + 1..]);
        let next_row = later.partition_point(|other| other.cell < point.cell + ROW - 1);
        let beside = later.iter().take_while(move |other| other.cell <= point.cell + 1);
        let below = later[next_row..].iter();
        let below = below.take_while(move |other| other.cell <= point.cell + ROW + 1);
        let close = beside.chain(below).filter(move |other| {
            let gaps = [0, 1].map(|axis| point.position[axis].abs_diff(other.position[axis]));
            u64::from(gaps[0]).pow(2) + u64::from(gaps[1]).pow(2) < self.radius.pow(2)
        });
        close.map(move |other| [point.vertex, other.vertex])
    }
}

/// The distance within which two random points of the unit square lie with the given chance.
fn radius_for(chance: f64) -> f64 {
    if chance >= 1.0 {
        return SQRT_2;
    }
    // This allows for the square's border, and holds up to 1, where the chance is 0.975.
    let chance_within = |r: f64| r * r * (PI - r * 8.0 / 3.0 + r * r / 2.0);
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..48 {
        let middle = (low + high) / 2.0;
        if chance_within(middle) < chance { low = middle } else { high = middle }
    }
    low
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cells_find_every_close_pair() {
        for degree in [0.0, 0.5, 6.0, 80.0, 250.0, 299.0] {
            let band = Band::scatter(&Comm::solo(), 300, degree, 3);
            let mut expected = Vec::new();
            for (index, a) in band.points.iter().enumerate() {
                for b in &band.points[index + 1..] {
                    let gap = |axis: usize| f64::from(a.position[axis].abs_diff(b.position[axis]));
                    if gap(0).hypot(gap(1)) < band.radius as f64 {
                        expected.push([a.vertex, b.vertex]);
                    }
                }
            }
            let found: Vec<_> = band.own_points().flat_map(|point| band.edges(point)).collect();
            assert_eq!(found, expected, "degree {degree}");
        }
    }
}
