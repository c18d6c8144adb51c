//! Questions that one plan answers: is there a solution, and how long is a shortest one?
//!
//! Finding no witness proves nothing here. Only an exhausted search does.

use crate::control::{Budget, Exhausted, StopReason};
use crate::engines::Options;
use crate::engines::interface::task::Task;
use crate::error::{Error, Result};
use crate::model::{Problem, Replayer, Solution};
use crate::run::planning::{Ending, Planning, Standing};

pub enum Reach {
    Found(Solution),
    Never(Exhausted),
    /// No solution is shorter than `at_least`.
    Undecided {
        at_least: usize,
        reason: StopReason,
    },
}

/// Any solution, whatever its length.
pub fn any(problem: &Problem, budget: &Budget) -> Result<Reach> {
    by_length(&problem.without_bound(), &for_any(budget), 0)
}

/// A shortest solution, whatever its length.
pub fn shortest(problem: &Problem, budget: &Budget) -> Result<Reach> {
    by_length(&problem.without_bound(), &Options::within(budget), 0)
}

/// The same, for a problem that is known to have no solution within its own bound.
pub fn shortest_beyond_bound(problem: &Problem, budget: &Budget) -> Result<Reach> {
    by_length(&problem.without_bound(), &Options::within(budget), problem.bound + 1)
}

/// Whether there is a solution within the problem's own bound, or the limit that came first.
pub fn solvable(problem: &Problem, budget: &Budget) -> Result<Result<bool, StopReason>> {
    Ok(match by_length(problem, &for_any(budget), 0)? {
        Reach::Found(_) => Ok(true),
        Reach::Never(_) => Ok(false),
        Reach::Undecided { reason, .. } => Err(reason),
    })
}

/// A shortest solution within the problem's own bound, to which `Never` then refers. None is shorter than `none_below`.
pub fn by_length(problem: &Problem, options: &Options, none_below: usize) -> Result<Reach> {
    let task = Task { none_below, ..Task::new(problem.priced_by_length(), options) };
    let (Standing { plan, lower_bound }, ending) = Planning::under(&task, &Default::default()).finish()?;
    match (plan, ending) {
        (_, Ending::NoPlan(exhausted)) => Ok(Reach::Never(exhausted)),
        (_, Ending::Stopped(reason)) => Ok(Reach::Undecided { at_least: lower_bound as usize, reason }),
        (Some(plan), _) => match Replayer::new(problem.clone().into()).replay(plan.witness) {
            Ok(solution) => Ok(Reach::Found(solution)),
            Err(flaw) => Err(Error::Failure(format!("a plan does not replay: {flaw}"))),
        },
        (None, _) => Err(Error::Failure("the search for a plan ended with neither one nor a proof".into())),
    }
}

/// The shortest solution that is found within the budget, or else the known one.
pub fn shorter(problem: &Problem, known: Solution, budget: &Budget) -> Result<Solution> {
    let within =
        Problem { bound: known.length().min(problem.bound), is_unbounded: false, ..problem.priced_by_length() };
    let (standing, _) = Planning::start(within, &Options::within(budget)).finish()?;
    Ok(standing.plan.filter(|plan| plan.length() < known.length()).unwrap_or(known))
}

/// Nobody is shown the plan.
fn for_any(budget: &Budget) -> Options {
    let mut options = Options::within(budget).first_plan();
    options.hooks.tuning.trimming = false;
    options
}
