//! Calling Z3 so that it can be stopped, and so that "unknown" is never taken for "no".

use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use z3::ast::{Ast, Bool};
use z3::{Model, Params, SatResult, Solver};

use super::context::{interruptible, settings, within};
use crate::control::threads::STACK_BYTES;
use crate::control::tuning::{Tuning, microseconds};
use crate::control::{Budget, Halt};
use crate::engines::interface::control::Control;
use crate::engines::interface::sink::Sink;
use crate::engines::interface::work::count;

const MOST_EXCUSED_SWITCHES: u32 = 16;

/// Runs one job on a fresh thread, and so in a fresh Z3 context, within the budget.
pub fn on_own_thread<T: Send>(
    budget: &Budget,
    job: impl FnOnce(&mut Session) -> Result<T, Halt> + Send,
) -> Result<T, Halt> {
    with_own_sink(budget, |sink| job(&mut Session::new(sink)))
}

/// The same for a job that makes its own session.
pub fn with_own_sink<T: Send>(budget: &Budget, job: impl FnOnce(&Sink) -> Result<T, Halt> + Send) -> Result<T, Halt> {
    let (events, _unused) = mpsc::sync_channel(0);
    let sink = Sink::new("z3", events, Control::new(budget).into(), Default::default(), Tuning::DEFAULT, None);
    thread::scope(|scope| {
        let work = || interruptible(&sink.control, || job(&sink));
        let thread =
            thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).map_err(|_| Halt::OutOfMemory)?;
        let result = thread.join().unwrap_or(Err(Halt::Stopped));
        if sink.control.is_stopped() { Err(Halt::Stopped) } else { result }
    })
}

/// Z3's two arithmetic solvers. The older is many times faster on state equations with thousands of
/// rows, but can branch for ever on small ones with weights, which the newer settles at once.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arithmetic {
    Older = 2,
    Newer = 6,
}

pub fn tuning(arithmetic: Arithmetic) -> Params {
    let mut parameters = Params::new();
    parameters.set_u32("smt.arith.solver", arithmetic as u32);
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

/// The first alternative that holds, where one of them is known to.
pub fn chosen(model: &Model, alternatives: &[Bool]) -> Result<usize, Halt> {
    let mut index = 0;
    while index + 1 < alternatives.len() && !is_true(model, &alternatives[index])? {
        index += 1;
    }
    Ok(index)
}

/// An incremental solver. Temporary constraints hang on guard literals, since one `push` can
/// make Z3 far slower.
pub struct Session<'a> {
    sink: &'a Sink,
    solver: Solver,
    /// Kept to start afresh after a call was cut short, which can leave a solver unusable.
    assertions: Vec<Bool>,
    arithmetic: Arithmetic,
    /// How often a call has outlasted the patience, and the other arithmetic has taken over.
    switches: u32,
    most_switches: u32,
}

impl<'a> Session<'a> {
    pub fn new(sink: &'a Sink) -> Self {
        let arithmetic = Arithmetic::Older;
        Self {
            sink,
            solver: fresh_solver(arithmetic),
            assertions: Vec::new(),
            arithmetic,
            switches: 0,
            most_switches: u32::MAX,
        }
    }

    /// For a question that the run can do without: a check then ends as [`Halt::Superfluous`].
    pub fn giving_up_after(self, most_switches: u32) -> Self {
        Self { most_switches, ..self }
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
            let patience = self.patience();
            let turn = self
                .sink
                .time_share
                .as_ref()
                .and_then(|time_share| time_share.longest_call())
                .filter(|&turn| turn < patience);
            count(&self.sink.work.solver_calls, 1);
            let verdict = within(turn.unwrap_or(patience), || self.solver.check_assumptions(assumptions))?;
            let switches_arithmetic = match verdict {
                Some(SatResult::Unsat) => return Ok(None),
                Some(SatResult::Sat) => return self.solver.get_model().map(Some).ok_or_else(|| gave_up(None)),
                // Z3 may blame its arithmetic, so each of the two gets a few more chances.
                Some(SatResult::Unknown) => match gave_up(self.solver.get_reason_unknown()) {
                    Halt::Failed(_) if self.switches < MOST_EXCUSED_SWITCHES => true,
                    halt => return Err(halt),
                },
                None => turn.is_none(),
            };
            self.sink.checkpoint()?;
            if switches_arithmetic && self.switches == self.most_switches {
                return Err(Halt::Superfluous);
            }
            self.start_afresh(switches_arithmetic);
        }
    }

    /// It doubles with every switch, so a hard call gets through at a constant overhead.
    fn patience(&self) -> Duration {
        let tuning = &self.sink.tuning;
        let size = self.assertions.len().next_power_of_two();
        microseconds(tuning.least_patience + tuning.patience_per_assertion * size)
            .saturating_mul(2u32.saturating_pow(self.switches))
    }

    fn start_afresh(&mut self, switches_arithmetic: bool) {
        if switches_arithmetic {
            self.switches += 1;
            self.arithmetic = if self.arithmetic == Arithmetic::Older { Arithmetic::Newer } else { Arithmetic::Older };
        }
        self.solver = fresh_solver(self.arithmetic);
        for constraint in &self.assertions {
            self.solver.assert(constraint);
        }
    }
}

fn fresh_solver(arithmetic: Arithmetic) -> Solver {
    let solver = Solver::new_for_logic("QF_LIA").unwrap_or_default();
    let mut parameters = settings();
    // Without this, a call without assumptions is handed to a second, non-incremental solver.
    parameters.set_bool("ignore_solver1", true);
    solver.set_params(&parameters);
    solver.set_params(&tuning(arithmetic));
    solver
}
