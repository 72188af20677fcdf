//! Keeps the hops that a flood finds, and turns them into the rows of a table.
//!
//! Plane k has, for every row and lane, bit k of the hops plus one, so 0 stands for no path. A
//! reached row then costs a few whole sets, and not a scattered store for each of its lanes.

use std::ops::Range;

use super::Listener;
use crate::lanes::{Bits, Pages, lanes_in};

/// The lanes that are decoded together.
pub(super) const WORD_LANES: usize = 32;
/// The columns that are decoded together.
const BLOCK: usize = 64;

pub(super) struct Planes<B> {
    planes: Vec<Pages<B>>,
    rows: usize,
}

impl<B: Bits> Planes<B> {
    pub(super) fn new(rows: usize) -> Self {
        Self { planes: Vec::new(), rows }
    }

    pub(super) fn clear(&mut self) {
        for plane in &mut self.planes {
            plane.fill(B::zeroed());
        }
    }

    #[cold]
    fn add_plane(&mut self) {
        self.planes.push(Pages::zeroed(self.rows.next_multiple_of(BLOCK)));
    }

    /// Ends a search. It reorders each block by word and then by row, so that decoding a word
    /// reads no cache line of another.
    pub(super) fn turn(&mut self) {
        if B::LANES < WORD_LANES {
            return;
        }
        for block in self.planes.iter_mut().flat_map(|plane| plane.as_chunks_mut::<BLOCK>().0) {
            let sets = *block;
            let words: &mut [[u32; BLOCK]] = bytemuck::cast_slice_mut(block);
            for (row, set) in sets.iter().enumerate() {
                for (index, words) in words.iter_mut().enumerate() {
                    words[row] = set.word(index);
                }
            }
        }
    }

    /// Fills `table` with a line of hops for each of `lanes`, which lie within one word.
    #[inline(always)]
    pub(super) fn decode(&self, lanes: Range<usize>, table: &mut Vec<i32>) {
        table.resize(lanes.len() * self.rows, 0);
        let mut words = vec![[0u32; BLOCK]; self.planes.len()];
        for first in (0..self.rows).step_by(BLOCK) {
            for (words, plane) in words.iter_mut().zip(&self.planes) {
                let block = &plane[first..][..BLOCK];
                *words = if B::LANES < WORD_LANES {
                    std::array::from_fn(|row| block[row].word(0))
                } else {
                    bytemuck::cast_slice(block)[lanes.start / WORD_LANES]
                };
            }
            for (line, lane) in table.chunks_exact_mut(self.rows).zip(lanes.clone()) {
                let mut hops = [-1; BLOCK];
                for (plane, words) in words.iter().enumerate() {
                    for (hops, word) in hops.iter_mut().zip(words) {
                        *hops += ((word >> (lane % WORD_LANES) & 1) << plane) as i32;
                    }
                }
                match line[first..].first_chunk_mut() {
                    Some(block) => *block = hops,
                    None => line[first..].copy_from_slice(&hops[..self.rows - first]),
                }
            }
        }
    }
}

impl<B: Bits> Listener<B> for Planes<B> {
    #[inline(always)]
    fn reach(&mut self, hops: u32, row: u32, lanes: B) {
        for plane in lanes_in(u64::from(hops) + 1) {
            while self.planes.len() <= plane {
                self.add_plane();
            }
            let set = &mut self.planes[plane][row as usize];
            *set = set.or(lanes);
        }
    }
}
