//! The checker: replays a witness in exact integers, sharing no logic with any engine.

use std::sync::Arc;

use super::counts::Tally;
use super::{Counts, Marking, NodeKind, Problem, Solution, Witness, names};

/// Why a witness is not one.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Flaw {
    #[error("it has {0} firings, more than the bound")]
    TooLong(usize),
    #[error("{name} is not enabled at step {step}")]
    Disabled { name: String, step: usize },
    #[error("the marking after {step} steps breaks the constraint {constraint}")]
    BreaksAlways { constraint: String, step: usize },
    #[error("it does not meet waypoint {0}")]
    MissesWaypoint(usize),
    #[error("it does not start with what has fired already")]
    WrongStart,
    #[error("its events are not those that were observed")]
    WrongEvents,
    #[error("it does not end in the target")]
    MissesTarget,
    #[error("its counts break the constraint {0}")]
    BreaksCounts(String),
    #[error("it costs {0}, more than max_cost")]
    TooCostly(i64),
}

pub struct Replayer {
    problem: Arc<Problem>,
    marking: Marking,
    tally: Tally,
    /// By place, the `always` constraints that look at it. A firing can break no others.
    guards: Vec<Vec<usize>>,
}

impl Replayer {
    pub fn new(problem: Arc<Problem>) -> Self {
        let mut guards = vec![Vec::new(); problem.net.place_count()];
        for (index, constraint) in problem.always.iter().enumerate() {
            for &(place, _) in constraint.formula.atoms().into_iter().flat_map(|atom| &atom.terms) {
                if guards[place].last() != Some(&index) {
                    guards[place].push(index);
                }
            }
        }
        Self { tally: Tally::new(problem.net.transition_count()), problem, marking: Vec::new(), guards }
    }

    /// The solution that the witness proves. Minimality is left for the caller to fill in.
    pub fn replay(&mut self, witness: Witness) -> Result<Solution, Flaw> {
        let Self { problem, marking, tally, guards } = self;
        if witness.sequence.len() > problem.bound {
            return Err(Flaw::TooLong(witness.sequence.len()));
        }
        if !witness.sequence.starts_with(&problem.after) {
            return Err(Flaw::WrongStart);
        }
        if let Some(word) = &problem.observation.word
            && !problem.observation.shown_by(&witness.sequence).eq(word.iter().copied())
        {
            return Err(Flaw::WrongEvents);
        }
        marking.clone_from(&problem.sources[witness.source]);
        check_always(problem, marking, 0)?;
        let mut waypoint_steps = vec![0; problem.waypoints.len()];
        let mut next_in_order = 0;
        for (step, &t) in (1..).zip(&witness.sequence) {
            let transition = &problem.net.arcs[t as usize];
            if !transition.is_enabled(marking) {
                return Err(Flaw::Disabled {
                    name: names::quoted(problem.net.id(NodeKind::Transition, t as usize)),
                    step,
                });
            }
            transition.apply(marking, 1);
            let mut at_risk = transition.effect.iter().flat_map(|&(place, _)| &guards[place]);
            if !problem.always.is_empty() && !at_risk.all(|&index| problem.always[index].formula.holds(marking)) {
                check_always(problem, marking, step)?;
            }
            if !problem.ordered {
                let unmet = waypoint_steps.iter_mut().zip(&problem.waypoints).filter(|(met, _)| **met == 0);
                for (met, _) in unmet.filter(|(_, waypoint)| waypoint.contains(marking)) {
                    *met = step;
                }
            } else if problem.waypoints.get(next_in_order).is_some_and(|waypoint| waypoint.contains(marking)) {
                waypoint_steps[next_in_order] = step;
                next_in_order += 1;
            }
        }
        if let Some(missed) = waypoint_steps.iter().position(|&step| step == 0) {
            return Err(Flaw::MissesWaypoint(missed + 1));
        }
        if !problem.target.contains(marking) {
            return Err(Flaw::MissesTarget);
        }
        let counts = tally.counts(&witness.sequence);
        let cost = problem.check_vector(&counts)?;
        Ok(Solution { problem: Arc::clone(problem), witness, counts, cost, waypoint_steps, minimal: true })
    }
}

impl Problem {
    /// Checks what a vector decides whatever its order: the bound, `counts` and `max_cost`. Gives the cost.
    pub(crate) fn check_vector(&self, counts: &Counts) -> Result<i64, Flaw> {
        if counts.length() > self.bound {
            return Err(Flaw::TooLong(counts.length()));
        }
        if !self.counts.is_empty() {
            let dense = counts.dense(self.net.transition_count());
            if let Some(broken) = self.counts.iter().find(|predicate| !predicate.formula.holds(&dense)) {
                return Err(Flaw::BreaksCounts(names::quoted(&broken.text)));
            }
        }
        let cost = self.cost(counts);
        if self.max_cost.is_some_and(|most| cost > most) { Err(Flaw::TooCostly(cost)) } else { Ok(cost) }
    }
}

#[inline]
fn check_always(problem: &Problem, marking: &[i64], step: usize) -> Result<(), Flaw> {
    match problem.always.iter().find(|predicate| !predicate.formula.holds(marking)) {
        Some(broken) => Err(Flaw::BreaksAlways { constraint: names::quoted(&broken.text), step }),
        None => Ok(()),
    }
}
