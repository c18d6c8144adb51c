//! Questions that one plan answers: is there a solution, and how long is a shortest one?
//!
//! Finding no witness proves nothing here. Only an exhausted state space or the state equation does.

pub use crate::engine::interface::task::Proof;
use crate::engine::interface::task::Task;
use crate::engine::run::planning::{Ending, Planning, Standing};
use crate::engine::run::workers::Account;
use crate::engine::{Engine, Options, StopReason};
use crate::error::{Error, Result};
use crate::model::{Problem, Replayer, Solution};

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
    by_length(&problem.without_bound(), &own(options).first_plan(), 0)
}

/// A shortest solution, whatever its length.
pub fn shortest(problem: &Problem, options: &Options) -> Result<Reach> {
    by_length(&problem.without_bound(), &own(options), 0)
}

/// The same, for a problem that is known to have no solution within its own bound.
pub fn shortest_beyond_bound(problem: &Problem, options: &Options) -> Result<Reach> {
    by_length(&problem.without_bound(), &own(options), problem.bound + 1)
}

/// Whether there is a solution within the problem's own bound; `None` if a limit came first.
pub fn solvable(problem: &Problem, options: &Options) -> Result<Option<bool>> {
    Ok(match by_length(problem, &own(options).first_plan(), 0)? {
        Reach::Found(_) => Some(true),
        Reach::Never(_) => Some(false),
        Reach::Undecided { .. } => None,
    })
}

/// A shortest solution within the problem's own bound, to which `Never` then refers. None is shorter than `none_below`.
pub fn by_length(problem: &Problem, options: &Options, none_below: usize) -> Result<Reach> {
    let task = Task { none_below, ..Task::new(problem.priced_by_length(), options) };
    let (Standing { plan, lower_bound }, ending) = Planning::under(&task, &Account::open(options)).finish()?;
    Ok(match (plan, ending) {
        // A plan past the greatest bound would be longer still.
        (Some(plan), Ending::Proved(_) | Ending::AtFirstPlan | Ending::AtLargestBound) => {
            let failure = |flaw| Error::Failure(format!("a plan does not replay: {flaw}"));
            Reach::Found(Replayer::new(problem.clone().into()).replay(plan.witness).map_err(failure)?)
        }
        (None, Ending::Proved(proof)) => Reach::Never(proof),
        (_, Ending::Stopped(reason)) => Reach::Undecided { at_least: lower_bound as usize, reason: Some(reason) },
        (None, _) => Reach::Undecided { at_least: problem.bound + 1, reason: None },
    })
}

fn own(options: &Options) -> Options {
    Options { engine: Engine::Auto, record_tree: false, ..options.without_selection() }
}
