//! Questions without a bound: is there a solution for any K, and what is the least K?
//!
//! Finding no witness proves nothing here. Only an exhausted state space or the state equation does.

pub use crate::engine::interface::task::Proof;
use crate::engine::interface::task::{Aim, Task};
use crate::engine::{Engine, Options, Outcome, Run, StopReason};
use crate::error::Result;
use crate::model::{Problem, Solution};

pub enum Reach {
    Found(Solution),
    Never(Proof),
    /// No solution is shorter than `at_least`; `reason` is `None` if the greatest bound was reached.
    Undecided {
        at_least: usize,
        reason: Option<StopReason>,
    },
}

/// Any solution, whatever its length.
pub fn any(problem: &Problem, options: &Options) -> Result<Reach> {
    ask(problem, options, Aim::Any, 0)
}

/// A shortest solution, whatever its length.
pub fn shortest(problem: &Problem, options: &Options) -> Result<Reach> {
    ask(problem, options, Aim::Shortest, 0)
}

/// The same, for a problem that is known to have no solution within its own bound.
pub fn shortest_beyond_bound(problem: &Problem, options: &Options) -> Result<Reach> {
    ask(problem, options, Aim::Shortest, problem.bound + 1)
}

/// Whether there is a solution within the problem's own bound; `None` if a limit came first.
pub fn solvable(problem: &Problem, options: &Options) -> Result<Option<bool>> {
    let mut run = Run::start(task(problem.clone(), options, Aim::Any, false));
    if run.next().is_some() {
        return Ok(Some(true));
    }
    Ok(if run.finish()? == Outcome::Complete { Some(false) } else { None })
}

fn ask(problem: &Problem, options: &Options, aim: Aim, none_below: usize) -> Result<Reach> {
    let task =
        Task { none_below, ..task(Problem { bound: problem.largest_bound(), ..problem.clone() }, options, aim, true) };
    let (greatest_bound, cost_ends_it) = (task.problem.bound, task.bound() < task.problem.bound);
    let mut run = Run::start(task);
    if let Some(solution) = run.next() {
        return Ok(Reach::Found(solution));
    }
    Ok(match (run.outcome()?, run.proof()) {
        (Outcome::Partial { reason, complete_to_length }, _) => {
            Reach::Undecided { at_least: complete_to_length.map_or(0, |length| length + 1), reason: Some(reason) }
        }
        (_, Proof::WithinBound) if cost_ends_it => Reach::Never(Proof::StateSpace),
        // A greedy search that met the bound has not tried every short sequence.
        (_, Proof::WithinBound) => {
            Reach::Undecided { at_least: if aim == Aim::Any { 0 } else { greatest_bound + 1 }, reason: None }
        }
        (_, proof) => Reach::Never(proof),
    })
}

fn task(problem: Problem, options: &Options, aim: Aim, unbounded: bool) -> Task {
    let options = Options { engine: Engine::Auto, limit: Some(1), record_tree: false, ..options.without_selection() };
    Task { aim, unbounded, flags_minimal: false, ..Task::new(problem, &options) }
}
