//! Ending with a plain message where a hard memory limit stops code that cannot report it.
//!
//! Z3 and HiGHS abort or crash in some places when an allocation fails.

use std::alloc::{GlobalAlloc, Layout, System};

use crate::{memory, system};

pub fn install() {
    system::handle_crashes(out_of_memory, solver_gave_out);
}

extern "C" fn out_of_memory() {
    system::fail_at_once("error: out of memory: the system's memory limit for this process was reached\n");
}

extern "C" fn solver_gave_out() {
    if memory::is_nearly_exhausted() {
        out_of_memory();
    }
    system::fail_at_once("error: a solver ended with an internal error\n");
}

/// The system's allocator, which ends the program with a message and exit code 4 where that would abort.
pub struct ReportingAllocator;

// SAFETY: every call is passed on to the system allocator unchanged.
unsafe impl GlobalAlloc for ReportingAllocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's guarantees are those that `System` needs.
        or_exit(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        or_exit(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        or_exit(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn or_exit(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        out_of_memory();
    }
    block
}
