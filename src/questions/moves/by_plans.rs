//! Deciding one move by the best plans that start with it.

use super::table::Move;
use crate::control::{Budget, StopReason};
use crate::engines::{Engine, Options};
use crate::error::Result;
use crate::model::{Counts, Mode, Problem, Solution};
use crate::questions::reach::{self, Reach};
use crate::run::planning::{Ending, Planning};

/// What has been found, or what stopped the search for it.
pub type Decision<T> = Result<Option<T>, StopReason>;

/// A best solution, in length or in cost, of those that start with its first `fixed` firings.
#[derive(Debug)]
struct Plan {
    mode: Mode,
    fixed: usize,
    solution: Solution,
}

/// A plan stays the best for as long as it is followed, so those found are kept.
#[derive(Debug, Default)]
pub struct Plans(Vec<Plan>);

impl Plans {
    pub fn forget_all_but_those_with(&mut self, after: &[u32]) {
        self.0.retain(|plan| plan.solution.witness.sequence.starts_with(after));
    }

    /// The transition as a move once `after` has fired, if it is one. It is legal there.
    pub fn decide(
        &mut self,
        problem: &Problem,
        (after, transition): (&[u32], usize),
        engine: Engine,
        budget: &Budget,
    ) -> Result<Decision<Move>> {
        if after.len() >= problem.bound {
            return Ok(if problem.is_unbounded { Err(StopReason::own_bound(problem)) } else { Ok(None) });
        }
        let firings = [after, &[transition as u32]].concat();
        let mut best = Vec::new();
        for mode in [Mode::Shortest, Mode::Cheapest].into_iter().take(1 + usize::from(problem.has_costs())) {
            match self.best(problem, (&firings, mode), engine, budget)? {
                Ok(Some(solution)) => best.push(solution),
                Ok(None) => return Ok(Ok(None)),
                Err(reason) => return Ok(Err(reason)),
            }
        }
        Ok(Ok(Some(Move {
            transition,
            steps_left: best[0].length() - after.len(),
            cost_left: best[best.len() - 1].cost - problem.cost(&Counts::of_sequence(after)),
        })))
    }

    fn best(
        &mut self,
        problem: &Problem,
        (firings, mode): (&[u32], Mode),
        engine: Engine,
        budget: &Budget,
    ) -> Result<Decision<Solution>> {
        for plan in self.0.iter().filter(|plan| plan.mode == mode) {
            if plan.fixed <= firings.len() && plan.solution.witness.sequence.starts_with(firings) {
                return Ok(Ok(Some(plan.solution.clone())));
            }
        }
        if let Err(reason) = budget.check(0) {
            return Ok(Err(reason));
        }
        let problem = Problem { after: firings.to_vec(), ..problem.clone() };
        let options = Options::within(budget).engine(engine);
        let best = if mode == Mode::Shortest {
            match reach::by_length(&problem, &options, 0)? {
                Reach::Found(solution) => Some(solution),
                Reach::Never(_) => None,
                Reach::Undecided { reason, .. } => return Ok(Err(reason)),
            }
        } else {
            match Planning::start(problem, &options).finish()? {
                (_, Ending::Stopped(reason)) => return Ok(Err(reason)),
                (standing, _) => standing.plan,
            }
        };
        self.0.extend(best.clone().map(|solution| Plan { mode, fixed: firings.len(), solution }));
        Ok(Ok(best))
    }
}
