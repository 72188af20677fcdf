//! Reads distances, path counts and predecessors out of a finished forward pass.

use super::forward::Forward;
use super::program::{Entry, ShortestPaths};
use super::round_log::RoundLog;
use super::{Source, Tables};
use crate::formats::results::{Distances, Predecessors, Tile};
use crate::graph::group_by_key;
use crate::lanes::{Counts, lanes_in, vectorised};

impl<P: ShortestPaths> Forward<'_, P> {
    /// Fills `tile`, reusing its memory and that of `bytes`. The partition's layout must be
    /// contiguous.
    pub(super) fn fill_tile(
        &mut self,
        sources: &[Source],
        tables: &Tables,
        bytes: &mut Vec<i8>,
        tile: &mut Tile,
    ) {
        let Self { program, log, partition, clock, .. } = self;
        let (columns, groups) = (partition.own_count, program.groups());
        let first_column = partition.vertices[..columns].first().copied().unwrap_or(0);
        tile.rows = sources.iter().map(|source| source.index.into()).collect();
        tile.columns = first_column..first_column + columns as u64;

        let reached = Reached::<P> { log, rank: partition.rank, sources: sources.len(), columns };
        match &mut tile.distances {
            // The scattered stores are the cost, and a table of bytes is likelier to stay in cache.
            Distances::Hops(hops) if clock.last_timestamp <= i8::MAX as u32 => {
                let hops_of = program.hops();
                reached.scatter(bytes, -1, move |round, row, source| {
                    hops_of(round, row, source) as i8
                });
                hops.clear();
                hops.extend(bytes.iter().map(|&byte| i32::from(byte)));
            }
            Distances::Hops(hops) => reached.scatter(hops, -1, program.hops()),
            Distances::Lengths(lengths) => {
                reached.scatter(lengths, f64::INFINITY, |_, row, source| {
                    program.distance(row, source)
                });
            }
        }
        if tables.counts {
            let (cells, lanes) = (program.counts().0, P::Counts::LANES);
            reached.scatter(tile.path_counts.get_or_insert_default(), 0.0, |_, row, source| {
                cells[row * groups + source / lanes].lane(source % lanes).to_stored_count()
            });
        }
        tile.predecessors = tables.predecessors.then(|| self.predecessors(sources.len() * columns));
    }

    /// The sets P_s(v): the shortest-path arcs, grouped by head.
    fn predecessors(&mut self, cells: usize) -> Predecessors {
        let Self { program, log, partition, .. } = self;
        let mut arcs = Vec::new();
        for round in log.spans.chunk_by(|a, b| a.round == b.round).rev() {
            for span in round {
                let mut received = log.received_with(span);
                for block in log.blocks(span) {
                    for (index, successors) in program.successors(block, received.as_mut()).0 {
                        let Entry { row, lanes } = block.entries[index];
                        let (first_source, tail) = (
                            P::unpack(lanes).0 * P::Counts::LANES,
                            partition.vertices[row as usize],
                        );
                        for (head, mask) in successors.iter() {
                            let cell =
                                |lane| (first_source + lane) * partition.own_count + head as usize;
                            lanes_in(mask).for_each(|lane| arcs.push((cell(lane), tail)));
                        }
                    }
                }
            }
            for own in round.iter().filter(|span| span.sender == partition.rank) {
                program.rewind(log.entries_of(own));
            }
        }
        sorted_sets(cells, &arcs)
    }
}

/// The cells of a table that the own entries of a log speak for.
struct Reached<'a, P: ShortestPaths> {
    log: &'a RoundLog<P::Lanes>,
    rank: usize,
    sources: usize,
    columns: usize,
}

impl<P: ShortestPaths> Reached<'_, P> {
    /// Sets each reached cell to the `value` of its (timestamp, row, source).
    fn scatter<T: Copy>(
        &self,
        table: &mut Vec<T>,
        unreached: T,
        value: impl Fn(u32, usize, usize) -> T,
    ) {
        table.clear();
        table.resize(self.sources * self.columns, unreached);
        vectorised!(P, {
            let (table, columns, value) = (&mut table[..], self.columns, value);
            for span in self.log.spans_from(self.rank) {
                let round = span.round;
                for &Entry { row, lanes } in self.log.entries_of(span) {
                    let ((group, mask), column) = (P::unpack(lanes), &mut table[row as usize..]);
                    for lane in lanes_in(mask) {
                        let source = group * P::Counts::LANES + lane;
                        column[source * columns] = value(round, row as usize, source);
                    }
                }
            }
        });
    }
}

fn sorted_sets(cells: usize, arcs: &[(usize, u64)]) -> Predecessors {
    let (offsets, mut vertices) = group_by_key(cells, arcs.iter().copied());
    let sort_and_count = |set: &[usize]| {
        vertices[set[0]..set[1]].sort_unstable();
        (set[1] - set[0]) as u32
    };
    Predecessors { counts: offsets.windows(2).map(sort_and_count).collect(), vertices }
}
