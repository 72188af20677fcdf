//! Sifts eight arcs at a time. Their masks are fetched by plain loads, which beat AVX2's gather.

use std::arch::x86_64::*;
use std::array::from_fn;
use std::ops::Range;

use bytemuck::{Pod, cast};

use super::columns::{load, store};
use super::{ArcColumns, one_by_one};
use crate::lanes::Mask;
use crate::lanes::avx2::Avx2;
use crate::lanes::row::Register;

const STEP: usize = 8;

/// The members of each set of eight arcs, in order.
static MEMBERS: [[u32; STEP]; 1 << STEP] = {
    let (mut members, mut set) = ([[0; STEP]; 1 << STEP], 0);
    while set < members.len() {
        let (mut left, mut place) = (set, 0);
        while left != 0 {
            members[set][place] = left.trailing_zeros();
            (left, place) = (left & (left - 1), place + 1);
        }
        set += 1;
    }
    members
};

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub(in crate::lanes) fn sift<M: Mask>(
    mut arcs: ArcColumns<M>,
    span: Range<usize>,
    open: &[M],
) -> usize {
    let ArcColumns { tails, heads, lanes, positions } = arcs.reborrow();
    let (tails, heads, lanes) =
        (&mut tails[..span.end], &mut heads[..span.end], &mut lanes[..span.end]);
    let (mut at, mut end) = (span.start, span.start);
    while span.end - at >= STEP {
        let theirs: [u32; STEP] = load(heads, at);
        let kept = cross(lanes, (at, end), from_fn(|arc| open[theirs[arc] as usize]));
        store(heads, end, compress(kept, load(heads, at)));
        store(tails, end, compress(kept, load(tails, at)));
        if !positions.is_empty() {
            let halves = load(positions, at);
            store_kept(positions, end, kept, halves);
        }
        (at, end) = (at + STEP, end + kept.count_ones() as usize);
    }
    one_by_one(arcs, at..span.end, end, open)
}

/// Cuts the `lanes` from `at` on down to those that are `open`, and moves those that have any left
/// to `end`. Returns which they were.
#[inline]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn cross<M: Mask>(lanes: &mut [M], (at, end): (usize, usize), open: [M; STEP]) -> u8 {
    let zero = _mm256_setzero_si256();
    if size_of::<M>() == 8 {
        let (mut halves, open): ([__m256i; 2], [__m256i; 2]) = (load(lanes, at), cast(open));
        let mut empty = 0;
        for half in 0..2 {
            halves[half] = _mm256_and_si256(halves[half], open[half]);
            empty |= _mm256_movemask_pd(cast(_mm256_cmpeq_epi64(halves[half], zero))) << (4 * half);
        }
        store_kept(lanes, end, !empty as u8, halves);
        return !empty as u8;
    }

    let widen = |masks: [M; STEP]| -> __m256i { cast(masks.map(|mask| mask.bits() as u32)) };
    let crossed = _mm256_and_si256(widen(load(lanes, at)), widen(open));
    let kept = !_mm256_movemask_ps(cast(_mm256_cmpeq_epi32(crossed, zero))) as u8;
    let crossed: [u32; STEP] = cast(compress(kept, crossed));
    store(lanes, end, crossed.map(|bits| M::from_bits(bits.into())));
    kept
}

#[inline]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn compress(kept: u8, items: __m256i) -> __m256i {
    _mm256_permutevar8x32_epi32(items, cast(MEMBERS[usize::from(kept)]))
}

/// Stores those of eight 64-bit items that are `kept`, from `at` on.
#[inline]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn store_kept<T: Pod>(column: &mut [T], at: usize, kept: u8, halves: [__m256i; 2]) {
    let [low, high]: [Avx2; 2] = cast(halves);
    store(column, at, low.compress(usize::from(kept & 15)));
    store(column, at + (kept & 15).count_ones() as usize, high.compress(usize::from(kept >> 4)));
}
