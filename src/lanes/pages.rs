//! Zeroed arrays for the kernels' random access.
//!
//! A table is aligned to cache lines. A large one asks for huge pages, and takes memory only where
//! it has been touched. So a log can reserve its worst case and pay for what it uses.

use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

use bytemuck::Pod;
use memmap2::{MmapMut, MmapOptions};

const LINE_BYTES: usize = 64;
const PAGE_BYTES: usize = 4 << 10;
const HUGE_PAGE_BYTES: usize = 2 << 20;
/// Touching this much in small pages takes twice as long as touching one huge page.
const LARGE_BYTES: usize = 256 << 10;

pub(crate) struct Pages<T> {
    /// A part of the owner's bytes, which do not move with it and are reached in no other way.
    items: NonNull<[T]>,
    _owner: Owner,
}

// SAFETY: it owns its items, as a `Vec` does.
unsafe impl<T: Send> Send for Pages<T> {}
// SAFETY: as above.
unsafe impl<T: Sync> Sync for Pages<T> {}

/// Ending a mapping interrupts every other thread, so a small table has none of its own.
enum Owner {
    Allocated(Vec<u8>),
    Mapped(MmapMut),
}

impl<T: Pod> Pages<T> {
    pub(crate) fn zeroed(length: usize) -> Self {
        Self::with_used_front(length, length)
    }

    /// A table that fills from the front, perhaps not far.
    pub(crate) fn growing(length: usize) -> Self {
        Self::untouched(length, length / 4)
    }

    /// A table whose items after the first `used` are seldom touched.
    ///
    /// The used part is written at once. A kernel reads before it writes, and a fresh page that is
    /// read first faults twice, interrupts the other threads, and may lose its huge page.
    pub(crate) fn with_used_front(length: usize, used: usize) -> Self {
        let mut table = Self::untouched(length, used);
        let used: &mut [u8] = bytemuck::cast_slice_mut(&mut table[..used]);
        for byte in used.iter_mut().step_by(PAGE_BYTES) {
            *byte = std::hint::black_box(0);
        }
        table
    }

    /// Like [`Self::with_used_front`], for a caller that has several threads write the used part.
    pub(crate) fn untouched(length: usize, used: usize) -> Self {
        let size = length * size_of::<T>();
        if size < LARGE_BYTES {
            let memory = vec![0u8; size + LINE_BYTES];
            let start = memory.as_ptr().align_offset(LINE_BYTES);
            return Self::within(Owner::Allocated(memory), start, size);
        }
        let is_huge = used * size_of::<T>() >= LARGE_BYTES;
        let mut options = MmapOptions::new();
        options.len(if is_huge { size + 2 * HUGE_PAGE_BYTES } else { size }).no_reserve_swap();
        let map = options.map_anon().unwrap_or_else(|_| crate::error::out_of_memory(size));
        #[cfg(target_os = "linux")]
        if is_huge {
            // Small pages serve where the system has no huge ones.
            let _ = map.advise(memmap2::Advice::HugePage);
        }
        let start = if is_huge { map.as_ptr().align_offset(HUGE_PAGE_BYTES) } else { 0 };
        Self::within(Owner::Mapped(map), start, size)
    }

    fn within(mut owner: Owner, start: usize, size: usize) -> Self {
        let bytes = match &mut owner {
            Owner::Allocated(bytes) => &mut bytes[..],
            Owner::Mapped(map) => &mut map[..],
        };
        let items = NonNull::from(bytemuck::cast_slice_mut(&mut bytes[start..start + size]));
        Self { items, _owner: owner }
    }

    pub(crate) fn filled(length: usize, value: T) -> Self {
        let mut table = Self::untouched(length, length);
        table.fill(value);
        table
    }
}

impl<T: Pod> Deref for Pages<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the owner lives as long as `self`, which is borrowed for as long as the items
        // are.
        unsafe { self.items.as_ref() }
    }
}

impl<T: Pod> DerefMut for Pages<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as for `deref`.
        unsafe { self.items.as_mut() }
    }
}
