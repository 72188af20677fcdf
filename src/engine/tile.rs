//! Reads distances, path counts and predecessors out of a finished forward pass.

use super::forward::Forward;
use super::lanes::{Counts, lanes_in};
use super::program::{Entry, ShortestPaths};
use super::{Source, Tables};
use crate::formats::results::{Distances, Predecessors, Tile};
use crate::partition::group_by_key;

impl<P: ShortestPaths> Forward<'_, P> {
    /// Fills `tile`, reusing its memory. The partition's layout must be contiguous.
    pub(super) fn fill_tile(&mut self, sources: &[Source], tables: &Tables, tile: &mut Tile) {
        let columns = self.partition.own_count;
        let cells = sources.len() * columns;
        let first_column = self.partition.vertices[..columns].first().copied().unwrap_or(0);
        tile.rows = sources.iter().map(|source| source.index.into()).collect();
        tile.columns = first_column..first_column + columns as u64;

        match &mut tile.distances {
            Distances::Hops(hops) => {
                self.scatter(hops, cells, -1, |program, round, row, source| {
                    program.distance(round, row, source) as i32
                })
            }
            Distances::Lengths(lengths) => {
                self.scatter(lengths, cells, f64::INFINITY, |program, round, row, source| {
                    program.distance(round, row, source)
                });
            }
        }
        if tables.counts {
            let (counts, lanes) = (tile.path_counts.get_or_insert_default(), P::Counts::LANES);
            self.scatter(counts, cells, 0.0, |program, _, row, source| {
                let cell = row as usize * program.groups() + source / lanes;
                program.counts()[cell].lane(source % lanes).to_stored_count()
            });
        }
        tile.predecessors = tables.predecessors.then(|| self.predecessors(cells));
    }

    /// Sets each reached cell to `value` of (program, timestamp, row, source).
    fn scatter<T: Copy>(
        &mut self,
        table: &mut Vec<T>,
        cells: usize,
        unreached: T,
        value: impl Fn(&mut P, u32, u32, usize) -> T,
    ) {
        table.clear();
        table.resize(cells, unreached);
        let (table, columns) = (&mut table[..], self.partition.own_count);
        for span in self.log.spans_from(self.partition.rank) {
            for &Entry { row, lanes } in self.log.entries_of(span) {
                let (group, mask) = P::unpack(lanes);
                for source in lanes_in(mask).map(|lane| group * P::Counts::LANES + lane) {
                    table[source * columns + row as usize] =
                        value(&mut self.program, span.round, row, source);
                }
            }
        }
    }

    /// The sets P_s(v): the shortest-path arcs, grouped by head.
    fn predecessors(&mut self, cells: usize) -> Predecessors {
        let Self { program, log, partition, .. } = self;
        let mut arcs = Vec::new();
        for round in log.spans.chunk_by(|a, b| a.round == b.round).rev() {
            for span in round {
                let mut received = log.received_with(span);
                for block in log.blocks(span) {
                    let (successors, _) = program.successors(block, received.as_mut());
                    for (index, &Entry { row, lanes }) in block.entries.iter().enumerate() {
                        let first_source = P::unpack(lanes).0 * P::Counts::LANES;
                        for (head, mask) in successors.of(index) {
                            let cell =
                                |lane| (first_source + lane) * partition.own_count + head as usize;
                            let tail = partition.vertices[row as usize];
                            arcs.extend(lanes_in(mask).map(|lane| (cell(lane), tail)));
                        }
                    }
                }
            }
            for own in round.iter().filter(|span| span.sender == partition.rank) {
                program.rewind(log.entries_of(own));
            }
        }
        let (offsets, mut vertices) = group_by_key(cells, || arcs.iter().copied());
        let sort_and_count = |set: &[usize]| {
            vertices[set[0]..set[1]].sort_unstable();
            (set[1] - set[0]) as u32
        };
        Predecessors { counts: offsets.windows(2).map(sort_and_count).collect(), vertices }
    }
}
