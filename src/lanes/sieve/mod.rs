//! Finds the arcs that are crossed in some lane, among many that might be.

#[cfg(target_arch = "x86_64")]
pub(super) mod avx2;
#[cfg(target_arch = "x86_64")]
pub(super) mod avx512;
#[cfg(target_arch = "x86_64")]
mod columns;

use std::ops::Range;

use super::Mask;

/// The arcs that one step of a vector sieve handles. Columns need this much room after their end.
pub(crate) const SIEVE_WIDTH: usize = 16;

/// Some arcs, with a column for each of their fields.
pub(crate) struct ArcColumns<'a, M> {
    pub(crate) tails: &'a mut [u32],
    pub(crate) heads: &'a mut [u32],
    pub(crate) lanes: &'a mut [M],
    /// May be empty.
    pub(crate) positions: &'a mut [usize],
}

impl<M> ArcColumns<'_, M> {
    #[inline(always)]
    pub(crate) fn reborrow(&mut self) -> ArcColumns<'_, M> {
        let Self { tails, heads, lanes, positions } = self;
        ArcColumns { tails, heads, lanes, positions }
    }
}

/// [`Kernel::sift`](super::Kernel::sift) one arc at a time, closing them up from `end` on.
pub(super) fn one_by_one<M: Mask>(
    arcs: ArcColumns<M>,
    span: Range<usize>,
    mut end: usize,
    open: &[M],
) -> usize {
    let ArcColumns { tails, heads, lanes, positions } = arcs;
    let (tails, heads, lanes) =
        (&mut tails[..span.end], &mut heads[..span.end], &mut lanes[..span.end]);
    for at in span {
        let crossed = lanes[at].bits() & open[heads[at] as usize].bits();
        (tails[end], heads[end], lanes[end]) = (tails[at], heads[at], M::from_bits(crossed));
        if !positions.is_empty() {
            positions[end] = positions[at];
        }
        end += usize::from(crossed != 0);
    }
    end
}
