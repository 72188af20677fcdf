//! Reads a table of integer ids on all ranks at once.
//!
//! Each rank reads its share of the row groups, and gives its ids tickets. The ranks then cut the
//! range of the ids into blocks of about equal load, and each numbers the ids in its block. No rank
//! holds all the ids. A waiting link takes 8 bytes, or 16 with a weight.

use rayon::slice::ParallelSliceMut;

use super::cells::Cell;
use super::{RowGroup, Table};
use crate::comm::Comm;
use crate::error::Result;
use crate::formats::text::id_table::IdTable;
use crate::formats::text::numbering::MAX_VERTICES;
use crate::formats::{ReadOptions, Weights};
use crate::graph::{Arc, Assembly, Blocks, Graph, Labels, Lengths, Orientation};
use crate::world::World;

/// One rank's links.
struct Share {
    ids: IdTable,
    ends: Vec<[u32; 2]>,
    /// Empty if the table has none.
    weights: Vec<f64>,
}

/// The graph, or `None` if some row is not two ids and a fit weight. Such a table is left to the
/// root, which knows what to make of that row or what to say about it.
pub(super) fn read(world: &World, table: &Table, options: &ReadOptions) -> Result<Option<Graph>> {
    let (comm, mut lengths) = (&world.comm, options.lengths()?);
    let are_lengths = options.weights() == Weights::Require;
    let mut share = Share { ids: IdTable::new(), ends: Vec::new(), weights: Vec::new() };
    let is_complete = table.read(own_groups(comm, &table.groups), |_, columns| {
        Ok(share.take(columns, are_lengths.then_some(&mut lengths)).is_some())
    });
    if comm.any(!comm.agree(is_complete)?) {
        return Ok(None);
    }
    lengths.report(comm);

    let Share { ids, mut ends, mut weights } = share;
    let (blocks, labels, vertices) = number(comm, ids.into_ids(), ends.as_flattened());
    let orientation = if options.directed == Some(false) {
        Orientation::Undirected
    } else {
        Orientation::Directed
    };
    let weighted = are_lengths || comm.any(weights.iter().any(|weight| !weight.is_nan()));
    let mut assembly = Assembly::new(world, blocks, orientation, weighted)?;
    // Working from the back lets the links give up their memory as the graph takes it.
    assembly.add(std::iter::from_fn(|| {
        let [tail, head] = ends.pop()?.map(|ticket| vertices[ticket as usize]);
        if ends.len().is_multiple_of(1 << 20) {
            ends.shrink_to_fit();
            weights.shrink_to_fit();
        }
        Some(Arc { tail, head, weight: weights.pop().unwrap_or(f64::NAN) })
    }));
    Ok(Some(assembly.finish(labels)))
}

/// This rank's run of the row groups. The runs have about equal numbers of rows.
fn own_groups<'a>(comm: &Comm, groups: &'a [RowGroup]) -> &'a [RowGroup] {
    let total: u128 = groups.iter().map(|group| u128::from(group.rows)).sum();
    let (mut owners, mut before) = (Vec::new(), 0);
    for group in groups {
        owners.push((before * comm.size() as u128 / total) as usize);
        before += u128::from(group.rows);
    }
    let start = |rank| owners.partition_point(|&owner| owner < rank);
    &groups[start(comm.rank())..start(comm.rank() + 1)]
}

impl Share {
    /// Takes a batch of rows, or fails at one that is not plain.
    fn take(&mut self, columns: &[Vec<Cell>], mut lengths: Option<&mut Lengths>) -> Option<()> {
        for (row, ends) in columns[0].iter().zip(&columns[1]).enumerate() {
            let (&Cell::Integer(tail), &Cell::Integer(head)) = ends else { return None };
            let ends = [self.ids.ticket(tail), self.ids.ticket(head)];
            if let Some(weights) = columns.get(2) {
                let weight = match weights[row] {
                    Cell::Null => f64::NAN,
                    Cell::Integer(weight) => weight as f64,
                    Cell::Real(weight) => weight,
                    Cell::Text(_) => return None,
                };
                let length = match &mut lengths {
                    Some(lengths) if !lengths.accepts(weight) => return None,
                    Some(lengths) => lengths.of(weight),
                    None => Some(weight),
                };
                let Some(length) = length else { continue };
                self.weights.push(length);
            }
            self.ends.push(ends);
        }
        (self.ids.ids().len() as u64 <= MAX_VERTICES).then_some(())
    }
}

/// Numbers all ranks' ids in ascending order. `ids` has the id of each of this rank's tickets, and
/// `ends` the tickets of its links. Returns the blocks, the labels of this rank's block, and the
/// vertex of each ticket.
fn number(comm: &Comm, ids: Vec<i64>, ends: &[u32]) -> (Blocks, Labels, Vec<u64>) {
    const SAMPLES_PER_RANK: u64 = 256;
    let stride = comm.sum(ends.len() as u64) / (SAMPLES_PER_RANK * comm.size() as u64);
    // An odd stride samples tails and heads alike.
    let sample = ends.iter().step_by(stride as usize | 1).map(|&ticket| ids[ticket as usize]);
    let mut sample = comm.concatenate(&sample.collect::<Vec<_>>());
    sample.sort_unstable();
    let owner = |id| sample.partition_point(|&other| other < id) * comm.size() / (sample.len() + 1);

    let mut order: Vec<(i64, u32)> = ids.into_iter().zip(0..).collect();
    order.par_sort_unstable();
    let mut asked = vec![Vec::new(); comm.size()];
    comm.route(order.iter().map(|&(id, _)| (owner(id), id)), |asker, id| asked[asker].push(id));
    let mut own = asked.concat();
    own.par_sort_unstable();
    own.dedup();
    let blocks = Blocks::from_lengths(comm.gather(own.len() as u64));
    let block = blocks.range(comm.rank());

    // Blocks ascend with rank, so the answers in rank order match the sorted questions.
    let vertex = |id| block.start + own.partition_point(|&other| other < id) as u64;
    let answers = asked
        .iter()
        .enumerate()
        .flat_map(|(asker, ids)| ids.iter().map(move |&id| (asker, vertex(id))));
    let mut vertices = vec![0; order.len()];
    for (&(_, ticket), vertex) in order.iter().zip(comm.route_in_rank_order(answers)) {
        vertices[ticket as usize] = vertex;
    }

    let first = comm.first(own.first().copied()).unwrap_or(0);
    let has_gaps = own.last().is_some_and(|last| last.abs_diff(first) >= block.end);
    let labels = if comm.any(has_gaps) { Labels::Ids(own) } else { Labels::Counted { first } };
    (blocks, labels, vertices)
}
