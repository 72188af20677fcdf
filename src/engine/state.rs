//! The arrays of a batch that every worker reads: what the search knows, the counts and the
//! quotients.
//!
//! They are held as bytes, and a kernel views them as rows of its own type. So the code that moves
//! entries about is compiled once for each size of mask, not once for each kind of row.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::slices::Slices;
use crate::lanes::Pages;

/// An array with some bytes for each own cell.
pub(super) struct CellArray {
    bytes: Pages<u8>,
    bytes_per_cell: usize,
}

impl CellArray {
    /// Cells after the first `used` are seldom touched, and take memory only if they are.
    pub(super) fn zeroed(
        cells: usize,
        used: usize,
        bytes_per_cell: usize,
        slices: &Slices,
    ) -> Self {
        // Masks are sifted in whole words.
        let (length, used) = ((cells * bytes_per_cell).next_multiple_of(4), used * bytes_per_cell);
        // Workers that share a batch touch their own slices, all at once.
        let new = if slices.count() == 1 { Pages::with_used_front } else { Pages::untouched };
        let bytes = new(length, used);
        Self { bytes, bytes_per_cell }
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(super) fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    /// The cells of each slice, where a row has 2^`group_bits` cells.
    pub(super) fn split<'a>(
        &'a mut self,
        slices: &'a Slices,
        group_bits: u32,
    ) -> impl Iterator<Item = Cells<'a>> + Send {
        let bytes_per_row = self.bytes_per_cell << group_bits;
        let mut rest = &mut self.bytes[..];
        (0..slices.count()).map(move |slice| {
            let Range { start, end } = slices.rows(slice);
            let bytes;
            (bytes, rest) = std::mem::take(&mut rest).split_at_mut((end - start) * bytes_per_row);
            Cells { first: start << group_bits, bytes }
        })
    }
}

/// One slice of a [`CellArray`], for its worker to write.
pub(super) struct Cells<'a> {
    /// The first cell of the slice.
    pub(super) first: usize,
    pub(super) bytes: &'a mut [u8],
}

impl Cells<'_> {
    /// The first cell, and the cells from there on.
    #[inline(always)]
    pub(super) fn view<T: Pod>(&mut self) -> (usize, &mut [T]) {
        (self.first, view_mut(self.bytes))
    }
}

/// A worker's slices of the arrays.
pub(super) struct State<'a> {
    pub(super) known: Cells<'a>,
    pub(super) counts: Cells<'a>,
    pub(super) quotients: Cells<'a>,
}

/// `bytes` as rows.
#[inline(always)]
pub(super) fn view<T: Pod>(bytes: &[u8]) -> &[T] {
    bytemuck::cast_slice(bytes)
}

#[inline(always)]
pub(super) fn view_mut<T: Pod>(bytes: &mut [u8]) -> &mut [T] {
    bytemuck::cast_slice_mut(bytes)
}

/// A whole number of rows of any type.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Chunk([u8; 512]);

/// A row for each entry of a piece, small enough to stay in cache.
#[derive(Default)]
pub(super) struct Scratch(Vec<Chunk>);

impl Scratch {
    /// The first `length` rows. Any that are new are zero.
    #[inline(always)]
    pub(super) fn rows<T: Pod>(&mut self, length: usize) -> &mut [T] {
        let chunks = (length * size_of::<T>()).div_ceil(size_of::<Chunk>());
        if self.0.len() < chunks {
            self.0.resize(chunks, Chunk::zeroed());
        }
        &mut bytemuck::cast_slice_mut(&mut self.0)[..length]
    }

    #[inline(always)]
    pub(super) fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(&self.0)
    }

    #[inline(always)]
    pub(super) fn bytes_mut(&mut self) -> &mut [u8] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}

/// For the entries of a piece, the sums of their successors' quotients.
#[derive(Default)]
pub(super) struct EntrySums {
    /// The places of the entries that have a sum. The rows of the others are arbitrary.
    pub(super) summed: Vec<u32>,
    pub(super) rows: Scratch,
}
