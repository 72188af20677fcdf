//! Random numbers that depend on a seed and a counter alone, so that any rank or thread can make
//! any part of a graph. A change here changes the graph that a published seed stands for.

use rand::Rng;
use rand_pcg::Pcg64Mcg;
use xxhash_rust::xxh3::xxh3_128_with_seed;

/// What numbers are drawn for. Different purposes get unrelated numbers from one seed.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Quadrants = 0,
    VertexOrder = 1,
    PairOrder = 2,
    Position = 3,
    Weight = 4,
}

/// The random numbers of one item, such as an arc or a point.
pub(super) struct Draws(Pcg64Mcg);

impl Draws {
    pub(super) fn new(seed: u64, purpose: Purpose, item: [u64; 2]) -> Self {
        let words = [purpose as u64, item[0], item[1]].map(u64::to_le_bytes);
        Self(Pcg64Mcg::new(xxh3_128_with_seed(words.as_flattened(), seed)))
    }

    pub(super) fn word(&mut self) -> u64 {
        self.0.next_u64()
    }

    pub(super) fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.word()) * u128::from(bound)) >> 64) as u64
    }
}

/// A random order of `0..length` that takes no memory: a Feistel network over the next power of
/// two, applied again until it lands in range.
pub(super) struct Permutation {
    length: u128,
    low_bits: u32,
    high_bits: u32,
    keys: [[u64; 2]; 2],
}

impl Permutation {
    pub(super) fn new(seed: u64, purpose: Purpose, length: u128) -> Self {
        let bits = u128::BITS - length.saturating_sub(1).leading_zeros();
        let mut draws = Draws::new(seed, purpose, [0, 0]);
        let keys = [(); 2].map(|()| [draws.word(), draws.word()]);
        Self { length, low_bits: bits / 2, high_bits: bits - bits / 2, keys }
    }

    #[inline]
    pub(super) fn apply(&self, index: u128) -> u128 {
        let (low_mask, high_mask) = ((1 << self.low_bits) - 1, (1 << self.high_bits) - 1);
        let (mut low, mut high) = (index as u64 & low_mask, (index >> self.low_bits) as u64);
        loop {
            for [low_key, high_key] in self.keys {
                low ^= mix(high ^ low_key) & low_mask;
                high ^= mix(low ^ high_key) & high_mask;
            }
            let image = u128::from(high) << self.low_bits | u128::from(low);
            if image < self.length {
                return image;
            }
        }
    }
}

/// The output function of SplitMix64.
fn mix(word: u64) -> u64 {
    let word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ word >> 31
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_permutation_takes_every_value_once() {
        for length in (1..70).chain([1000, 1024, 1025]) {
            let order = Permutation::new(7, Purpose::PairOrder, length);
            let mut images: Vec<u128> = (0..length).map(|index| order.apply(index)).collect();
            assert!(length < 10 || !images.is_sorted());
            images.sort_unstable();
            assert!(images.into_iter().eq(0..length));
        }
    }
}
