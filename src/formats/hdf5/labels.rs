//! Reads the labels of one rank's block, and checks with the other ranks that none repeats.

use std::ops::Range;

use rayon::slice::ParallelSliceMut;
use xxhash_rust::xxh3::xxh3_128;

use super::array::{Array, Content};
use crate::comm::Comm;
use crate::error::Result;
use crate::graph::Labels;

/// About what a vertex's label takes in memory.
pub(super) fn bytes_each(array: Option<&Array>) -> u64 {
    array.map_or(0, |array| if array.content == Content::Text { 64 } else { 8 })
}

pub(super) fn read(comm: &Comm, array: Option<&Array>, block: Range<u64>) -> Result<Labels> {
    let Some(array) = array else { return Ok(Labels::Counted { first: 0 }) };
    if array.content == Content::Text {
        let names = comm.agree(array.names(block.clone()))?;
        let digests = names.iter().map(|name| xxh3_128(name.as_bytes()));
        check_distinct(comm, array, block.zip(digests))?;
        return Ok(Labels::Names(names));
    }
    let ids = comm.agree(array.ids(block.clone()))?;
    let first = comm.first(ids.first().copied()).unwrap_or(0);
    let is_counted = |(vertex, &id)| first.checked_add_unsigned(vertex) == Some(id);
    if !comm.any(!block.clone().zip(&ids).all(is_counted)) {
        return Ok(Labels::Counted { first });
    }
    if !ascend(comm, &ids) {
        let digests = ids.iter().map(|id| xxh3_128(&id.to_le_bytes()));
        check_distinct(comm, array, block.zip(digests))?;
    }
    Ok(Labels::Ids(ids))
}

/// Whether every id of every rank is above the one before it.
fn ascend(comm: &Comm, ids: &[i64]) -> bool {
    let span = ids.first().zip(ids.last()).map(|(&first, &last)| [first, last]);
    let spans = comm.concatenate(span.as_slice());
    !comm.any(!ids.is_sorted_by(|a, b| a < b)) && spans.is_sorted_by(|a, b| a[1] < b[0])
}

/// Sends each vertex to a rank that its label's digest picks, where equal labels meet.
fn check_distinct(
    comm: &Comm,
    array: &Array,
    digests: impl Iterator<Item = (u64, u128)>,
) -> Result<()> {
    let addressed = digests.map(|(vertex, digest)| {
        (digest as usize % comm.size(), [(digest >> 64) as u64, digest as u64, vertex])
    });
    let mut received = Vec::new();
    comm.route(addressed, |_, entry| received.push(entry));
    received.par_sort_unstable();
    let repeats = received.windows(2).filter(|pair| pair[0][..2] == pair[1][..2]);
    comm.agree(repeats.map(|pair| (pair[1][2], pair[0][2])).min().map_or(
        Ok(()),
        |(later, earlier)| {
            let problem = format!(
                "this label repeats the one at [{earlier}]; give each vertex its own \
                 (in AnnData, with obs_names_make_unique)"
            );
            Err(array.fault_at(later, problem))
        },
    ))
}
