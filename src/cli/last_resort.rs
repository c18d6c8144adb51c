//! Ending with a plain message where a hard memory limit stops code that cannot report it.
//!
//! Z3 and HiGHS abort or crash in some places when an allocation fails.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::c_int;

use crate::memory;

unsafe extern "C" {
    /// `std::set_new_handler`.
    #[link_name = "_ZSt15set_new_handlerPFvvE"]
    fn set_new_handler(handler: extern "C" fn()) -> usize;
    /// `std::set_terminate`.
    #[link_name = "_ZSt13set_terminatePFvvE"]
    fn set_terminate(handler: extern "C" fn()) -> usize;
}

pub fn install() {
    // SAFETY: the handlers only write and exit, and `limit` is a valid place to write to.
    unsafe {
        set_new_handler(out_of_memory);
        set_terminate(solver_gave_out);
        let is_limited = |resource| {
            let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
            libc::getrlimit(resource, &mut limit) == 0 && limit.rlim_cur != libc::RLIM_INFINITY
        };
        if is_limited(libc::RLIMIT_AS) || is_limited(libc::RLIMIT_DATA) {
            // Each further arena of glibc's would take 64 MiB of the limit, used or not.
            #[cfg(target_env = "gnu")]
            libc::mallopt(libc::M_ARENA_MAX, 1);
            for signal in [libc::SIGABRT, libc::SIGSEGV, libc::SIGBUS] {
                libc::signal(signal, crashed as extern "C" fn(c_int) as libc::sighandler_t);
            }
        }
    }
}

extern "C" fn out_of_memory() {
    fail(b"error: out of memory: the system's memory limit for this process was reached\n");
}

extern "C" fn solver_gave_out() {
    if memory::is_nearly_exhausted() {
        out_of_memory();
    }
    fail(b"error: a solver ended with an internal error\n");
}

extern "C" fn crashed(_signal: c_int) {
    solver_gave_out();
}

fn fail(message: &[u8]) -> ! {
    // SAFETY: the message is valid for its length, and neither call allocates.
    unsafe {
        libc::write(2, message.as_ptr().cast(), message.len());
        libc::_exit(4);
    }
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
