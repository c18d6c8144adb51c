//! A thread's Z3 context, set up so that its calls can be stopped and its errors are noticed.

use std::cell::{Cell, RefCell};
use std::ffi::CStr;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use z3::{Context, Params, SatResult, Solver};
use z3_sys::{ErrorCode, Z3_context};

use crate::control::Halt;
use crate::control::threads::catching_panics;
use crate::engines::interface::control::Control;
use crate::memory;
use crate::solvers::libraries::Z3;

const WATCH_EVERY: Duration = Duration::from_millis(5);
const WATCHER_STACK_BYTES: usize = 256 << 10;

/// Ends one call at a set time. Z3's own `timeout` starts a thread, and aborts the process if it cannot.
#[derive(Default)]
struct Alarm {
    at: Option<Instant>,
    has_rung: bool,
}

thread_local! {
    static ALARM: Arc<Mutex<Alarm>> = Arc::default();
    /// Z3 goes on after an error, with a null or a constraint less, so the first one is kept here.
    static FIRST_ERROR: RefCell<Option<Halt>> = const { RefCell::new(None) };
    static TOLERATES_ERRORS: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work` while a second thread interrupts this thread's Z3 context once the budget is spent.
/// It keeps on interrupting, because Z3 forgets an interrupt that comes between two calls.
pub fn interruptible<T>(control: &Control, work: impl FnOnce() -> Result<T, Halt>) -> Result<T, Halt> {
    Z3.load()?;
    if memory::is_nearly_exhausted() {
        return Err(Halt::OutOfMemory);
    }
    let outcome = catching_panics(|| watched(control, work)).map_err(Halt::from).flatten();
    match (noticed_error(), outcome) {
        (Err(Halt::Failed(_)), _) | (_, Err(Halt::Failed(_))) if memory::is_nearly_exhausted() => {
            Err(Halt::OutOfMemory)
        }
        (Err(error), _) => Err(error),
        (Ok(()), outcome) => outcome,
    }
}

fn watched<T>(control: &Control, work: impl FnOnce() -> Result<T, Halt>) -> Result<T, Halt> {
    let context = Context::thread_local();
    // SAFETY: the context is alive, and the handler does not unwind.
    unsafe { z3_sys::Z3_set_error_handler(context.get_z3_context(), Some(note_error)) };
    let handle = context.handle();
    let alarm = ALARM.with(Arc::clone);
    let (working, done) = mpsc::channel::<()>();
    thread::scope(|scope| {
        let watch = move || {
            while done.recv_timeout(WATCH_EVERY) == Err(RecvTimeoutError::Timeout) {
                let mut alarm = lock(&alarm);
                if control.budget.check(0).is_err() || alarm.at.is_some_and(|at| Instant::now() >= at) {
                    alarm.has_rung = true;
                    handle.interrupt();
                }
            }
        };
        thread::Builder::new()
            .stack_size(WATCHER_STACK_BYTES)
            .spawn_scoped(scope, watch)
            .map_err(|_| Halt::OutOfMemory)?;
        let _until_work_ends = working;
        work()
    })
}

/// What every solver must be given before it is checked.
pub fn settings() -> Params {
    let mut parameters = Params::new();
    // Z3 would otherwise take over Ctrl-C during a call, and put the host's handler back with other flags.
    parameters.set_bool("ctrl_c", false);
    parameters
}

/// What `call` gives, or `None` if it was interrupted after `time`. Its solver must then be discarded.
pub fn within<T>(time: Duration, call: impl FnOnce() -> T) -> Result<Option<T>, Halt> {
    noticed_error()?;
    ALARM.with(|alarm| *lock(alarm) = Alarm { at: Instant::now().checked_add(time), has_rung: false });
    let outcome = call();
    if !ALARM.with(|alarm| std::mem::take(&mut *lock(alarm)).has_rung) {
        return noticed_error().map(|()| Some(outcome));
    }
    FIRST_ERROR.take();
    // An interrupt that came too late stays in force, and makes Z3 drop assertions, until the next call ends.
    for _ in 0..3 {
        let solver = Solver::new();
        solver.set_params(&settings());
        if solver.check() == SatResult::Sat {
            return Ok(None);
        }
    }
    Err(Halt::failure("Z3 did not recover from an interrupt"))
}

/// The first error that Z3 has had on this thread.
pub fn noticed_error() -> Result<(), Halt> {
    FIRST_ERROR.with_borrow(Clone::clone).map_or(Ok(()), Err)
}

/// For a setting that only tunes, and that some versions of Z3 do not know.
pub fn if_supported(call: impl FnOnce()) {
    TOLERATES_ERRORS.set(true);
    call();
    TOLERATES_ERRORS.set(false);
}

unsafe extern "C" fn note_error(context: Z3_context, code: ErrorCode) {
    // SAFETY: Z3 calls this with its own live context, and gives a terminated message.
    let message = unsafe { CStr::from_ptr(z3_sys::Z3_get_error_msg(context, code)) }.to_string_lossy();
    let halt = if code == ErrorCode::MemoutFail || message.contains("memory") {
        Halt::OutOfMemory
    } else if TOLERATES_ERRORS.get() {
        return;
    } else {
        Halt::failure(format!("Z3 reported an error: {}", message.lines().next().unwrap_or("")))
    };
    let _the_thread_may_be_ending = FIRST_ERROR.try_with(|first| {
        first.borrow_mut().get_or_insert(halt);
    });
}

fn lock(alarm: &Mutex<Alarm>) -> MutexGuard<'_, Alarm> {
    alarm.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_in_z3_is_a_failure() {
        let outcome = interruptible(&Control::new(&Default::default()), || {
            let solver = z3::Optimize::new();
            let mut parameters = z3::Params::new();
            parameters.set_bool("no_such_parameter", true);
            solver.set_params(&parameters);
            Ok(solver.check(&[]))
        });
        assert!(matches!(outcome, Err(Halt::Failed(error)) if error.to_string().contains("no_such_parameter")));
    }

    #[test]
    fn a_late_interrupt_loses_no_assertion() {
        let outcome = interruptible(&Control::new(&Default::default()), || {
            assert!(within(Duration::ZERO, || while !ALARM.with(|alarm| lock(alarm).has_rung) {})?.is_none());
            let solver = Solver::new();
            solver.assert(z3::ast::Bool::from_bool(false));
            Ok(solver.check())
        });
        assert_eq!(outcome.unwrap(), SatResult::Unsat);
    }
}
