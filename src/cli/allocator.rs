//! The program's allocator: the system's, with huge pages for large blocks, and a plain message
//! when memory runs out.
//!
//! Reading and planning fill large arrays once and index them at random, so page faults and TLB
//! misses are about a third of their time. Most Linux systems give huge pages only on request.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

use super::out_of_memory;

const LARGE_BYTES: usize = 2 << 20;

/// Install it with `#[global_allocator]`.
pub struct HugePageAllocator;

// SAFETY: every call goes to `System` unchanged, and the advice alters no byte and no address.
unsafe impl GlobalAlloc for HugePageAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are the ones that `System` needs.
        checked_and_advised(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as for `alloc`.
        checked_and_advised(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as for `alloc`.
        checked_and_advised(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as for `alloc`.
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn checked_and_advised(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        out_of_memory::end(size);
    }
    if cfg!(target_os = "linux") && size >= LARGE_BYTES && !block.is_null() {
        // The advice must cover the allocator's own header and trailer too. It would otherwise
        // split the block's mapping, which could then grow only by copying.
        let before = block.addr() % rustix::param::page_size();
        #[cfg(target_os = "linux")]
        // SAFETY: this advice only changes how pages are backed, whoever owns them.
        unsafe {
            libc::madvise(
                block.wrapping_sub(before).cast(),
                before + size + 16,
                libc::MADV_HUGEPAGE,
            )
        };
    }
    block
}

/// Makes glibc give large blocks back when they are freed, so that what planning used does not
/// count against the memory budget while the rounds run. Under `ulimit -v` it also keeps glibc from
/// reserving 64 MiB of address space for each thread.
pub(super) fn configure() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: this only sets parameters, and no other thread exists yet.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, LARGE_BYTES as libc::c_int);
        // Fixing the first also fixes this one, so low that small blocks would fault again and
        // again.
        libc::mallopt(libc::M_TRIM_THRESHOLD, 4 * LARGE_BYTES as libc::c_int);
        if rustix::process::getrlimit(rustix::process::Resource::As).current.is_some() {
            libc::mallopt(libc::M_ARENA_MAX, 1);
        }
    }
}
