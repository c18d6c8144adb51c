//! `AG EF`, `live` and `reversible` where the state space cannot be had. Each says that some goals can always be reached again.
//!
//! A marking from which the provers rule a goal out refutes that. Nothing here can show that it holds.

use super::decision::Grounds;
use crate::control::Budget;
use crate::control::tuning::microseconds;
use crate::error::{Error, Result};
use crate::model::{Demand, Formula, MarkingSet, Predicate, Problem, Quantifier, Replayer, Witness};
use crate::questions::reach::{self, Reach};
use crate::states::breadth_first::{Explorable, Explorer, Step};

pub struct Recovery {
    /// For `live`, one for each transition.
    goals: Vec<Formula>,
    is_liveness: bool,
    /// The pairs of a marking and a goal that have been tried.
    tried: usize,
}

impl Recovery {
    /// `None` for another kind of demand.
    pub fn of(demand: &Demand, problem: &Problem) -> Option<Self> {
        let always = Predicate::conjunction(&problem.always);
        let goals = match demand {
            Demand::Temporal(Quantifier::AlwaysAgain, predicate) => vec![predicate.formula.clone()],
            Demand::Reversible => {
                vec![MarkingSet { markings: problem.sources.clone(), predicates: Vec::new() }.formula()]
            }
            Demand::Live => problem.net.arcs.iter().map(|transition| transition.firing(&always)).collect(),
            _ => return None,
        };
        Some(Self { goals, is_liveness: matches!(demand, Demand::Live), tried: 0 })
    }

    /// The markings that refute it at sight: nothing can fire in them, and they are no goal.
    pub fn dead_ends(&self, problem: &Problem) -> Formula {
        let stuck = problem.net.stuck(&Predicate::conjunction(&problem.always));
        match &self.goals[..] {
            [] => Formula::FALSE,
            [goal] if !self.is_liveness => Formula::all([stuck, goal.clone().negated()]),
            _ => stuck,
        }
    }

    pub fn has_tried_all(&self, budget: &Budget) -> bool {
        self.goals.is_empty() || self.tried >= budget.tuning().most_recovery_probes
    }

    /// Goes on through the markings nearest to the sources, until the budget is spent.
    pub fn probe(&mut self, problem: &Problem, budget: &Budget) -> Result<Option<Grounds>> {
        let ways = nearest(problem, budget.tuning().most_recovery_probes.div_ceil(self.goals.len().max(1)), budget);
        let patience = microseconds(budget.tuning().recovery_patience);
        let mut replayer = Replayer::new(problem.any_way().into());
        while !self.has_tried_all(budget) && budget.check_time().is_ok() {
            let goal = self.tried % self.goals.len();
            let Some(way) = ways.get(self.tried / self.goals.len()) else {
                self.tried = usize::MAX;
                break;
            };
            let way = replayer
                .replay(way.clone())
                .map_err(|flaw| Error::Failure(format!("a way does not replay: {flaw}")))?;
            let from_there = Problem { sources: vec![way.end()], ..problem.clone() };
            let question = from_there.reaching(MarkingSet::unspelt(self.goals[goal].clone()));
            match reach::any(&question, &budget.at_most(patience))? {
                Reach::Never(_) => {
                    return Ok(Some(Grounds::Witness(way, if self.is_liveness { Some(goal) } else { None })));
                }
                Reach::Undecided { .. } if budget.check_time().is_err() => {}
                _ => self.tried += 1,
            }
        }
        Ok(None)
    }
}

/// Shortest ways to at most so many markings.
fn nearest(problem: &Problem, most: usize, budget: &Budget) -> Vec<Witness> {
    let Ok(explorable) = Explorable::new(problem, budget.tuning()) else { return Vec::new() };
    let mut explorer = Explorer::new(&explorable, false, budget);
    let mut ways = Vec::new();
    while ways.len() < most {
        match explorer.step() {
            Ok(Step::State { way, .. }) => ways.push(explorer.tree().witness(way)),
            Ok(Step::Unbounded(_)) => {}
            Ok(Step::Done) | Err(_) => break,
        }
    }
    ways
}
