//! A clock that counts the work of its thread, after Kissat's ticks.
//!
//! The search shares out its effort by this clock and never by the real one, so it does the same on
//! a busy machine as on an idle one. Each piece of work is weighted so that a tick is about a nanosecond.

use std::cell::Cell;

thread_local! {
    static NOW: Cell<usize> = const { Cell::new(0) };
    static REPORTED: Cell<usize> = const { Cell::new(0) };
}

#[inline]
pub fn spend(ticks: usize) {
    NOW.set(NOW.get() + ticks);
}

/// The work of this thread so far.
#[inline]
pub fn now() -> usize {
    NOW.get()
}

/// The work since [`now`] gave `earlier`.
pub fn since(earlier: usize) -> usize {
    now() - earlier
}

/// The work since this was last called.
pub fn take_unreported() -> usize {
    since(REPORTED.replace(now()))
}
