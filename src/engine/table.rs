//! Large zeroed arrays for the kernels' random access.
//!
//! A table is aligned to cache lines, asks for huge pages, and takes memory only where it has
//! been touched. So a log can reserve its worst case and pay for what it uses.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Range};

use bytemuck::Pod;
use memmap2::{MmapMut, MmapOptions};

const HUGE_PAGE_BYTES: usize = 2 << 20;

pub(crate) struct Table<T> {
    map: MmapMut,
    bytes: Range<usize>,
    item: PhantomData<T>,
}

impl<T: Pod> Table<T> {
    pub(crate) fn zeroed(length: usize) -> Self {
        let size = length * size_of::<T>();
        let huge = size >= HUGE_PAGE_BYTES / 2;
        let room = if huge { size + 2 * HUGE_PAGE_BYTES } else { size.max(1) };
        let map = MmapOptions::new().len(room).no_reserve_swap().map_anon();
        let map = map.expect("the address space has room for a planned table");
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

impl<T: Pod> Deref for Table<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.map[self.bytes.clone()])
    }
}

impl<T: Pod> DerefMut for Table<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.map[self.bytes.clone()])
    }
}
