//! A minimal group of waypoints and constraints that leaves no solution, found by dropping one at a time.

use std::collections::VecDeque;

use super::why::{Constraint, WhyEmpty};
use crate::control::Budget;
use crate::formats::questions::predicate;
use crate::model::{Problem, limits};
use crate::questions::reach::{self, Reach};

/// `None` unless the target alone is reachable.
pub(super) fn find(problem: &Problem, for_every_bound: bool, budget: &Budget) -> Option<WhyEmpty> {
    let solvable = |kept: &[Constraint], shares: usize| {
        let mut problem = keeping(problem, kept);
        predicate::bind_stuck(&mut problem).ok()?;
        let share = budget.share(shares);
        budget.check_time().ok()?;
        if !for_every_bound {
            return reach::solvable(&problem, &share).ok()?.ok();
        }
        match reach::any(&problem, &share).ok()? {
            Reach::Found(_) => Some(true),
            Reach::Never(_) => Some(false),
            Reach::Undecided { .. } => None,
        }
    };
    let all = constraints(problem);
    if all.is_empty() || !solvable(&[], 2)? {
        return None;
    }
    let mut constraints = all.clone();
    let mut minimal = true;
    let mut untried = VecDeque::from(all);
    while let Some(candidate) = untried.pop_front() {
        let others: Vec<Constraint> = constraints.iter().copied().filter(|&kept| kept != candidate).collect();
        match if others.is_empty() { Some(true) } else { solvable(&others, untried.len() + 1) } {
            Some(false) => {
                // With `stuck()`, dropping an `always` can also lose solutions, so what was needed may no longer be.
                if predicate::asks_for_stuck(problem) {
                    untried = others.iter().copied().collect();
                    minimal = true;
                }
                constraints = others;
            }
            verdict => minimal &= verdict.is_some(),
        }
    }
    Some(WhyEmpty::Conflict { constraints, for_every_bound, minimal, target_reached: true })
}

/// For a problem that no K solves: unless that is so without `max_cost` too, the proof may rest on it.
pub(super) fn with_max_cost(problem: &Problem, budget: &Budget) -> Option<WhyEmpty> {
    problem.max_cost?;
    if let Ok(Reach::Never(_)) = reach::any(&Problem { max_cost: None, ..problem.clone() }, budget) {
        return None;
    }
    let constraints = constraints(problem);
    Some(WhyEmpty::Conflict { constraints, for_every_bound: true, minimal: false, target_reached: false })
}

pub fn constraints(problem: &Problem) -> Vec<Constraint> {
    let mut constraints = Vec::new();
    if problem.ordered && (2..=limits::UNORDERED_WAYPOINTS).contains(&problem.waypoints.len()) {
        constraints.push(Constraint::Order);
    }
    constraints.extend((0..problem.waypoints.len()).map(Constraint::Waypoint));
    constraints.extend((0..problem.always.len()).map(Constraint::Always));
    constraints.extend((0..problem.counts.len()).map(Constraint::Counts));
    if problem.max_cost.is_some() {
        constraints.push(Constraint::MaxCost);
    }
    constraints
}

/// `stuck()` keeps the meaning that it has under all of `always`.
pub fn keeping(problem: &Problem, kept: &[Constraint]) -> Problem {
    fn pick<T: Clone>(items: &[T], kind: fn(usize) -> Constraint, kept: &[Constraint]) -> Vec<T> {
        (0..items.len()).filter(|&index| kept.contains(&kind(index))).map(|index| items[index].clone()).collect()
    }
    let order_dropped = constraints(problem).contains(&Constraint::Order) && !kept.contains(&Constraint::Order);
    Problem {
        waypoints: pick(&problem.waypoints, Constraint::Waypoint, kept),
        ordered: problem.ordered && !order_dropped,
        always: pick(&problem.always, Constraint::Always, kept),
        counts: pick(&problem.counts, Constraint::Counts, kept),
        max_cost: if kept.contains(&Constraint::MaxCost) { problem.max_cost } else { None },
        ..problem.clone()
    }
}
