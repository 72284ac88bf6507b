//! Fewer page faults on Linux.
//!
//! A one-shot render touches most of its memory once, so they are a large share of its time.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

const PAGE: usize = 4096;
const HUGE_PAGE: usize = 2 << 20;
/// How much of the heap is faulted in at once, where huge pages do not pay.
const STRETCH: usize = 256 << 10;
/// Larger blocks are filled by several threads, or only in part.
const LARGE_BLOCK: usize = 8 << 20;
const MADV_HUGEPAGE: c_int = 14;
const MADV_POPULATE_WRITE: c_int = 23;

/// The Python module shares its heap with others, and gives no advice unless it runs the command.
static IS_TUNED: AtomicBool = AtomicBool::new(false);
static AVOIDS_HUGE_PAGES: AtomicBool = AtomicBool::new(false);

unsafe extern "C" {
    fn madvise(address: *mut c_void, length: usize, advice: c_int) -> c_int;
}

pub fn tune() {
    IS_TUNED.store(true, Relaxed);
    AVOIDS_HUGE_PAGES.store(host_takes_free_huge_pages(), Relaxed);
    #[cfg(target_env = "gnu")]
    {
        const M_TRIM_THRESHOLD: c_int = -1;
        const M_TOP_PAD: c_int = -2;
        const M_MMAP_THRESHOLD: c_int = -3;
        unsafe extern "C" {
            safe fn mallopt(parameter: c_int, value: c_int) -> c_int;
        }
        // By default glibc hands freed blocks back at once, and the next one faults in again.
        mallopt(M_MMAP_THRESHOLD, LARGE_BLOCK as c_int);
        mallopt(M_TRIM_THRESHOLD, 64 << 20);
        // Advice reaches only as far as the heap is mapped.
        mallopt(M_TOP_PAD, 64 << 20);
    }
}

/// A virtual machine with free page reporting gives free huge pages back to its host. A new one
/// then costs twice as much as small pages, instead of a fifth.
fn host_takes_free_huge_pages() -> bool {
    let order =
        std::fs::read_to_string("/sys/module/page_reporting/parameters/page_reporting_order");
    order.is_ok_and(|it| it.trim().parse().is_ok_and(|it: u32| it <= (HUGE_PAGE / PAGE).ilog2()))
}

/// Covers the block and what the heap will grow into next. The start of each thread's heap is
/// touched before any advice, so a thread that needs little does not get a huge page.
fn advised(block: *mut u8, size: usize) -> *mut u8 {
    /// The numbers of steps in which blocks have ended, to spare most system calls.
    static SEEN: [AtomicUsize; 509] = [const { AtomicUsize::new(0) }; 509];
    let (advice, step, steps_ahead) = match AVOIDS_HUGE_PAGES.load(Relaxed) {
        _ if size < PAGE || block.is_null() || !IS_TUNED.load(Relaxed) => return block,
        true if size >= LARGE_BLOCK => return block,
        true => (MADV_POPULATE_WRITE, STRETCH, 1),
        false => (MADV_HUGEPAGE, HUGE_PAGE, 3),
    };
    let last = (block.addr() + size) / step;
    let seen = &SEEN[last % SEEN.len()];
    if size >= HUGE_PAGE || seen.load(Relaxed) != last {
        seen.store(last, Relaxed);
        let start = block.map_addr(|address| address - address % PAGE);
        // SAFETY: neither advice changes contents at any address, and failure is harmless.
        unsafe { madvise(start.cast(), (last + steps_ahead) * step - start.addr(), advice) };
    }
    block
}

struct Advising;

#[global_allocator]
static ALLOCATOR: Advising = Advising;

// SAFETY: every call goes to the system allocator with the caller's own arguments.
unsafe impl GlobalAlloc for Advising {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: see above.
        advised(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        if layout.size() >= LARGE_BLOCK {
            // SAFETY: see above.
            return advised(unsafe { System.alloc_zeroed(layout) }, layout.size());
        }
        // The system would zero it before the advice.
        // SAFETY: see above; and the new block has room for that many bytes.
        unsafe {
            let block = self.alloc(layout);
            if !block.is_null() {
                block.write_bytes(0, layout.size());
            }
            block
        }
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
