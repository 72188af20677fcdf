//! One rank's slice of a stored matrix, and its entries, each checked before anything uses it.

use std::ops::Range;

use super::array::Array;
use super::layouts::{Lines, SparseMatrix, Symmetry, Values};
use super::pointers::Pointers;
use crate::comm::Comm;
use crate::error::Result;
use crate::formats::Weights;
use crate::graph::{Adjacency, Arc, Blocks, Lengths};

pub(super) struct Slice<'a> {
    matrix: &'a SparseMatrix<'a>,
    /// The rule for weights, if they are read.
    weights: Option<Weights>,
    lengths: &'a Lengths,
    /// The slice's lines, by position among the pointers. Empty if there are no pointers.
    pub(super) lines: Range<u64>,
    pub(super) entries: Range<u64>,
    /// Where each line starts in the slice, and then where the last one ends.
    offsets: Vec<usize>,
}

impl<'a> Slice<'a> {
    /// Reads this rank's pointers. It calls no other rank, so it may fail on one alone.
    pub(super) fn open(
        comm: &Comm,
        matrix: &'a SparseMatrix<'a>,
        weights: Option<Weights>,
        lengths: &'a Lengths,
    ) -> Result<Self> {
        let (Lines::Compressed { pointers } | Lines::Listed { pointers, .. }) = &matrix.lines
        else {
            let entries = Blocks::even(matrix.entry_count, comm.size()).range(comm.rank());
            return Ok(Self { matrix, weights, lengths, lines: 0..0, entries, offsets: vec![0] });
        };
        let pointers = Pointers { array: pointers, entry_count: matrix.entry_count };
        pointers.check_ends()?;
        let start_of = |rank| pointers.first_line_of(rank, comm.size());
        let lines = start_of(comm.rank())?..start_of(comm.rank() + 1)?;
        let entries = pointers.get(lines.start)?..pointers.get(lines.end)?;
        Ok(Self { matrix, weights, lengths, offsets: pointers.offsets(&lines)?, lines, entries })
    }

    /// The slice as rows of a graph, or `None` if one is out of order or has a repeat or a loop.
    /// The matrix must be CSR.
    pub(super) fn into_rows(self) -> Result<Option<Adjacency>> {
        let length = self.offsets[self.offsets.len() - 1];
        let mut heads = Vec::with_capacity(length);
        let mut weights = self.weights.map(|_| Vec::with_capacity(length));
        for piece in self.pieces() {
            heads.extend(self.places(piece.clone())?);
            if let Some(weights) = &mut weights {
                weights.extend(self.weights(piece)?);
            }
        }
        let rows = Adjacency { offsets: self.offsets, heads, weights };
        let is_clean = self.lines.enumerate().all(|(row, tail)| {
            let heads = rows.row(row);
            heads.is_sorted_by(|a, b| a < b) && !heads.contains(&tail)
        });
        Ok(is_clean.then_some(rows))
    }

    pub(super) fn pieces(&self) -> impl Iterator<Item = Range<u64>> {
        self.matrix.places.iter().flat_map(|places| places.pieces(self.entries.clone()))
    }

    /// The entries of a piece, each as an arc from its row to its column.
    pub(super) fn arcs(&self, piece: Range<u64>) -> Result<Vec<Arc>> {
        let ends = self.line_numbers(piece.clone())?.into_iter().zip(self.places(piece.clone())?);
        let arcs = ends.zip(self.weights(piece.clone())?).map(|((line, place), weight)| {
            let (tail, head) = if self.matrix.by_column { (place, line) } else { (line, place) };
            Arc { tail, head, weight }
        });
        let arcs: Vec<Arc> = arcs.collect();
        let stray = match self.matrix.symmetry {
            Symmetry::Lower => arcs.iter().position(|arc| arc.tail < arc.head),
            Symmetry::Upper => arcs.iter().position(|arc| arc.tail > arc.head),
            Symmetry::General | Symmetry::BothArcs => None,
        };
        if let Some((stray, places)) = stray.zip(self.matrix.places.as_ref()) {
            let Arc { tail, head, .. } = arcs[stray];
            let problem = format!(
                "the entry ({tail}, {head}) is outside the triangle that the file's \"structure\" \
                 names; correct or remove that key"
            );
            return Err(places.fault_at(piece.start + stray as u64, problem));
        }
        Ok(arcs)
    }

    /// The entries whose stored value is 0.
    pub(super) fn count_zeros(&self) -> Result<u64> {
        let Some(values) = self.matrix.values.of_each_entry() else { return Ok(0) };
        let count = |piece| Ok(values.reals(piece)?.iter().filter(|&&x| x == 0.0).count() as u64);
        values.pieces(self.entries.clone()).map(count).sum()
    }

    fn vertices(&self, array: &Array, range: Range<u64>) -> Result<Vec<u64>> {
        array.indices(range, self.matrix.size, "a vertex")
    }

    fn places(&self, piece: Range<u64>) -> Result<Vec<u64>> {
        self.matrix.places.as_ref().map_or(Ok(Vec::new()), |places| self.vertices(places, piece))
    }

    /// The line of each entry of a piece, which is not empty.
    fn line_numbers(&self, piece: Range<u64>) -> Result<Vec<u64>> {
        let [start, end] = [piece.start, piece.end].map(|at| (at - self.entries.start) as usize);
        let holder = |entry| self.offsets.partition_point(|&offset| offset <= entry) - 1;
        let (first, last) = (holder(start), holder(end - 1));
        let lines = self.lines.start + first as u64..self.lines.start + last as u64 + 1;
        let repeat = |(span, number): (&[usize], u64)| {
            std::iter::repeat_n(number, span[1].min(end) - span[0].max(start))
        };
        let spans = self.offsets[first..].windows(2);
        Ok(match &self.matrix.lines {
            Lines::Coordinates { numbers } => self.vertices(numbers, piece)?,
            Lines::Compressed { .. } => spans.zip(lines).flat_map(repeat).collect(),
            Lines::Listed { numbers, .. } => {
                spans.zip(self.vertices(numbers, lines)?).flat_map(repeat).collect()
            }
        })
    }

    fn weights(&self, piece: Range<u64>) -> Result<Vec<f64>> {
        let length = (piece.end - piece.start) as usize;
        let read = |array: &Array, range: Range<u64>| {
            let weights = array.reals(range.clone())?;
            match weights.iter().position(|&weight| !self.lengths.accepts(weight)) {
                Some(wrong) if self.weights == Some(Weights::Require) => {
                    let problem = self.lengths.refusal(weights[wrong], weights[wrong]);
                    Err(array.fault_at(range.start + wrong as u64, problem))
                }
                _ => Ok(weights),
            }
        };
        match (&self.matrix.values, self.weights) {
            (Values::Each(array), Some(_)) => read(array, piece),
            (Values::Same(array), Some(_)) => Ok(read(array, 0..1)?.repeat(length)),
            _ => Ok(vec![1.0; length]),
        }
    }
}
