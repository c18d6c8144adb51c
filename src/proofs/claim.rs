//! What is left to prove once the witnesses have been replayed.

use crate::model::{Counts, Mode, Problem};

/// Every solution of `problem` is listed or, for `minimal`, above a listed one.
pub struct Claim {
    /// Narrowed to the least length for `shortest`, and to the least cost for `cheapest`.
    pub problem: Problem,
    pub listed: Vec<Counts>,
    /// Then nothing is listed, and the problem's bound only keeps the arithmetic safe.
    pub for_every_bound: bool,
}

impl Claim {
    pub fn within_bound(problem: &Problem, listed: Vec<Counts>) -> Self {
        let mut problem = problem.clone();
        match (problem.mode, listed.first()) {
            (Mode::Shortest, Some(first)) => problem.bound = first.length(),
            (Mode::Cheapest, Some(first)) => problem.max_cost = Some(problem.cost(first)),
            _ => {}
        }
        Self { problem, listed, for_every_bound: false }
    }

    pub fn impossible(problem: &Problem) -> Self {
        let problem = problem.without_bound();
        Self { problem, listed: Vec::new(), for_every_bound: true }
    }

    /// The checker's work for one legal firing.
    pub fn firing_work(&self) -> usize {
        let Problem { net, always, waypoints, .. } = &self.problem;
        let terms: usize = always.iter().map(|predicate| predicate.formula.size()).sum();
        40 + net.place_count() / 4 + 10 * terms + 40 * waypoints.len()
    }
}
