//! The sink for tables: distances, path counts and predecessors from a finished forward pass.
//!
//! Each slice fills a tile of its own columns, so the partition's layout must be contiguous. Totals
//! need no columns, and take time only for the vertices that were reached.

use std::ops::Range;

use crate::engine::batch::LoggedBatch;
use crate::engine::round_log::{Entry, RoundLog};
use crate::engine::state::view;
use crate::engine::task::Goal;
use crate::engine::worker::Side;
use crate::graph::{Predecessors, Tile, Totals, group_by_key};
use crate::lanes::{Mask, lanes_in};

impl<M: Mask> LoggedBatch<'_, M> {
    /// Fills a tile for each slice, reusing their memory.
    pub(in crate::engine) fn fill_tables(&mut self, tiles: &mut [Tile]) {
        let Goal::Tables(tables) = self.setting.task.goal else { return };
        let (size, is_shallow) = (self.size(), self.clock.last_timestamp <= i8::MAX as u32);
        let Self { setting, sources, arrays, workers, .. } = self;
        let (task, shared, lanes) = (&setting.task, arrays.shared(), setting.lanes);
        let first_rounds: Vec<u32> = sources.iter().map(|source| source.delay + 1).collect();

        let slices = workers.iter_mut().zip(&mut *tiles).enumerate();
        task.slices.each(size, slices, &|(slice, (worker, tile))| {
            let rows = task.slices.rows(slice);
            let first_column = task.partition.vertices[rows.clone()].first().copied().unwrap_or(0);
            tile.rows = sources.iter().map(|source| source.index.into()).collect();
            tile.columns = first_column..first_column + rows.len() as u64;
            let group_bits = setting.group_bits;
            let reached =
                Reached { log: &worker.own, rows, sources: sources.len(), group_bits, lanes };

            let distance = |cell: usize, lane| view::<f64>(shared.known)[cell * lanes + lane];
            if tables.totals_only {
                let totals = tile.totals.get_or_insert_default();
                if setting.distances.is_some() {
                    reached.add_up(totals, |_, cell, lane| distance(cell, lane));
                } else {
                    reached.add_up(totals, |round, _, lane| (round - first_rounds[lane]).into());
                }
            } else if task.partition.weights.is_some() {
                let lengths = tile.distances.lengths();
                reached.scatter(f64::INFINITY, lengths, |_, cell, lane| distance(cell, lane));
            } else if setting.distances.is_some() {
                reached.scatter(-1, tile.distances.hops(), |_, cell, lane| {
                    distance(cell, lane) as i32
                });
            } else if is_shallow {
                // The scattered stores are the cost, and bytes are likelier to stay in cache.
                let bytes = &mut worker.table_bytes;
                reached.scatter(-1, bytes, |round, _, lane| (round - first_rounds[lane]) as i8);
                let hops = tile.distances.hops();
                hops.clear();
                hops.extend(bytes.iter().map(|&byte| i32::from(byte)));
            } else {
                let hops = tile.distances.hops();
                reached.scatter(-1, hops, |round, _, lane| (round - first_rounds[lane]) as i32);
            }
            if tables.counts {
                reached.scatter(0.0, tile.path_counts.get_or_insert_default(), |_, cell, lane| {
                    setting.counts().lane(shared.counts, cell, lane).to_stored_count()
                });
            }
        });
        if tables.predecessors {
            for (tile, arcs) in tiles.iter_mut().zip(self.shortest_path_arcs()) {
                tile.predecessors =
                    Some(sorted_sets(tile.rows.len() * tile.columns.clone().count(), &arcs));
            }
        }
    }

    /// For each slice, the place in its tile of each shortest-path arc's head, and the arc's tail.
    fn shortest_path_arcs(&mut self) -> Vec<Vec<(usize, u64)>> {
        let mut found = vec![Vec::new(); self.workers.len()];
        for step in (0..self.clock.logged_steps).rev() {
            self.undo_departures_after(step);
            let Self { setting, arrays, searches, workers, .. } = self;
            let (task, group_bits) = (&setting.task, setting.group_bits);
            for (worker, search) in workers.iter_mut().zip(&*searches) {
                for side in [Side::Own, Side::Ghosts] {
                    worker.select(side, step);
                    worker.list(&**search, setting, arrays.shared());
                    let Some((_, piece)) = worker.selected else { continue };
                    let entries = worker.log(side).entries_of(piece);
                    for arc in worker.log(side).successors(piece).iter() {
                        let tail = entries[arc.tail].cell >> group_bits;
                        let (head, group) = (arc.head >> group_bits, arc.head % (1 << group_bits));
                        let slice = usize::from(task.slices.of(head));
                        let rows = task.slices.rows(slice);
                        for source in lanes_in(arc.lanes).map(|lane| group * setting.lanes + lane) {
                            let place = source * rows.len() + head - rows.start;
                            found[slice].push((place, task.partition.vertices[tail as usize]));
                        }
                    }
                }
            }
        }
        found
    }
}

/// The places in a tile that the own entries of a log speak for.
struct Reached<'a, M> {
    log: &'a RoundLog<M>,
    rows: Range<usize>,
    sources: usize,
    group_bits: u32,
    lanes: usize,
}

impl<M: Mask> Reached<'_, M> {
    /// Sets each reached place to the `value` of its (timestamp, cell, lane).
    fn scatter<T: Copy>(
        &self,
        unreached: T,
        table: &mut Vec<T>,
        value: impl Fn(u32, usize, usize) -> T,
    ) {
        let columns = self.rows.len();
        table.clear();
        table.resize(self.sources * columns, unreached);
        self.visit(|source, column, round, cell, lane| {
            table[source * columns + column] = value(round, cell, lane);
        });
    }

    /// Adds up each source's `distance` of every (timestamp, cell, lane).
    fn add_up(&self, totals: &mut Vec<Totals>, distance: impl Fn(u32, usize, usize) -> f64) {
        totals.clear();
        totals.resize(self.sources, Totals::default());
        self.visit(|source, _, round, cell, lane| {
            totals[source] += Totals::of([distance(round, cell, lane)]);
        });
    }

    /// Calls `reach` with the source, column, timestamp, cell and lane of each reached place.
    #[inline(always)]
    fn visit(&self, mut reach: impl FnMut(usize, usize, u32, usize, usize)) {
        for (index, piece) in self.log.pieces.iter().enumerate() {
            for &Entry { cell, lanes } in self.log.entries_of(index) {
                let (row, group) = (cell >> self.group_bits, cell % (1 << self.group_bits));
                let first_source = group as usize * self.lanes;
                let column = row as usize - self.rows.start;
                for lane in lanes_in(lanes.bits()) {
                    reach(first_source + lane, column, piece.round, cell as usize, lane);
                }
            }
        }
    }
}

/// The sets P_s(v) of so many `places`.
fn sorted_sets(places: usize, arcs: &[(usize, u64)]) -> Predecessors {
    let (offsets, mut vertices) = group_by_key(places, arcs.iter().copied());
    let sort_and_count = |set: &[usize]| {
        vertices[set[0]..set[1]].sort_unstable();
        (set[1] - set[0]) as u32
    };
    Predecessors { counts: offsets.windows(2).map(sort_and_count).collect(), vertices }
}
