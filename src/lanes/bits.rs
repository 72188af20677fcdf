//! Sets of lanes, for searches that need only one bit per source: up to 512 in a cache line.

use bytemuck::Pod;

/// The sizes that sets come in, widest first.
pub(crate) const BIT_WIDTHS: [usize; 3] = [512, 64, 8];

/// A set of lanes. Zeroed bytes are the empty set.
pub(crate) trait Bits: Pod + Send + Sync {
    const LANES: usize = 8 * size_of::<Self>();

    /// What [`vectorised`](super::vectorised) calls.
    #[inline(always)]
    fn with_instructions<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    fn or(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    fn is_empty(self) -> bool;

    #[inline(always)]
    fn without(self, other: Self) -> Self {
        self.xor(self.and(other))
    }

    fn of_lane(lane: usize) -> Self {
        let mut set = Self::zeroed();
        bytemuck::bytes_of_mut(&mut set)[lane / 8] = 1 << (lane % 8);
        set
    }

    /// The lanes from `32 * index` on, lowest bit first.
    #[inline(always)]
    fn word(&self, index: usize) -> u32 {
        match bytemuck::bytes_of(self).as_chunks() {
            ([], &[byte]) => byte.into(),
            (words, _) => u32::from_le_bytes(words[index]),
        }
    }
}

/// Work that is generic over the type of set.
pub(crate) trait ForBits {
    type Output;

    fn run<B: Bits>(self) -> Self::Output;
}

macro_rules! impl_for_integers {
    ($($integer:ty),*) => {$(
        impl Bits for $integer {
            #[inline(always)]
            fn or(self, other: Self) -> Self {
                self | other
            }

            #[inline(always)]
            fn and(self, other: Self) -> Self {
                self & other
            }

            #[inline(always)]
            fn xor(self, other: Self) -> Self {
                self ^ other
            }

            #[inline(always)]
            fn is_empty(self) -> bool {
                self == 0
            }
        }
    )*};
}
impl_for_integers!(u8, u32, u64);

/// Defines an operation on arrays part by part. A closure would not inherit the instruction set.
macro_rules! in_each_part {
    ($($operation:ident),*) => {$(
        #[inline(always)]
        fn $operation(mut self, other: Self) -> Self {
            for index in 0..PARTS {
                self[index] = self[index].$operation(other[index]);
            }
            self
        }
    )*};
}

impl<B: Bits, const PARTS: usize> Bits for [B; PARTS] {
    #[inline(always)]
    fn with_instructions<T>(work: impl FnOnce() -> T) -> T {
        B::with_instructions(work)
    }

    in_each_part!(or, and, xor);

    #[inline(always)]
    fn is_empty(self) -> bool {
        let mut all = B::zeroed();
        for part in self {
            all = all.or(part);
        }
        all.is_empty()
    }
}

#[cfg(target_arch = "x86_64")]
pub(super) mod x86 {
    use std::arch::x86_64::*;

    use bytemuck::{Pod, Zeroable};

    use super::Bits;
    use crate::lanes::row::Register;
    use crate::lanes::{avx2::Avx2, avx512::Avx512};

    macro_rules! register {
        ($name:ident($vector:ty): $family:ty, $($operation:ident = $intrinsic:ident),*;
         is_empty = |$bits:ident| $is_empty:expr) => {
            #[derive(Clone, Copy, Pod, Zeroable)]
            #[repr(transparent)]
            pub(in crate::lanes) struct $name($vector);

            impl Bits for $name {
                #[inline(always)]
                fn with_instructions<T>(work: impl FnOnce() -> T) -> T {
                    <$family>::with_instructions(work)
                }

                $(#[inline(always)]
                fn $operation(self, other: Self) -> Self {
                    // SAFETY: `Kernel::dispatch_bits` names this type only if the CPU has it.
                    Self(unsafe { $intrinsic(self.0, other.0) })
                })*

                #[inline(always)]
                fn is_empty(self) -> bool {
                    let $bits = self.0;
                    // SAFETY: as above.
                    unsafe { $is_empty }
                }
            }
        };
    }

    register!(Bits512(__m512i): Avx512,
        or = _mm512_or_si512, and = _mm512_and_si512, xor = _mm512_xor_si512;
        is_empty = |bits| _mm512_test_epi64_mask(bits, bits) == 0);
    register!(Bits256(__m256i): Avx2,
        or = _mm256_or_si256, and = _mm256_and_si256, xor = _mm256_xor_si256;
        is_empty = |bits| _mm256_testz_si256(bits, bits) != 0);
}
