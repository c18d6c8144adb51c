//! Options, errors, and calls that Ctrl-C can stop.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use firecount::{Error, Options, Outcome};
use pyo3::import_exception;
use pyo3::prelude::*;

import_exception!(firecount.errors, InputError);
import_exception!(firecount.errors, LimitError);
import_exception!(firecount.errors, SolverError);

const SIGNALS_EVERY: Duration = Duration::from_millis(50);
/// As much as a main thread has, which the library's limits on nesting count on.
const STACK_BYTES: usize = 8 << 20;

pub fn raised(error: Error) -> PyErr {
    match error {
        Error::Input(cause) => InputError::new_err(cause),
        Error::Limit(cause) => LimitError::new_err(cause),
        other => SolverError::new_err(other.to_string()),
    }
}

#[derive(FromPyObject)]
pub struct Settings {
    engine: String,
    timeout: Option<f64>,
    memory: Option<u64>,
    threads: Option<usize>,
    limit: Option<usize>,
    first: bool,
    by_cost: bool,
    sample: Option<usize>,
    seed: u64,
}

impl Settings {
    pub fn options(&self) -> PyResult<Options> {
        let mut options = Options::new().engine(self.engine.parse().map_err(raised)?);
        if let Some(seconds) = self.timeout {
            options = options.timeout(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
        }
        if let Some(bytes) = self.memory {
            options = options.memory(bytes);
        }
        if let Some(threads) = self.threads {
            options = options.threads(threads);
        }
        if let Some(limit) = self.limit {
            options = options.limit(limit);
        }
        if self.first {
            options = options.first_plan();
        }
        if let Some(size) = self.sample {
            options = options.sample(size, self.seed);
        }
        Ok(if self.by_cost { options.sort_by_cost() } else { options })
    }

    /// Does the work with these options, which a signal cancels.
    pub fn call<T: Send>(&self, py: Python, work: impl FnOnce(&Options) -> Result<T, Error> + Send) -> PyResult<T> {
        let flag = Arc::new(AtomicBool::new(false));
        let options = self.options()?.cancel_on(Arc::clone(&flag));
        interruptibly(py, &flag, || work(&options))?.map_err(raised)
    }
}

/// Python runs its signal handlers only on the calling thread, so the work goes to another one. If a
/// handler raises, `cancel` is set, and the exception follows once the work has ended.
pub fn interruptibly<T: Send>(py: Python, cancel: &AtomicBool, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    py.detach(|| {
        thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || drop(sender.send(work())))?;
            loop {
                match receiver.recv_timeout(SIGNALS_EVERY) {
                    Ok(value) => return Ok(value),
                    Err(RecvTimeoutError::Disconnected) => return Err(SolverError::new_err("an internal error")),
                    Err(RecvTimeoutError::Timeout) => {
                        Python::attach(|py| py.check_signals()).inspect_err(|_| cancel.store(true, Relaxed))?
                    }
                }
            }
        })
    })
}

/// What stopped a run, and the length up to which it is complete; `None` if nothing did.
pub type Stop = Option<(&'static str, Option<usize>)>;

pub fn stop(outcome: Outcome) -> Stop {
    match outcome {
        Outcome::Complete => None,
        Outcome::Partial { reason, complete_to_length, .. } => Some((reason.name(), complete_to_length)),
        _ => Some(("unknown", None)),
    }
}

pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
