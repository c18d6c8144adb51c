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
    },
    /// The target is reachable, but not under these constraints together.
    Conflict {
        constraints: Vec<Constraint>,
        /// Otherwise this is known only within the problem's bound.
        for_every_bound: bool,
        /// Whether it is shown that none of them can be left out.
        minimal: bool,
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
    let proven = |proof: Option<Proof>| proof.map(|proof| vec![Obstacle::from(proof)]);
    if time.is_zero() {
        return proven(proof).map_or(WhyEmpty::Unknown, WhyEmpty::Impossible);
    }
    let deadline = Instant::now() + time;
    let budget = Budget { options, deadline };
    let mut least = problem.bound + 1;
    if proof.is_none() {
        match reach::shortest(problem, &budget.share(2)) {
            Ok(Reach::Found(solution)) => return WhyEmpty::BoundTooSmall { least: solution.length(), exact: true },
            Ok(Reach::Never(never)) => proof = Some(never),
            Ok(Reach::Undecided { at_least, .. }) => least = least.max(at_least),
            Err(_) => {}
        }
    }
    if let Some(conflict) = conflict::find(problem, proof.is_some(), &budget) {
        return conflict;
    }
    match obstacle::find(problem, deadline).or(proven(proof)) {
        Some(obstacles) => WhyEmpty::Impossible(obstacles),
        None if least > problem.bound + 1 => WhyEmpty::BoundTooSmall { least, exact: false },
        None => WhyEmpty::Unknown,
    }
}
