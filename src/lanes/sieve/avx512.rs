//! Sifts sixteen arcs at a time, with one gather.

use std::arch::x86_64::*;
use std::ops::Range;

use bytemuck::{Pod, cast};

use super::columns::{load, store};
use super::{ArcColumns, SIEVE_WIDTH};
use crate::lanes::Mask;

#[target_feature(enable = "avx512f,avx512dq,bmi1,bmi2,popcnt")]
pub(in crate::lanes) fn sift<M: Mask>(
    arcs: ArcColumns<M>,
    span: Range<usize>,
    open: &[M],
) -> usize {
    let ArcColumns { tails, heads, lanes, positions } = arcs;
    assert!(size_of_val(open).is_multiple_of(4), "masks are gathered in whole words");
    let rows = _mm512_set1_epi32(open.len().min(1 << 31) as i32);
    let mut end = span.start;
    for at in span.clone().step_by(SIEVE_WIDTH) {
        let present = _bzhi_u32(u32::MAX, (span.end - at).min(SIEVE_WIDTH) as u32) as u16;
        let theirs: __m512i = load(heads, at);
        assert!(_mm512_mask_cmpge_epu32_mask(present, theirs, rows) == 0);
        // SAFETY: every head that is present has just been found to be within `open`.
        let kept = unsafe { cross(lanes, (at, end), open, theirs, present) };
        store(heads, end, _mm512_maskz_compress_epi32(kept, theirs));
        store(tails, end, _mm512_maskz_compress_epi32(kept, load(tails, at)));
        if !positions.is_empty() {
            let halves = load(positions, at);
            store_kept(positions, end, kept, halves);
        }
        end += kept.count_ones() as usize;
    }
    end
}

/// Cuts the `lanes` from `at` on down to those that are `open` at their `heads`, and moves
/// those that have any left to `end`. Returns which they were.
///
/// # Safety
///
/// The heads that are `present` must be indices of `open`, which must be whole 32-bit words.
#[inline]
#[target_feature(enable = "avx512f,avx512dq,bmi1,bmi2,popcnt")]
unsafe fn cross<M: Mask>(
    lanes: &mut [M],
    (at, end): (usize, usize),
    open: &[M],
    heads: __m512i,
    present: u16,
) -> u16 {
    let (zero, start) = (_mm512_setzero_si512(), open.as_ptr());
    if size_of::<M>() == 8 {
        let (mut halves, heads): ([__m512i; 2], [__m256i; 2]) = (load(lanes, at), cast(heads));
        let mut kept = 0;
        for half in 0..2 {
            let present = (present >> (8 * half)) as u8;
            // SAFETY: the caller's promise.
            let open = unsafe {
                _mm512_mask_i32gather_epi64::<8>(zero, present, heads[half], start.cast())
            };
            halves[half] = _mm512_and_si512(halves[half], open);
            kept |= u16::from(_mm512_test_epi64_mask(halves[half], open)) << (8 * half);
        }
        store_kept(lanes, end, kept, halves);
        return kept;
    }

    // A narrower mask is a part of the word that holds it.
    let (ours, words, shifts) = match size_of::<M>() {
        1 => (
            _mm512_cvtepu8_epi32(load(lanes, at)),
            _mm512_srli_epi32::<2>(heads),
            _mm512_slli_epi32::<3>(heads),
        ),
        2 => (
            _mm512_cvtepu16_epi32(load(lanes, at)),
            _mm512_srli_epi32::<1>(heads),
            _mm512_slli_epi32::<4>(heads),
        ),
        _ => (load(lanes, at), heads, zero),
    };
    // SAFETY: the caller's promise.
    let open = unsafe { _mm512_mask_i32gather_epi32::<4>(zero, present, words, start.cast()) };
    let crossed = _mm512_and_si512(ours, _mm512_rorv_epi32(open, shifts));
    let kept = _mm512_test_epi32_mask(crossed, crossed);
    let crossed = _mm512_maskz_compress_epi32(kept, crossed);
    match size_of::<M>() {
        1 => store(lanes, end, _mm512_cvtepi32_epi8(crossed)),
        2 => store(lanes, end, _mm512_cvtepi32_epi16(crossed)),
        _ => store(lanes, end, crossed),
    }
    kept
}

/// Stores those of sixteen 64-bit items that are `kept`, from `at` on.
#[inline]
#[target_feature(enable = "avx512f,avx512dq,bmi1,bmi2,popcnt")]
fn store_kept<T: Pod>(column: &mut [T], at: usize, kept: u16, halves: [__m512i; 2]) {
    let [low, high] = kept.to_le_bytes();
    store(column, at, _mm512_maskz_compress_epi64(low, halves[0]));
    store(column, at + low.count_ones() as usize, _mm512_maskz_compress_epi64(high, halves[1]));
}
