//! Asks Linux to back the heap with huge pages, and glibc to keep freed blocks for reuse.
//!
//! A one-shot render touches most of its memory once, so page faults are a large share of its time.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const HUGE_PAGE: usize = 2 << 20;
const PAGE: usize = 4096;
const MADV_HUGEPAGE: c_int = 14;

unsafe extern "C" {
    fn madvise(address: *mut c_void, length: usize, advice: c_int) -> c_int;
}

/// By default glibc hands freed blocks back at once, and the next one faults its pages in again.
pub fn keep_freed_memory() {
    #[cfg(target_env = "gnu")]
    {
        const M_TRIM_THRESHOLD: c_int = -1;
        const M_TOP_PAD: c_int = -2;
        const M_MMAP_THRESHOLD: c_int = -3;
        unsafe extern "C" {
            safe fn mallopt(parameter: c_int, value: c_int) -> c_int;
        }
        mallopt(M_MMAP_THRESHOLD, 8 << 20);
        mallopt(M_TRIM_THRESHOLD, 64 << 20);
        // A huge page must be mapped whole before it is touched.
        mallopt(M_TOP_PAD, 64 << 20);
    }
}

struct HugePages;

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;

/// Covers the block and what the heap will grow into next. The start of each thread's heap is
/// touched before any advice, so a thread that needs little does not get a huge page.
fn advised(block: *mut u8, size: usize) -> *mut u8 {
    /// The numbers of huge pages in which blocks have ended, to spare most system calls.
    static SEEN: [AtomicUsize; 509] = [const { AtomicUsize::new(0) }; 509];
    if size < PAGE || block.is_null() {
        return block;
    }
    let last = (block.addr() + size) / HUGE_PAGE;
    let seen = &SEEN[last % SEEN.len()];
    if size >= HUGE_PAGE || seen.load(Relaxed) != last {
        seen.store(last, Relaxed);
        let start = block.map_addr(|address| address - address % PAGE);
        // SAFETY: this advice changes no contents at any address, and failure is harmless.
        unsafe { madvise(start.cast(), (last + 3) * HUGE_PAGE - start.addr(), MADV_HUGEPAGE) };
    }
    block
}

// SAFETY: every call goes to the system allocator with the caller's own arguments.
unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: see above.
        advised(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: see above.
        advised(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: see above.
        advised(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: see above.
        unsafe { System.dealloc(block, layout) }
    }
}
