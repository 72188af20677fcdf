//! Chooses the row type at run time, so that one ordinary build serves every CPU.

use std::env;
use std::ops::Range;

use super::bits::{self, ForBits};
use super::portable::Portable;
use super::row::{Register, Row};
use super::scalar::Scalar;
use super::{ArcColumns, Counts, Mask, sieve};
#[cfg(target_arch = "x86_64")]
use super::{avx2, avx512};
use crate::comm::Comm;
use crate::error::{Error, Result};

/// The lane counts that rows come in.
pub(crate) const WIDTHS: [usize; 5] = [1, 8, 16, 32, WIDEST];
pub(crate) const WIDEST: usize = 64;

/// A family of vector instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Simd {
    /// AVX-512 F and DQ.
    Avx512,
    /// AVX2.
    Avx2,
    /// Whatever the compiler makes of plain Rust: NEON on ARM, SSE2 on x86.
    Portable,
}

impl Simd {
    const BEST_FIRST: [Self; 3] = [Self::Avx512, Self::Avx2, Self::Portable];

    /// The families that this CPU has, best first.
    pub fn available() -> Vec<Self> {
        Self::BEST_FIRST.into_iter().filter(|simd| simd.is_available()).collect()
    }

    /// The name that `MRBC_SIMD` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Portable => "portable",
        }
    }

    fn is_available(self) -> bool {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => avx512::is_available(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => avx2::is_available(),
            other => other == Self::Portable,
        }
    }
}

/// Work that is generic over the row type.
pub(crate) trait ForLanes {
    type Output;

    fn run<C: Counts>(self) -> Self::Output;
}

/// A family of instructions that this CPU is known to have.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kernel(Simd);

impl Kernel {
    /// The `wanted` family, or else the one in `MRBC_SIMD`, or else the best there is.
    pub(crate) fn select(wanted: Option<Simd>) -> Result<Self> {
        let name = env::var("MRBC_SIMD").unwrap_or_default().to_lowercase();
        let named = Simd::BEST_FIRST.into_iter().find(|simd| simd.name() == name);
        let best = Simd::available()[0];
        match wanted.or(named) {
            Some(simd) if simd.is_available() => Ok(Self(simd)),
            Some(simd) => Err(Error::resources(format!(
                "this CPU cannot run the {} kernel; unset MRBC_SIMD to use {}",
                simd.name(),
                best.name()
            ))),
            None if name.is_empty() => Ok(Self(best)),
            None => {
                Err(Error::usage(format!("MRBC_SIMD is {name:?}; use avx512, avx2 or portable")))
            }
        }
    }

    /// The weakest of the ranks' kernels. They must plan alike, and a CPU that has one family has
    /// those after it.
    pub(crate) fn shared_by(self, comm: &Comm) -> Self {
        let weakness = Simd::BEST_FIRST.iter().take_while(|&&simd| simd != self.0).count();
        Self(Simd::BEST_FIRST[comm.max(weakness as u64) as usize])
    }

    pub(crate) fn name(self) -> &'static str {
        self.0.name()
    }

    /// The most lanes that a kernel can hold in registers, with room left to work.
    pub(crate) fn widest_in_registers(self) -> usize {
        if self.0 == Simd::Avx512 { 64 } else { 32 }
    }

    /// Evaluates `work` compiled for these instructions, as [`vectorised`](super::vectorised) does.
    #[inline(always)]
    pub(crate) fn with_instructions<T>(self, work: impl FnOnce() -> T) -> T {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Simd::Avx512 => avx512::Avx512::with_instructions(work),
            #[cfg(target_arch = "x86_64")]
            Simd::Avx2 => avx2::Avx2::with_instructions(work),
            _ => Portable::with_instructions(work),
        }
    }

    /// Cuts the lanes of each of the `arcs` in `span` down to those that are `open` at its head,
    /// and closes up those that have any left. Returns their end. `open` must be whole 32-bit
    /// words.
    pub(crate) fn sift<M: Mask>(
        self,
        arcs: ArcColumns<M>,
        span: Range<usize>,
        open: &[M],
    ) -> usize {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: this kernel exists, so the CPU has its instructions.
            Simd::Avx512 => unsafe { sieve::avx512::sift(arcs, span, open) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: likewise.
            Simd::Avx2 => unsafe { sieve::avx2::sift(arcs, span, open) },
            _ => sieve::one_by_one(arcs, span.clone(), span.start, open),
        }
    }

    /// Runs `work` with rows of `width` lanes, which is one of [`WIDTHS`].
    pub(crate) fn dispatch<Work: ForLanes>(self, width: usize, work: Work) -> Work::Output {
        macro_rules! with_register {
            ($register:ty, $lanes:literal) => {
                match width {
                    1 => Self::dispatch_scalar(work),
                    8 => work.run::<Row<$register, { 8 / $lanes }, u8>>(),
                    16 => work.run::<Row<$register, { 16 / $lanes }, u16>>(),
                    32 => work.run::<Row<$register, { 32 / $lanes }, u32>>(),
                    64 => work.run::<Row<$register, { 64 / $lanes }, u64>>(),
                    _ => unreachable!("no row has {width} lanes"),
                }
            };
        }
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Simd::Avx512 => with_register!(avx512::Avx512, 8),
            #[cfg(target_arch = "x86_64")]
            Simd::Avx2 => with_register!(avx2::Avx2, 4),
            _ => with_register!(Portable, 4),
        }
    }

    /// Runs `work` with rows of [`WIDEST`] lanes, without compiling it for the others.
    pub(crate) fn dispatch_widest<Work: ForLanes>(self, work: Work) -> Work::Output {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Simd::Avx512 => work.run::<Row<avx512::Avx512, { WIDEST / 8 }, u64>>(),
            #[cfg(target_arch = "x86_64")]
            Simd::Avx2 => work.run::<Row<avx2::Avx2, { WIDEST / 4 }, u64>>(),
            _ => work.run::<Row<Portable, { WIDEST / 4 }, u64>>(),
        }
    }

    /// Runs `work` with sets of `width` lanes, which is one of [`bits::BIT_WIDTHS`].
    pub(crate) fn dispatch_bits<Work: ForBits>(self, width: usize, work: Work) -> Work::Output {
        match (width, self.0) {
            (8, _) => work.run::<u8>(),
            (64, _) => work.run::<u64>(),
            #[cfg(target_arch = "x86_64")]
            (_, Simd::Avx512) => work.run::<bits::x86::Bits512>(),
            #[cfg(target_arch = "x86_64")]
            (_, Simd::Avx2) => work.run::<[bits::x86::Bits256; 2]>(),
            _ => work.run::<[u64; bits::BIT_WIDTHS[0] / 64]>(),
        }
    }

    /// Runs `work` with rows of one lane, without compiling it for the others.
    pub(crate) fn dispatch_scalar<Work: ForLanes>(work: Work) -> Work::Output {
        work.run::<Scalar>()
    }
}
