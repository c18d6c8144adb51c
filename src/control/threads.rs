//! What every thread that runs an engine needs.

use std::panic::{self, AssertUnwindSafe};

use crate::error::Error;
use crate::memory;

/// Z3 recurses over terms.
pub const STACK_BYTES: usize = 16 << 20;

/// The solver crates report some errors by panicking.
pub fn catching_panics<T>(work: impl FnOnce() -> T) -> Result<T, Error> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        if memory::is_nearly_exhausted() {
            return Error::Failure("out of memory: the system's memory limit for this process was reached".into());
        }
        Error::Failure(format!("internal failure: {}", text.unwrap_or("no message")))
    })
}
