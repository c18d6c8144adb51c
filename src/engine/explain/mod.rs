//! Why a problem has no solution, as data. `report` puts it into words.

mod conflict;
mod obstacle;

use std::time::{Duration, Instant};

pub use conflict::Constraint;
pub use obstacle::Obstacle;

use super::Options;
use super::reach::{self, Proof, Reach};
use crate::model::Problem;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum WhyEmpty {
    /// For every K. Several obstacles bar different sources or different parts of the target.
    Impossible(Vec<Obstacle>),
    /// No smaller K has a solution; if `exact`, this one has.
    BoundTooSmall {
        least: usize,
        exact: bool,
        /// Whether the problem's own bound would do without `max_cost`.
        only_for_max_cost: bool,
    },
    /// These constraints together leave no solution.
    Conflict {
        constraints: Vec<Constraint>,
        /// Otherwise this is known only within the problem's bound.
        for_every_bound: bool,
        /// Whether it is shown that none of them can be left out.
        minimal: bool,
        /// Whether it is shown that the target is reachable without any.
        target_reached: bool,
    },
    Unknown,
}

/// Hands out shares of the time for an explanation.
struct Budget<'a> {
    options: &'a Options,
    deadline: Instant,
}

impl Budget<'_> {
    /// Options for one of `parts` equal shares of the time left.
    fn share(&self, parts: usize) -> Options {
        self.options.clone().timeout(self.deadline.saturating_duration_since(Instant::now()) / parts as u32)
    }
}

/// Explains a problem that is known to have no solution within its bound. `proof` is one for every
/// K, if the caller has it. A question that fails or runs out of time only makes the answer weaker.
pub fn explain(problem: &Problem, mut proof: Option<Proof>, options: &Options, time: Duration) -> WhyEmpty {
    let deadline = Instant::now() + time;
    let budget = Budget { options, deadline };
    let mut least = problem.bound + 1;
    if !time.is_zero() {
        if proof.is_none() {
            match reach::shortest(problem, &budget.share(2)) {
                Ok(Reach::Found(solution)) => return bound_too_small(problem, solution.length(), true, &budget),
                Ok(Reach::Never(never)) => proof = Some(never),
                Ok(Reach::Undecided { at_least, .. }) => least = least.max(at_least),
                Err(_) => {}
            }
        }
        if let Some(conflict) = conflict::find(problem, proof.is_some(), &budget) {
            return conflict;
        } else if let Some(obstacles) = obstacle::find(problem, deadline) {
            return WhyEmpty::Impossible(obstacles);
        }
    }
    match proof {
        Some(proof) => {
            conflict::with_max_cost(problem, &budget).unwrap_or(WhyEmpty::Impossible(vec![Obstacle::from(proof)]))
        }
        None if least > problem.bound + 1 => bound_too_small(problem, least, false, &budget),
        None => WhyEmpty::Unknown,
    }
}

fn bound_too_small(problem: &Problem, least: usize, exact: bool, budget: &Budget) -> WhyEmpty {
    let only_for_max_cost = problem.max_cost.is_some()
        && reach::solvable(&Problem { max_cost: None, ..problem.clone() }, &budget.share(1)) == Ok(Some(true));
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
pub fn cheaper_than(problem: &Problem, cost: i64, options: &Options, time: Duration) -> Cheaper {
    if cost == 0 || !problem.has_costs() {
        return Cheaper::Never;
    }
    match reach::shortest(&Problem { max_cost: Some(cost - 1), ..problem.clone() }, &options.clone().timeout(time)) {
        Ok(Reach::Found(solution)) => Cheaper::Within { bound: solution.length(), cost: solution.cost },
        Ok(Reach::Never(_)) => Cheaper::Never,
        Ok(Reach::Undecided { .. }) | Err(_) => Cheaper::Unknown,
    }
}
