//! The maximally permissive supervisor: every transition after which there is still a solution.
//!
//! Where the states ahead are few, a [`table`] of them all answers this and every later step. Otherwise
//! each move is a question of its own, with that move added to `after`. Neither way can hide a move:
//! the table uses no reduction, and a plan only reorders what comes after the move. Where some firings cannot be
//! stopped, only the table can tell what is safe.

mod table;

use super::reach::{self, Reach};
use crate::engine::interface::budget::Budget;
use crate::engine::run::planning::{Ending, Planning};
use crate::engine::{Engine, Options, StopReason};
use crate::error::Result;
use crate::model::{Counts, Marking, Mode, Problem, Solution};
pub use table::Move;
use table::Table;

#[derive(Debug, Clone)]
pub struct Moves {
    pub is_finished: bool,
    /// Only where some firings cannot be stopped, and it is settled.
    pub is_safe: Option<bool>,
    /// One for each source from which what has fired is legal.
    pub markings: Vec<Marking>,
    pub moves: Vec<Move>,
    /// The legal transitions that were not decided, and why.
    pub undecided: Vec<usize>,
    pub stopped_by: Option<StopReason>,
}

/// A best solution, in length or in cost, of those that start with its first `fixed` firings.
#[derive(Debug)]
struct Plan {
    mode: Mode,
    fixed: usize,
    solution: Solution,
}

#[derive(Debug)]
pub struct Planner {
    pub problem: Problem,
    table: Option<Table>,
    /// Once a table has been too large, none is tried while more steps than this are left.
    table_within: Option<usize>,
    plans: Vec<Plan>,
}

impl Planner {
    pub fn new(problem: Problem) -> Self {
        Self { problem, table: None, table_within: None, plans: Vec::new() }
    }

    pub fn moves(&mut self, after: &[u32], options: &Options) -> Result<Moves> {
        let (problem, budget) = (&self.problem, Budget::new(&options.without_selection()));
        problem.check_supervisable()?;
        let mut states = problem.states_after(after)?;
        let markings = states.iter().map(|state| state.marking.clone()).collect();
        states.retain(|state| problem.keeps_always(&state.marking));
        let is_finished = problem.check_vector(&Counts::of_sequence(after)).is_ok()
            && problem
                .observation
                .word
                .as_ref()
                .is_none_or(|word| problem.observation.shown_by(after).count() == word.len())
            && states.iter().any(|it| it.progress == problem.full_progress() && problem.target.contains(&it.marking));
        let (moves, undecided) = (Vec::new(), Vec::new());
        let mut answer = Moves { is_finished, is_safe: None, markings, moves, undecided, stopped_by: None };
        let (steps_left, is_about_safety) =
            (problem.bound.saturating_sub(after.len()), !problem.uncontrollable.is_empty());
        if steps_left == 0 {
            return Ok(answer);
        }
        let mut why_no_table = StopReason::Limit;
        if is_about_safety || matches!(options.engine, Engine::Auto | Engine::Search) {
            if !self.table.as_ref().is_some_and(|table| table.covers(after))
                && (is_about_safety || self.table_within.is_none_or(|most| steps_left <= most))
            {
                self.table = Table::new(problem, after, &budget).inspect_err(|&reason| why_no_table = reason).ok();
                if self.table.is_none() && budget.check(0).is_ok() {
                    self.table_within = Some(steps_left * 3 / 4);
                }
            }
            if let Some(table) = self.table.as_ref().filter(|table| table.covers(after)) {
                let is_safe = is_about_safety.then(|| table.is_safe(after));
                let moves = if is_safe == Some(false) { Vec::new() } else { table.moves(problem, after) };
                return Ok(Moves { is_safe, moves, ..answer });
            }
        }
        answer.stopped_by = is_about_safety.then_some(why_no_table);
        self.plans.retain(|plan| plan.solution.witness.sequence.starts_with(after));
        for t in 0..self.problem.net.transition_count() {
            let longer = [after, &[t as u32]].concat();
            let is_enabled = states.iter().any(|state| self.problem.net.arcs[t].is_enabled(&state.marking));
            if !is_enabled || self.problem.states_after(&longer).is_err() {
                continue;
            } else if is_about_safety {
                answer.undecided.push(t);
                continue;
            }
            match self.decide(&longer, &budget) {
                Ok(found) => answer.moves.extend(found),
                Err(Undecided::Failed(error)) => return Err(error),
                Err(Undecided::Stopped(reason)) => {
                    answer.undecided.push(t);
                    answer.stopped_by = Some(reason);
                }
            }
        }
        Ok(answer)
    }

    /// The last of `firings` as a move, if it is one.
    fn decide(&mut self, firings: &[u32], budget: &Budget) -> Result<Option<Move>, Undecided> {
        let Some((&transition, after)) = firings.split_last() else { return Ok(None) };
        let Some(shortest) = self.best(firings, Mode::Shortest, budget)? else { return Ok(None) };
        let cheapest = if self.problem.has_costs() { self.best(firings, Mode::Cheapest, budget)? } else { None };
        Ok(Some(Move {
            transition: transition as usize,
            steps_left: shortest.length() - after.len(),
            cost_left: cheapest.as_ref().unwrap_or(&shortest).cost - self.problem.cost(&Counts::of_sequence(after)),
        }))
    }

    /// A plan stays the best for as long as it is followed.
    fn best(&mut self, firings: &[u32], mode: Mode, budget: &Budget) -> Result<Option<Solution>, Undecided> {
        let is_followed =
            |plan: &&Plan| plan.fixed <= firings.len() && plan.solution.witness.sequence.starts_with(firings);
        if let Some(plan) = self.plans.iter().filter(is_followed).find(|plan| plan.mode == mode) {
            return Ok(Some(plan.solution.clone()));
        }
        budget.check(0).map_err(Undecided::Stopped)?;
        let (problem, options) = (Problem { after: firings.to_vec(), ..self.problem.clone() }, budget.share(1));
        let stopped = |reason: Option<StopReason>| Err(Undecided::Stopped(reason.unwrap_or(StopReason::Limit)));
        let best = if mode == Mode::Shortest {
            match reach::by_length(&problem, &options, 0).map_err(Undecided::Failed)? {
                Reach::Found(solution) => Some(solution),
                Reach::Never(_) => None,
                Reach::Undecided { reason, .. } => return stopped(reason),
            }
        } else {
            match Planning::start(problem, &options).finish().map_err(Undecided::Failed)? {
                (standing, Ending::Proved(_)) => standing.plan,
                (_, Ending::Stopped(reason)) => return stopped(Some(reason)),
                (_, Ending::AtFirstPlan | Ending::AtLargestBound) => return stopped(None),
            }
        };
        self.plans.extend(best.clone().map(|solution| Plan { mode, fixed: firings.len(), solution }));
        Ok(best)
    }
}

enum Undecided {
    Stopped(StopReason),
    Failed(crate::error::Error),
}
