//! Large zeroed arrays for the kernels' random access.
//!
//! A table is aligned to cache lines, asks for huge pages, and takes memory only where it has
//! been touched. So a log can reserve its worst case and pay for what it uses.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Range};

use bytemuck::Pod;
use memmap2::{MmapMut, MmapOptions};

const PAGE_BYTES: usize = 4 << 10;
const HUGE_PAGE_BYTES: usize = 2 << 20;

pub(crate) struct Pages<T> {
    map: MmapMut,
    bytes: Range<usize>,
    item: PhantomData<T>,
}

impl<T: Pod> Pages<T> {
    pub(crate) fn zeroed(length: usize) -> Self {
        Self::with_used_front(length, length)
    }

    /// A table that fills from the front, perhaps not far.
    pub(crate) fn growing(length: usize) -> Self {
        Self::map(length, false, false)
    }

    /// A table whose items after the first `used` are seldom touched.
    ///
    /// The used part is written at once. A kernel reads before it writes, and a fresh page that is
    /// read first faults twice, interrupts the other threads, and may lose its huge page.
    pub(crate) fn with_used_front(length: usize, used: usize) -> Self {
        let used_bytes = used * size_of::<T>();
        let huge = used_bytes >= HUGE_PAGE_BYTES / 2;
        let mut table = Self::map(length, huge, !huge && used == length);
        for byte in table.map[table.bytes.clone()][..used_bytes].iter_mut().step_by(PAGE_BYTES) {
            *byte = 0;
        }
        table
    }

    /// Like [`Self::with_used_front`], for a caller that has several threads write the used part.
    pub(crate) fn untouched(length: usize, used: usize) -> Self {
        Self::map(length, used * size_of::<T>() >= HUGE_PAGE_BYTES / 2, false)
    }

    fn map(length: usize, huge: bool, populate: bool) -> Self {
        let (size, mut options) = (length * size_of::<T>(), MmapOptions::new());
        options.len(if huge { size + 2 * HUGE_PAGE_BYTES } else { size.max(1) }).no_reserve_swap();
        if populate {
            options.populate();
        }
        let map = options.map_anon().unwrap_or_else(|_| crate::error::out_of_memory(size));
        #[cfg(target_os = "linux")]
        if huge {
            // Small pages serve where the system has no huge ones.
            let _ = map.advise(memmap2::Advice::HugePage);
        }
        let start = if huge { map.as_ptr().align_offset(HUGE_PAGE_BYTES) } else { 0 };
        Self { map, bytes: start..start + size, item: PhantomData }
    }

    pub(crate) fn filled(length: usize, value: T) -> Self {
        let mut table = Self::zeroed(length);
        table.fill(value);
        table
    }
}

impl<T: Pod> Deref for Pages<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.map[self.bytes.clone()])
    }
}

impl<T: Pod> DerefMut for Pages<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.map[self.bytes.clone()])
    }
}
