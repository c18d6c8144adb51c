//! Calling Z3 so that it can be stopped, and so that "unknown" is never taken for "no".

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use z3::ast::{Ast, Bool};
use z3::{Context, Model, Params, SatResult, Solver};

use crate::engine::sink::{Control, Sink, count};
use crate::engine::task::Halt;
use crate::engine::workers::{STACK_BYTES, catching_panics};

/// Runs `work` while a second thread interrupts this thread's Z3 context once the run has stopped.
/// It keeps on interrupting, because Z3 forgets an interrupt that comes between two calls.
pub fn interruptible<T>(control: &Control, work: impl FnOnce() -> Result<T, Halt>) -> Result<T, Halt> {
    const WATCH_EVERY: Duration = Duration::from_millis(5);
    let context = Context::thread_local();
    let handle = context.handle();
    let (working, done) = mpsc::channel::<()>();
    thread::scope(|scope| {
        let watch = move || {
            while done.recv_timeout(WATCH_EVERY) == Err(RecvTimeoutError::Timeout) {
                if control.is_stopped() {
                    handle.interrupt();
                }
            }
        };
        thread::Builder::new().spawn_scoped(scope, watch).map_err(|_| Halt::OutOfMemory)?;
        let _until_work_ends = working;
        work()
    })
}

/// Runs one job on a fresh thread, and so in a fresh Z3 context, until the deadline.
pub fn on_own_thread<T: Send>(
    deadline: Option<Instant>,
    job: impl FnOnce(&mut Session) -> Result<T, Halt> + Send,
) -> Result<T, Halt> {
    let (events, _unused) = mpsc::sync_channel(0);
    let sink = Sink::new(events, Control::new(deadline, u64::MAX).into(), Default::default(), None);
    thread::scope(|scope| {
        let work = || catching_panics(|| interruptible(&sink.control, || job(&mut Session::new(&sink))))?;
        let thread =
            thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).map_err(|_| Halt::OutOfMemory)?;
        let result = thread.join().unwrap_or(Err(Halt::Stopped));
        if sink.control.is_stopped() { Err(Halt::Stopped) } else { result }
    })
}

pub fn parameters() -> Params {
    let mut parameters = Params::new();
    // Z3 would otherwise take over Ctrl-C during a call.
    parameters.set_bool("ctrl_c", false);
    // On state equations with thousands of rows, the older simplex is many times faster than the default.
    parameters.set_u32("smt.arith.solver", 2);
    parameters.set_u32("smt.relevancy", 0);
    parameters
}

/// The meaning of Z3's "unknown".
pub fn gave_up(reason: Option<String>) -> Halt {
    match reason.unwrap_or_default() {
        reason if reason.contains("memory") || reason.contains("bad_alloc") => Halt::OutOfMemory,
        reason => Halt::failure(format!("Z3 answered \"unknown\" ({reason})")),
    }
}

pub fn value<T: Ast>(model: &Model, term: &T) -> Result<T, Halt> {
    model.eval(term, true).ok_or_else(|| Halt::failure("Z3 could not evaluate its own model"))
}

pub fn is_true(model: &Model, term: &Bool) -> Result<bool, Halt> {
    Ok(value(model, term)?.as_bool() == Some(true))
}

/// An incremental solver. Temporary constraints hang on guard literals, since one `push` can
/// make Z3 far slower.
pub struct Session<'a> {
    sink: &'a Sink,
    solver: Solver,
    /// Kept to start afresh after a call was cut short, which can leave a solver unusable.
    assertions: Vec<Bool>,
}

impl<'a> Session<'a> {
    pub fn new(sink: &'a Sink) -> Self {
        Self { sink, solver: fresh_solver(), assertions: Vec::new() }
    }

    pub fn assert(&mut self, constraint: Bool) {
        self.solver.assert(&constraint);
        self.assertions.push(constraint);
    }

    /// A literal that, when assumed, switches the constraint on.
    pub fn guard(&mut self, constraint: &Bool) -> Bool {
        let guard = Bool::fresh_const("guard");
        self.assert(guard.implies(constraint));
        guard
    }

    /// Lets Z3 drop everything that hangs on the guard.
    pub fn retire(&mut self, guard: &Bool) {
        self.assert(guard.not());
    }

    /// A model, or `None` if there is none.
    pub fn check(&mut self, assumptions: &[Bool]) -> Result<Option<Model>, Halt> {
        loop {
            self.sink.solver_checkpoint()?;
            let turn = self.sink.seat.as_ref().map(|seat| seat.longest_call());
            if let Some(turn) = turn {
                let mut parameters = parameters();
                parameters
                    .set_u32("timeout", turn.and_then(|time| time.as_millis().try_into().ok()).unwrap_or(u32::MAX));
                self.solver.set_params(&parameters);
            }
            count(&self.sink.work.solver_calls, 1);
            match self.solver.check_assumptions(assumptions) {
                SatResult::Unsat => return Ok(None),
                SatResult::Sat => return self.solver.get_model().map(Some).ok_or_else(|| gave_up(None)),
                SatResult::Unknown if turn.flatten().is_none() => {
                    return Err(gave_up(self.solver.get_reason_unknown()));
                }
                SatResult::Unknown => {
                    self.solver = fresh_solver();
                    self.assertions.iter().for_each(|constraint| self.solver.assert(constraint));
                }
            }
        }
    }
}

fn fresh_solver() -> Solver {
    let solver = Solver::new_for_logic("QF_LIA").unwrap_or_default();
    let mut parameters = parameters();
    // Otherwise a call without assumptions is handed to a second, non-incremental solver.
    parameters.set_bool("ignore_solver1", true);
    solver.set_params(&parameters);
    solver
}
