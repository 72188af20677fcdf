//! Orders the cells of a small graph so that equal ranges of the order are compact regions.
//!
//! It lays the cells out along the graph's longest axis, cuts that order in two, and does the same
//! within each side.

use crate::graph::Adjacency;

/// Averaging a cell's coordinate with its neighbours' breaks the ties between whole numbers of
/// hops, and draws cells with many arcs between them to the same side of a cut.
const SMOOTHING_SWEEPS: usize = 3;

/// The cells, in an order that suits `ranks` ranges of equal cost, and twice as many for each of
/// the `doublings`.
pub(super) fn order(
    links: &Adjacency<u32>,
    costs: &[u64],
    ranks: usize,
    doublings: u32,
) -> Vec<u32> {
    let mut order: Vec<u32> = (0..costs.len() as u32).collect();
    let mut sorter = AxisSorter::new(links);
    let total: u64 = costs.iter().sum();
    let region_count = ranks << doublings;

    // Each part is some cells, the cost of all cells before them, and the regions that they make.
    let mut parts = vec![(&mut order[..], 0, 0..region_count)];
    while let Some((cells, cost_before, regions)) = parts.pop() {
        if regions.len() == 1 {
            continue;
        }
        sorter.sort(cells);
        // Cutting between whole ranks first makes the order suit every smaller number of doublings.
        let unit = if regions.len() > 1 << doublings { 1 << doublings } else { 1 };
        let middle = regions.start + regions.len() / unit / 2 * unit;
        let boundary = (u128::from(total) * middle as u128 / region_count as u128) as u64;

        let mut cost_before_cut = cost_before;
        let mut cut = 0;
        while cut < cells.len() && cost_before_cut + costs[cells[cut] as usize] / 2 < boundary {
            cost_before_cut += costs[cells[cut] as usize];
            cut += 1;
        }
        let (first, second) = cells.split_at_mut(cut);
        parts.push((first, cost_before, regions.start..middle));
        parts.push((second, cost_before_cut, middle..regions.end));
    }
    order
}

/// Sorts sets of cells along their longest axes. It keeps its arrays from one set to the next.
struct AxisSorter<'a> {
    links: &'a Adjacency<u32>,
    /// The latest mark of each cell. A search moves among the cells that have the same mark, and
    /// gives them a new one.
    marks: Vec<u32>,
    last_mark: u32,
    hops: Vec<u32>,
    coordinates: Vec<f64>,
}

impl<'a> AxisSorter<'a> {
    fn new(links: &'a Adjacency<u32>) -> Self {
        let count = links.row_count();
        Self {
            links,
            marks: vec![0; count],
            last_mark: 0,
            hops: vec![0; count],
            coordinates: vec![0.0; count],
        }
    }

    /// Puts the connected components of `cells` one after another, each along its axis.
    fn sort(&mut self, cells: &mut [u32]) {
        self.last_mark += 1;
        let unsorted = self.last_mark;
        for &cell in cells.iter() {
            self.marks[cell as usize] = unsorted;
        }
        let mut sorted = Vec::with_capacity(cells.len());
        for &cell in cells.iter() {
            if self.marks[cell as usize] == unsorted {
                sorted.extend(self.sorted_component(cell));
            }
        }
        cells.copy_from_slice(&sorted);
    }

    /// The axis runs between two cells that are far apart. A cell's coordinate is its distance from
    /// one of them less its distance from the other.
    fn sorted_component(&mut self, start: u32) -> Vec<u32> {
        let farthest = |cells: &[u32]| cells[cells.len() - 1];
        let one_end = farthest(&self.search(start));
        let mut cells = self.search(one_end);
        for &cell in &cells {
            self.coordinates[cell as usize] = self.hops[cell as usize].into();
        }
        for cell in self.search(farthest(&cells)) {
            self.coordinates[cell as usize] -= f64::from(self.hops[cell as usize]);
        }
        for _ in 0..SMOOTHING_SWEEPS {
            for &cell in &cells {
                self.smooth(cell as usize);
            }
        }
        let coordinate = |cell: u32| self.coordinates[cell as usize];
        cells.sort_by(|&a, &b| coordinate(a).total_cmp(&coordinate(b)));
        cells
    }

    /// The component of `start` in breadth-first order. It sets their `hops`.
    fn search(&mut self, start: u32) -> Vec<u32> {
        let unreached = self.marks[start as usize];
        self.last_mark += 1;
        self.marks[start as usize] = self.last_mark;
        self.hops[start as usize] = 0;
        let mut reached = vec![start];
        let mut expanded = 0;
        while let Some(&cell) = reached.get(expanded) {
            for &neighbour in self.links.row(cell as usize) {
                if self.marks[neighbour as usize] == unreached {
                    self.marks[neighbour as usize] = self.last_mark;
                    self.hops[neighbour as usize] = self.hops[cell as usize] + 1;
                    reached.push(neighbour);
                }
            }
            expanded += 1;
        }
        reached
    }

    /// Moves a cell halfway to the weighted mean of its neighbours in the same component.
    fn smooth(&mut self, cell: usize) {
        let mut sum = 0.0;
        let mut weight = 0.0;
        for link in self.links.span(cell) {
            let neighbour = self.links.heads[link] as usize;
            if self.marks[neighbour] == self.marks[cell] {
                sum += self.links.weight(link) * self.coordinates[neighbour];
                weight += self.links.weight(link);
            }
        }
        if weight > 0.0 {
            self.coordinates[cell] = (self.coordinates[cell] + sum / weight) / 2.0;
        }
    }
}
