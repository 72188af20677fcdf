//! The pointers of a compressed matrix. A rank finds its slice with O(log n) reads of them.

use std::ops::Range;

use super::array::Array;
use crate::error::Result;

/// What a line counts for, in entries, when the slices are balanced.
const LINE_COST: u64 = 2;

/// Where each line starts among the entries, and then where the last one ends.
pub(super) struct Pointers<'a> {
    pub(super) array: &'a Array<'a>,
    pub(super) entry_count: u64,
}

impl Pointers<'_> {
    fn read(&self, range: Range<u64>) -> Result<Vec<u64>> {
        self.array.indices(range, self.entry_count + 1, "a position among the entries")
    }

    pub(super) fn get(&self, line: u64) -> Result<u64> {
        Ok(self.read(line..line + 1)?[0])
    }

    pub(super) fn check_ends(&self) -> Result<()> {
        let ends = [(0, "first", 0), (self.array.length - 1, "last", self.entry_count)];
        ends.into_iter().try_for_each(|(line, end, expected)| match self.get(line)? {
            pointer if pointer == expected => Ok(()),
            pointer => Err(self.array.fault_at(
                line,
                format!("the {end} pointer is {pointer}, not {expected}; write the file again"),
            )),
        })
    }

    /// Bisects for the line at which the ranks before `rank` have their share of the cost. Even on
    /// damaged pointers a later rank never starts earlier, so the slices cover every pointer.
    pub(super) fn first_line_of(&self, rank: usize, ranks: usize) -> Result<u64> {
        let (mut low, mut high) = (0, self.array.length - 1);
        let total = u128::from(self.entry_count) + u128::from(LINE_COST * high);
        let share = total * rank as u128 / ranks as u128;
        while low < high {
            let middle = low.midpoint(high);
            if u128::from(self.get(middle)? + LINE_COST * middle) < share {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        Ok(low)
    }

    /// The pointers of `lines` and the one after, less the first of them.
    pub(super) fn offsets(&self, lines: &Range<u64>) -> Result<Vec<usize>> {
        let mut offsets = Vec::with_capacity((lines.end - lines.start) as usize + 1);
        let first = self.get(lines.start)?;
        let mut previous = first;
        for piece in self.array.pieces(lines.start..lines.end + 1) {
            for (line, pointer) in piece.clone().zip(self.read(piece)?) {
                if pointer < previous {
                    let problem = format!(
                        "the pointers fall from {previous} to {pointer}; write the file again"
                    );
                    return Err(self.array.fault_at(line, problem));
                }
                offsets.push((pointer - first) as usize);
                previous = pointer;
            }
        }
        Ok(offsets)
    }
}
