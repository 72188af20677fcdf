//! Four lanes of plain Rust, in forms that the compiler turns into NEON or SSE2.

use std::array::from_fn;

use bytemuck::{Pod, Zeroable, cast};

use super::row::Register;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(32))]
pub(super) struct Portable([f64; 4]);

/// For each set of four lanes, where each lane of the result comes from.
pub(super) const COMPRESSED_FROM: [[usize; 4]; 16] = TABLES.0;
pub(super) const EXPANDED_FROM: [[usize; 4]; 16] = TABLES.1;

type ForEachSet = [[usize; 4]; 16];

const TABLES: (ForEachSet, ForEachSet) = {
    let (mut compressed, mut expanded, mut cell) = ([[0; 4]; 16], [[0; 4]; 16], 0usize);
    while cell < 16 * 4 {
        let (bits, lane) = (cell / 4, cell % 4);
        if bits >> lane & 1 == 1 {
            let place = (bits & ((1 << lane) - 1)).count_ones() as usize;
            compressed[bits][place] = lane;
            expanded[bits][lane] = place;
        }
        cell += 1;
    }
    (compressed, expanded)
};

/// For each set of eight lanes, a cache line that has all ones in its members.
#[repr(align(64))]
struct Members([[[u64; 4]; 2]; 256]);

static MEMBERS: Members = {
    let (mut lines, mut cell) = ([[[0; 4]; 2]; 256], 0);
    while cell < 256 * 8 {
        let (bits, lane) = (cell / 8, cell % 8);
        lines[bits][lane / 4][lane % 4] = if bits >> lane & 1 == 1 { u64::MAX } else { 0 };
        cell += 1;
    }
    Members(lines)
};

/// All ones in those of the four lanes from `first` that are in `mask`.
#[inline(always)]
pub(super) fn members(mask: u64, first: usize) -> [u64; 4] {
    MEMBERS.0[(mask >> (first / 8 * 8)) as usize & 255][first / 4 % 2]
}

/// For each set of eight lanes of `f32`, all ones in its members.
#[repr(align(64))]
struct SingleMembers([[u32; 8]; 256]);

static SINGLE_MEMBERS: SingleMembers = {
    let (mut sets, mut cell) = ([[0; 8]; 256], 0);
    while cell < 256 * 8 {
        let (bits, lane) = (cell / 8, cell % 8);
        sets[bits][lane] = if bits >> lane & 1 == 1 { u32::MAX } else { 0 };
        cell += 1;
    }
    SingleMembers(sets)
};

/// All ones in those of the eight lanes of `f32` from `first` that are in `mask`.
#[inline(always)]
pub(super) fn single_members(mask: u64, first: usize) -> [u32; 8] {
    SINGLE_MEMBERS.0[(mask >> first) as usize & 255]
}

impl Register for Portable {
    #[inline(always)]
    fn with_instructions<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self([value; 4])
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(from_fn(|lane| self.0[lane] + other.0[lane]))
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self(from_fn(|lane| self.0[lane] * other.0[lane]))
    }

    #[inline(always)]
    fn div(self, other: Self) -> Self {
        Self(from_fn(|lane| self.0[lane] / other.0[lane]))
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(from_fn(|lane| Register::min(self.0[lane], other.0[lane])))
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> u64 {
        (0..4).fold(0, |mask, lane| mask | u64::from(self.0[lane] <= other.0[lane]) << lane)
    }

    #[inline(always)]
    fn replace(self, mask: u64, first: usize, other: Self) -> Self {
        let members = members(mask, first);
        Self(from_fn(|lane| {
            let (ours, theirs) = (self.0[lane].to_bits(), other.0[lane].to_bits());
            f64::from_bits(ours & !members[lane] | theirs & members[lane])
        }))
    }

    #[inline(always)]
    fn add_in(self, mask: u64, first: usize, other: Self) -> Self {
        self.add(Self::zeroed().replace(mask, first, other))
    }

    #[inline(always)]
    fn add_singles_in(self, mask: u64, first: usize, other: Self) -> Self {
        let (ours, theirs): ([f32; 8], [u32; 8]) = (cast(self), cast(other));
        let members = single_members(mask, first);
        cast::<[f32; 8], _>(from_fn(|lane| {
            ours[lane] + f32::from_bits(theirs[lane] & members[lane])
        }))
    }

    #[inline(always)]
    fn compress(self, bits: usize) -> Self {
        Self(COMPRESSED_FROM[bits].map(|lane| self.0[lane & 3]))
    }

    #[inline(always)]
    fn expand(self, bits: usize) -> Self {
        Self(EXPANDED_FROM[bits].map(|lane| self.0[lane & 3]))
    }
}
