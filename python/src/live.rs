//! A value that has threads of its own, which a `fork` does not copy.

use std::sync::{Mutex, MutexGuard};
use std::task::Poll;

use pyo3::prelude::*;

use crate::calling::{SolverError, locked};

/// It holds `None` once it is finished.
pub struct Live<T> {
    value: Mutex<Option<T>>,
    process: u32,
}

impl<T> Live<T> {
    pub fn new(value: T) -> Self {
        Self { value: Mutex::new(Some(value)), process: std::process::id() }
    }

    pub fn is_inherited(&self) -> bool {
        self.process != std::process::id()
    }

    pub fn lock(&self) -> PyResult<MutexGuard<'_, Option<T>>> {
        if self.is_inherited() {
            return Err(SolverError::new_err("this iterator was started before a fork; start another in this process"));
        }
        Ok(locked(&self.value))
    }
}

impl<T: Send> Live<T> {
    /// Polls until there is an item or an end. Other Python threads run meanwhile, and Ctrl-C gets through.
    pub fn next<Item: Send>(&self, py: Python, poll: fn(&mut T) -> Poll<Option<Item>>) -> PyResult<Option<Item>> {
        loop {
            match py.detach(|| PyResult::Ok(self.lock()?.as_mut().map_or(Poll::Ready(None), poll)))? {
                Poll::Ready(item) => return Ok(item),
                Poll::Pending => py.check_signals()?,
            }
        }
    }
}

impl<T> Drop for Live<T> {
    fn drop(&mut self) {
        // Dropping it would wait for threads that this process does not have.
        if self.is_inherited() {
            std::mem::forget(std::mem::take(&mut self.value));
        }
    }
}
