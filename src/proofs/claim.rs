//! What is left to prove once the witnesses have been replayed.

use crate::model::{Counts, Mode, Problem};

/// Every solution of `problem` is listed or, for `minimal`, above a listed one. Without a bound, nothing is listed.
pub struct Claim {
    /// Narrowed to the least length for `shortest`, and to the least cost for `cheapest`.
    pub problem: Problem,
    pub listed: Vec<Counts>,
}

impl Claim {
    pub fn within_bound(problem: &Problem, listed: Vec<Counts>) -> Self {
        let mut problem = problem.clone();
        match (problem.mode, listed.first()) {
            (Mode::Shortest, Some(first)) => problem.bound = first.length(),
            (Mode::Cheapest, Some(first)) => problem.max_cost = Some(problem.cost(first)),
            _ => {}
        }
        Self { problem, listed }
    }

    pub fn no_solution(problem: Problem) -> Self {
        Self { problem, listed: Vec::new() }
    }

    /// The checker takes a plan's claim as one about minimal solutions, whatever the mode.
    pub fn none_cheaper(problem: &Problem, cost: Option<i64>) -> Self {
        let max_cost = cost.map(|cost| cost - 1).or(problem.max_cost);
        Self::no_solution(Problem { max_cost, mode: Mode::Minimal, ..problem.clone() })
    }

    /// The checker's work for one legal firing.
    pub fn firing_work(&self) -> usize {
        let Problem { net, always, waypoints, .. } = &self.problem;
        let terms: usize = always.iter().map(|predicate| predicate.formula.size()).sum();
        40 + net.place_count() / 4 + 10 * terms + 40 * waypoints.len()
    }
}
