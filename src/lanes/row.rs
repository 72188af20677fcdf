//! A row as an array of vector registers.

use std::marker::PhantomData;

use bytemuck::{Pod, Zeroable, pod_read_unaligned};

use super::{Counts, Lengths, Mask, SAFE_COUNT};
use crate::comm::Buffer;
use crate::numbers::Wide;

/// What an instruction set provides. `mask` is a whole row's, and `first` is this register's
/// first lane in it: a constant once the loops below are unrolled.
pub(crate) trait Register: Pod + Send + Sync {
    const LANES: usize = size_of::<Self>() / size_of::<f64>();

    fn with_instructions<T>(work: impl FnOnce() -> T) -> T;
    fn splat(value: f64) -> Self;
    fn add(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    fn div(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn at_most(self, other: Self) -> u64;
    fn replace(self, mask: u64, first: usize, other: Self) -> Self;
    fn add_in(self, mask: u64, first: usize, other: Self) -> Self;
    /// The same for a register that holds twice as many lanes of `f32`.
    fn add_singles_in(self, _mask: u64, _first: usize, _other: Self) -> Self {
        unreachable!("only rows of vectors are stored as f32")
    }
    /// Moves the lanes of this register's own `bits` to the front.
    fn compress(self, bits: usize) -> Self;
    /// The reverse of `compress`.
    fn expand(self, bits: usize) -> Self;
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Row<R, const REGISTERS: usize, M>([R; REGISTERS], PhantomData<M>);

/// Sets each register of `$row` to `$value`. A closure here would not inherit the instruction set.
macro_rules! update {
    ($row:ident, |$index:ident| $value:expr) => {{
        for $index in 0..REGISTERS {
            $row.0[$index] = $value;
        }
        $row
    }};
}

impl<R: Register, const REGISTERS: usize, M: Mask> Row<R, REGISTERS, M> {
    #[inline(always)]
    fn bits_of(mask: u64, register: usize) -> usize {
        (mask >> (register * R::LANES)) as usize & ((1 << R::LANES) - 1)
    }

    /// Where a register's lanes start among the written lanes of `mask`.
    #[inline(always)]
    fn byte_offset(mask: u64, register: usize) -> usize {
        (mask & ((1 << (register * R::LANES)) - 1)).count_ones() as usize * Self::LANE_BYTES
    }
}

impl<R: Register, const REGISTERS: usize, M: Mask> Counts for Row<R, REGISTERS, M> {
    const LANES: usize = R::LANES * REGISTERS;
    type Mask = M;
    type Lengths = Self;

    #[inline(always)]
    fn with_instructions<T>(work: impl FnOnce() -> T) -> T {
        R::with_instructions(work)
    }

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self([R::splat(value); REGISTERS], PhantomData)
    }

    #[inline(always)]
    fn add(mut self, other: Self) -> Self {
        update!(self, |i| self.0[i].add(other.0[i]))
    }

    #[inline(always)]
    fn mul(mut self, other: Self) -> Self {
        update!(self, |i| self.0[i].mul(other.0[i]))
    }

    #[inline(always)]
    fn div(mut self, other: Self) -> Self {
        update!(self, |i| self.0[i].div(other.0[i]))
    }

    #[inline(always)]
    fn replace(mut self, mask: u64, other: Self) -> Self {
        update!(self, |i| self.0[i].replace(mask, i * R::LANES, other.0[i]))
    }

    #[inline(always)]
    fn add_in(mut self, mask: u64, other: Self) -> Self {
        update!(self, |i| self.0[i].add_in(mask, i * R::LANES, other.0[i]))
    }

    #[inline(always)]
    fn add_singles_in(row: &mut [f32], mask: u64, other: &[f32]) {
        let width = 2 * R::LANES;
        for first in (0..REGISTERS / 2).map(|register| register * width) {
            let ours: &mut [u8] = bytemuck::cast_slice_mut(&mut row[first..first + width]);
            let theirs = pod_read_unaligned(bytemuck::cast_slice(&other[first..first + width]));
            let sum = pod_read_unaligned::<R>(ours).add_singles_in(mask, first, theirs);
            ours.copy_from_slice(bytemuck::bytes_of(&sum));
        }
    }

    #[inline(always)]
    fn total(self) -> f64 {
        let mut sum = self.0[0];
        for i in 1..REGISTERS {
            sum = sum.add(self.0[i]);
        }
        match *bytemuck::cast_slice::<R, f64>(&[sum]) {
            [a, b, c, d, e, f, g, h] => ((a + e) + (c + g)) + ((b + f) + (d + h)),
            [a, b, c, d] => (a + c) + (b + d),
            ref lanes => lanes[0],
        }
    }

    #[inline(always)]
    fn to_lengths(self) -> Self {
        self
    }

    #[inline(always)]
    fn near_overflow(self) -> u64 {
        Self::splat(SAFE_COUNT).at_most(self)
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> Wide {
        self.values()[lane].into()
    }

    #[inline(always)]
    fn write(self, mask: u64, buffer: &mut Buffer) {
        let room = &mut buffer.spare(size_of::<Self>())[..size_of::<Self>()];
        for i in 0..REGISTERS {
            let packed = self.0[i].compress(Self::bits_of(mask, i));
            room[Self::byte_offset(mask, i)..][..size_of::<R>()]
                .copy_from_slice(bytemuck::bytes_of(&packed));
        }
        buffer.advance(mask.count_ones() as usize * Self::LANE_BYTES);
    }

    #[inline(always)]
    fn read(mask: u64, bytes: &mut &[u8]) -> Self {
        let (mut row, window) = (Self::zeroed(), &bytes[..size_of::<Self>()]);
        *bytes = &bytes[mask.count_ones() as usize * Self::LANE_BYTES..];
        update!(row, |i| {
            let packed = &window[Self::byte_offset(mask, i)..][..size_of::<R>()];
            pod_read_unaligned::<R>(packed).expand(Self::bits_of(mask, i))
        })
    }
}

impl<R: Register, const REGISTERS: usize, M: Mask> Lengths for Row<R, REGISTERS, M> {
    #[inline(always)]
    fn min(mut self, other: Self) -> Self {
        update!(self, |i| self.0[i].min(other.0[i]))
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> u64 {
        let mut mask = 0;
        for i in 0..REGISTERS {
            mask |= self.0[i].at_most(other.0[i]) << (i * R::LANES);
        }
        mask
    }
}
