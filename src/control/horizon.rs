//! The one place through which a search leaves out what it has not proved useless.
//!
//! A way may be dropped for its length or for its cost. The limit may be the user's, or one of ours that stands in where
//! the user gave none. A [`Horizon`] records each such cut, and it alone can make an [`Exhausted`], without which no
//! answer is called complete. A search therefore ends in one of these:
//!
//! | What cut it | It gives |
//! |---|---|
//! | Nothing | An `Exhausted` that holds for every K |
//! | The user's K, or the user's cost limit | An `Exhausted` that says so |
//! | A limit of ours, or the budget | A [`StopReason`] |

use std::cell::Cell;

use super::stop_reason::StopReason;
use crate::model::{Problem, limits};

/// What a search has run out of.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Proof {
    /// Ways through the states that could lead to a goal.
    StateSpace,
    /// Solutions of the state equation, with siphons and traps.
    StateEquation,
    /// Markings that keep an inductive invariant.
    Invariant,
}

/// A search has left out nothing but what the user's own limits rule out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Exhausted {
    proof: Proof,
    is_cut_by_bound: bool,
    is_cut_by_cost: bool,
}

impl Exhausted {
    /// For a method that takes the problem's limits as constraints, and so cannot tell whether they have cut anything.
    pub fn within_limits(problem: &Problem) -> Result<Self, StopReason> {
        let horizon = Horizon::of(problem);
        horizon.assume_cut_by_cost();
        horizon.cut_by_length(0);
        horizon.conclude(Proof::StateSpace)
    }

    /// The proof, if the search would have been the same for every larger K.
    pub fn for_every_bound(self) -> Option<Proof> {
        if self.is_cut_by_bound { None } else { Some(self.proof) }
    }

    pub fn rests_on_max_cost(self) -> bool {
        self.is_cut_by_cost
    }
}

/// Who has set the most that a way may cost.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum CostLimit {
    Ours,
    Users,
    /// A dearer way is proved useless.
    KnownPlan,
}

#[derive(Debug, Clone)]
pub struct Horizon {
    most_steps: usize,
    /// The limit of ours that `most_steps` is, if it is not the user's.
    own_bound: Option<StopReason>,
    most_cost: i64,
    cost_limit: CostLimit,
    /// The least that a solution may cost which was cut for its length.
    cheapest_too_long: Cell<Option<i64>>,
    is_cut_by_cost: Cell<bool>,
}

impl Horizon {
    pub fn of(problem: &Problem) -> Self {
        Self {
            most_steps: problem.bound,
            own_bound: if problem.is_unbounded { Some(StopReason::own_bound(problem)) } else { None },
            most_cost: problem.max_cost.unwrap_or(limits::NUMBER),
            cost_limit: if problem.max_cost.is_some() { CostLimit::Users } else { CostLimit::Ours },
            cheapest_too_long: Cell::new(None),
            is_cut_by_cost: Cell::new(false),
        }
    }

    /// For ways within a graph that is known, along which no marking can pass a limit.
    pub fn within_graph(problem: &Problem) -> Self {
        let most_steps = if problem.is_unbounded { usize::MAX } else { problem.bound };
        Self { most_steps, ..Self::of(problem) }
    }

    /// From now on only a way is wanted that costs less than a known plan does.
    pub fn beat(&mut self, cost: i64) {
        self.most_cost = self.most_cost.min(cost - 1);
        self.cost_limit = CostLimit::KnownPlan;
    }

    pub fn most_cost(&self) -> i64 {
        self.most_cost
    }

    /// Whether a way may be followed whose solutions have at least so many steps.
    #[inline]
    pub fn admits_length(&self, steps: usize) -> bool {
        if steps > self.most_steps {
            self.cut_by_length(0);
        }
        steps <= self.most_steps
    }

    /// Whether a way may be followed whose solutions cost at least so much.
    #[inline]
    pub fn admits_cost(&self, cost: i64) -> bool {
        if cost > self.most_cost {
            self.cut_by_cost();
        }
        cost <= self.most_cost
    }

    /// Records that something was left out for want of steps. Its solutions cost at least `least_cost`.
    pub fn cut_by_length(&self, least_cost: i64) {
        let cheapest = self.cheapest_too_long.get().map_or(least_cost, |earlier| earlier.min(least_cost));
        self.cheapest_too_long.set(Some(cheapest));
    }

    /// Records that something was left out for costing more than the most.
    pub fn cut_by_cost(&self) {
        self.is_cut_by_cost.set(true);
    }

    /// For a search that prunes by the user's cost limit in ways of its own.
    pub fn assume_cut_by_cost(&self) {
        if self.cost_limit == CostLimit::Users {
            self.cut_by_cost();
        }
    }

    /// The least that a wanted solution may cost which was cut for its length, if there can be one.
    pub fn cheapest_too_long(&self) -> Option<i64> {
        self.cheapest_too_long.get().filter(|&cost| self.admits_cost(cost))
    }

    /// Lowers a bound on the cost of what is still open to one on all that the problem allows.
    pub fn with_what_was_cut(&self, lower_bound: i64) -> i64 {
        match self.cheapest_too_long() {
            Some(cost) if self.own_bound.is_some() => cost.min(lower_bound),
            _ => lower_bound,
        }
    }

    /// What a search has shown, once it has nothing left to try.
    pub fn conclude(&self, proof: Proof) -> Result<Exhausted, StopReason> {
        let is_cut_by_bound = self.cheapest_too_long().is_some();
        let is_cut_by_cost = self.is_cut_by_cost.get() && self.cost_limit != CostLimit::KnownPlan;
        match self.own_bound {
            Some(reason) if is_cut_by_bound => Err(reason),
            _ if is_cut_by_cost && self.cost_limit == CostLimit::Ours => Err(StopReason::GreatestNumber),
            _ => Ok(Exhausted { proof, is_cut_by_bound, is_cut_by_cost }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Net;

    fn horizon(question: &str) -> Horizon {
        let net = Net::builder().place("p", 0).transition("t", [], [("p", 1)]).build().unwrap();
        Horizon::of(&Problem::from_json(net, question).unwrap())
    }

    #[test]
    fn only_the_users_limits_leave_an_answer_complete() {
        let users = horizon(r#"{"target": "true", "bound": 3, "max_cost": 5}"#);
        assert_eq!(users.conclude(Proof::StateSpace).unwrap().for_every_bound(), Some(Proof::StateSpace));
        assert!(!users.admits_length(4) && !users.admits_cost(6));
        let exhausted = users.conclude(Proof::StateSpace).unwrap();
        assert!(exhausted.for_every_bound().is_none() && exhausted.rests_on_max_cost());

        let mut ours = horizon(r#"{"target": "true"}"#);
        assert!(!ours.admits_cost(limits::NUMBER + 1));
        assert_eq!(ours.conclude(Proof::StateSpace), Err(StopReason::GreatestNumber));
        ours.cut_by_length(7);
        assert_eq!(ours.conclude(Proof::StateSpace), Err(StopReason::GreatestBound));
        ours.beat(7);
        assert!(ours.conclude(Proof::StateSpace).is_ok());
    }
}
