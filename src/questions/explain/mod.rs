//! Finding out why a problem has no solution, and what a larger bound would change.

mod conflict;
mod obstacle;
mod why;

pub use conflict::{constraints, keeping};
pub use why::{Constraint, Obstacle, WhyEmpty};

use super::observer::impossible_event;
use super::reach::{self, Reach};
use crate::control::{Budget, Exhausted};
use crate::model::Problem;

/// Explains a problem that is known to have no solution within its bound. `exhausted` is how that
/// was shown, if the caller knows. A question that fails or runs out of time only makes the answer weaker.
pub fn explain(problem: &Problem, exhausted: Option<Exhausted>, budget: &Budget) -> WhyEmpty {
    if let Some(mut broken) =
        problem.sources.iter().map(|source| problem.first_broken(source)).collect::<Option<Vec<_>>>()
    {
        broken.sort_unstable();
        broken.dedup();
        return WhyEmpty::Impossible(vec![Obstacle::SourceBreaksAlways(broken)]);
    }
    let mut never = exhausted.filter(|exhausted| exhausted.for_every_bound().is_some());
    let mut least = problem.bound + 1;
    if budget.check_time().is_ok() {
        if let Some(event) = impossible_event(problem, &budget.share(2)) {
            return WhyEmpty::Impossible(vec![Obstacle::Event(event)]);
        } else if never.is_none() {
            match reach::shortest_beyond_bound(problem, &budget.share(2)) {
                Ok(Reach::Found(solution)) => return bound_too_small(problem, solution.length(), true, budget),
                Ok(Reach::Never(exhausted)) => never = Some(exhausted),
                Ok(Reach::Undecided { at_least, .. }) => least = least.max(at_least),
                Err(_) => {}
            }
        }
        if let Some(conflict) = conflict::find(problem, never.is_some(), budget) {
            return conflict;
        } else if let Some(obstacles) = obstacle::find(problem, budget) {
            return WhyEmpty::Impossible(obstacles);
        }
    }
    match never.and_then(Exhausted::for_every_bound) {
        Some(proof) => {
            conflict::with_max_cost(problem, budget).unwrap_or(WhyEmpty::Impossible(vec![Obstacle::from(proof)]))
        }
        None if least > problem.bound + 1 => bound_too_small(problem, least, false, budget),
        None => WhyEmpty::Unknown,
    }
}

fn bound_too_small(problem: &Problem, least: usize, exact: bool, budget: &Budget) -> WhyEmpty {
    let only_for_max_cost = problem.max_cost.is_some()
        && reach::solvable(&Problem { max_cost: None, ..problem.clone() }, budget) == Ok(Ok(true));
    WhyEmpty::BoundTooSmall { least, exact, only_for_max_cost }
}

/// What a larger bound would do to the least cost.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cheaper {
    /// The least bound with a cheaper solution, and the cost of one such.
    Within {
        bound: usize,
        cost: i64,
    },
    Never,
    Unknown,
}

/// Looks for a solution of any length that costs less than `cost`.
pub fn cheaper_than(problem: &Problem, cost: i64, budget: &Budget) -> Cheaper {
    if cost == 0 || !problem.has_costs() {
        return Cheaper::Never;
    }
    match reach::shortest(&Problem { max_cost: Some(cost - 1), ..problem.clone() }, budget) {
        Ok(Reach::Found(solution)) => Cheaper::Within { bound: solution.length(), cost: solution.cost },
        Ok(Reach::Never(_)) => Cheaper::Never,
        Ok(Reach::Undecided { .. }) | Err(_) => Cheaper::Unknown,
    }
}
