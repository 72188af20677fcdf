//! Graph500's Kronecker graph: each arc picks a quadrant of the matrix, once for each bit of an id.

use super::random::{Draws, Permutation, Purpose};

/// The chances of the quadrants are 0.57, 0.19, 0.19 and 0.05. These are their running sums.
const THRESHOLDS: [u16; 3] = [in_16_bits(0.57), in_16_bits(0.76), in_16_bits(0.95)];

const fn in_16_bits(chance: f64) -> u16 {
    (chance * 65536.0 + 0.5) as u16
}

/// The ends of each draw. Ids are scrambled, or the hubs would all be on the first rank.
pub(super) fn arcs(scale: u32, seed: u64) -> impl Fn(u64) -> [[u64; 2]; 1] + Sync {
    let scramble = Permutation::new(seed, Purpose::VertexOrder, 1 << scale);
    move |draw| {
        let mut draws = Draws::new(seed, Purpose::Quadrants, [draw, 0]);
        let (mut tail, mut head) = (0u64, 0u64);
        for _ in 0..scale.div_ceil(4) {
            let word = draws.word();
            for shift in [0, 16, 32, 48] {
                let [second, third, fourth] = THRESHOLDS.map(|sum| (word >> shift) as u16 >= sum);
                tail = tail << 1 | u64::from(third);
                head = head << 1 | u64::from(second ^ third ^ fourth);
            }
        }
        [[tail, head].map(|end| scramble.apply((end & ((1 << scale) - 1)).into()) as u64)]
    }
}
