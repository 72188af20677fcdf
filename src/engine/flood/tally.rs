//! Counts, for every lane at once, the rows that a flood reaches in each round.
//!
//! The counters are bit-sliced: set k holds bit k of every lane's count. A set that arrives waits
//! for a partner of its own weight, and a full adder then turns the two into a carry of twice that
//! weight. So a row costs one adder on average, however many lanes it has.

use super::Listener;
use crate::graph::Totals;
use crate::lanes::Bits;

/// A rank has fewer than 2^31 rows.
const DIGITS: usize = 31;

pub(super) struct Tally<B> {
    digits: [B; DIGITS],
    /// Set k is waiting if bit k of `rows` is 1.
    waiting: [B; DIGITS],
    /// The rows of this round so far.
    rows: u32,
    /// For each lane, over the rounds that have ended.
    pub(super) totals: Vec<Totals>,
}

impl<B: Bits> Tally<B> {
    pub(super) fn new(lanes: usize) -> Self {
        let empty = [B::zeroed(); DIGITS];
        Self { digits: empty, waiting: empty, rows: 0, totals: vec![Totals::default(); lanes] }
    }
}

impl<B: Bits> Listener<B> for Tally<B> {
    #[inline(always)]
    fn reach(&mut self, _hops: u32, _row: u32, lanes: B) {
        let free = self.rows.trailing_ones() as usize;
        let mut carry = lanes;
        for place in 0..free {
            let (digit, partner) = (self.digits[place], self.waiting[place]);
            let odd = digit.xor(partner);
            self.digits[place] = odd.xor(carry);
            carry = digit.and(partner).or(odd.and(carry));
        }
        self.waiting[free] = carry;
        self.rows += 1;
    }

    #[inline(always)]
    fn end_round(&mut self, hops: u32) {
        let places = (u32::BITS - self.rows.leading_zeros()) as usize;
        for place in (0..places).filter(|place| self.rows >> place & 1 == 0) {
            self.waiting[place] = B::zeroed();
        }
        // A source is at no distance from itself, and does not count.
        if hops > 0 && places > 0 {
            for (word, totals) in self.totals.chunks_mut(32).enumerate() {
                let mut counts = [0; 32];
                for place in 0..places {
                    let digit = self.digits[place].word(word);
                    let waiting = self.waiting[place].word(word);
                    for (lane, count) in counts.iter_mut().enumerate() {
                        *count += ((digit >> lane & 1) + (waiting >> lane & 1)) << place;
                    }
                }
                for (totals, count) in totals.iter_mut().zip(counts) {
                    *totals += Totals::at(hops.into(), count);
                }
            }
        }
        self.digits[..places].fill(B::zeroed());
        self.rows = 0;
    }
}
