//! The maximally permissive supervisor: every transition after which there is still a solution.
//!
//! Where the states ahead are few, a [`table`] of them all answers this and every later step. Otherwise
//! each move is a question of its own, with that move added to `after`. Neither way can hide a move:
//! the table uses no reduction, and a plan only reorders what comes after the move. Where some firings cannot be
//! stopped, only the table can tell what is safe.

mod beliefs;
mod by_plans;
mod table;

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::Arc;

use crate::control::tuning::microseconds;
use crate::control::{Budget, StopReason};
use crate::engines::{Engine, Options};
use crate::error::Result;
use crate::model::{Counts, Marking, Problem, Start, limits};
use crate::states::pump::Pump;
use crate::states::safety::Safety;
use by_plans::Plans;
pub use table::Move;
use table::Table;

#[derive(Debug, Clone, Default)]
pub struct Moves {
    pub is_finished: bool,
    /// Only where some firings cannot be stopped, and it is settled.
    pub safety: Option<Safety>,
    /// One for each source from which what has fired is legal.
    pub markings: Vec<Marking>,
    /// `(source, constraint)` for those from which it has broken `always`.
    pub dropped_sources: Vec<(usize, usize)>,
    pub moves: Vec<Move>,
    /// The enabled transitions that are no moves. In a state that is not safe, there are none of either.
    pub withheld: Vec<(usize, Withheld)>,
    /// Those that were not decided, and why.
    pub undecided: Vec<usize>,
    pub stopped_by: Option<StopReason>,
    pub pump: Option<Pump>,
}

/// Why an enabled transition is no move.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Withheld {
    /// With the index of the constraint.
    BreaksAlways(usize),
    /// The observed word has another event next, or none.
    Unobserved,
    Unsafe(Safety),
    NoSolution,
}

#[derive(Debug)]
pub struct Planner {
    pub problem: Arc<Problem>,
    table: Option<Table>,
    /// Once a table has been too large, none is tried while more steps than this are left.
    table_within: Option<usize>,
    plans: Plans,
}

impl Planner {
    pub fn new(problem: Arc<Problem>) -> Self {
        Self { problem, table: None, table_within: None, plans: Plans::default() }
    }

    /// `on_pump` is told as soon as the net turns out to be unbounded.
    pub fn moves(&mut self, after: &[u32], options: &Options, on_pump: &mut dyn FnMut(&Pump)) -> Result<Moves> {
        let budget = options.budget();
        self.problem.check_supervisable()?;
        let (mut states, dropped_sources) = self.problem.follow(after)?;
        let markings = states.iter().map(|state| state.marking.clone()).collect();
        states.retain(|state| self.problem.keeps_always(&state.marking));
        let is_finished = is_solution(&self.problem, after, &states);
        let mut answer = Moves { is_finished, markings, dropped_sources, ..Moves::default() };
        let candidates = sift(&self.problem, after, &mut states, &mut answer.withheld, &budget);

        let is_supervised = !self.problem.uncontrollable.is_empty();
        let mut no_table = StopReason::Limit;
        if self.table.as_ref().and_then(|table| table.states_after(after)).is_none() {
            self.table = None;
            if is_supervised || self.may_try_table(after, options.settings.engine) {
                // Plans can do without a table, and it would never be whole.
                let goes_on = is_supervised && budget.time_left().is_some();
                let made = self.make_table(after, &budget, &mut |pump| {
                    on_pump(answer.pump.insert(pump));
                    if goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
                });
                no_table = made.err().unwrap_or(no_table);
            }
        }
        if let Some(table) = &self.table {
            read_off(table, &self.problem, after, candidates, &mut answer);
        } else if is_supervised {
            answer.undecided = candidates;
            answer.stopped_by = Some(no_table);
        } else {
            self.decide_by_plans(after, candidates, options.settings.engine, &budget, &mut answer)?;
        }
        answer.withheld.sort_by_key(|&(t, _)| t);
        Ok(answer)
    }

    fn steps_left(&self, after: &[u32]) -> usize {
        self.problem.bound.saturating_sub(after.len())
    }

    fn may_try_table(&self, after: &[u32], engine: Engine) -> bool {
        matches!(engine, Engine::Auto | Engine::Search)
            && self.table_within.is_none_or(|most| self.steps_left(after) <= most)
    }

    /// Safety has no other way to be settled, so only the user's limits end the work on that.
    fn make_table(
        &mut self,
        after: &[u32],
        budget: &Budget,
        on_pump: &mut dyn FnMut(Pump) -> ControlFlow<()>,
    ) -> Result<(), StopReason> {
        let most_work =
            if self.problem.uncontrollable.is_empty() { budget.tuning().most_table_work } else { usize::MAX };
        let table = Table::new(&self.problem, after, &budget.for_attempt(most_work), on_pump);
        if matches!(table, Err(StopReason::Limit)) {
            self.table_within = Some(self.steps_left(after) * 3 / 4);
        }
        self.table = Some(table?);
        Ok(())
    }

    fn decide_by_plans(
        &mut self,
        after: &[u32],
        candidates: Vec<usize>,
        engine: Engine,
        budget: &Budget,
        answer: &mut Moves,
    ) -> Result<()> {
        // On an unbounded net, the search for a plan that does not exist may never end.
        let is_endless = answer.pump.is_some() && budget.time_left().is_none();
        let budget =
            if is_endless { &budget.at_most(microseconds(budget.tuning().unbounded_patience)) } else { budget };
        self.plans.forget_all_but_those_with(after);
        for t in candidates {
            if answer.stopped_by == Some(StopReason::Memory) {
                answer.undecided.push(t);
                continue;
            }
            match self.plans.decide(&self.problem, (after, t), engine, budget)? {
                Ok(Some(found)) => answer.moves.push(found),
                Ok(None) => answer.withheld.push((t, Withheld::NoSolution)),
                Err(reason) => {
                    answer.undecided.push(t);
                    let is_out_of_patience = is_endless && reason == StopReason::Timeout;
                    answer.stopped_by = Some(if is_out_of_patience { StopReason::Unbounded } else { reason });
                }
            }
        }
        Ok(())
    }
}

fn is_solution(problem: &Problem, after: &[u32], states: &[Start]) -> bool {
    let observation = &problem.observation;
    problem.check_vector(&Counts::of_sequence(after)).is_ok()
        && observation.word.as_ref().is_none_or(|word| observation.shown_by(after).count() == word.len())
        && states.iter().any(|it| it.progress == problem.full_progress() && problem.target.contains(&it.marking))
}

/// The enabled transitions that may be legal next. The others go to `withheld`.
fn sift(
    problem: &Problem,
    after: &[u32],
    states: &mut [Start],
    withheld: &mut Vec<(usize, Withheld)>,
    budget: &Budget,
) -> Vec<usize> {
    let observation = &problem.observation;
    let next_event = observation.word.as_ref().map(|word| word.get(observation.shown_by(after).count()));
    let always_work: usize = problem.always.iter().map(|it| it.formula.size()).sum();
    let mut candidates = Vec::new();
    for (t, transition) in problem.net.arcs.iter().enumerate() {
        let mut is_enabled = false;
        let mut may_be_legal = false;
        let mut broken = None;
        for Start { marking, .. } in states.iter_mut().filter(|state| transition.is_enabled(&state.marking)) {
            is_enabled = true;
            // Past the greatest bound the tokens could overflow, and past the budget a candidate too many does no harm.
            if after.len() >= problem.bound || budget.spend(always_work).is_err() {
                may_be_legal = true;
                break;
            }
            transition.apply(marking, 1);
            match problem.first_broken(marking) {
                Some(constraint) => broken = Some(constraint),
                None => may_be_legal = true,
            }
            transition.apply(marking, -1);
        }
        let is_unobserved = next_event.zip(observation.event_of(t)).is_some_and(|(next, own)| next != Some(&own));
        match broken {
            _ if !is_enabled => {}
            _ if is_unobserved => withheld.push((t, Withheld::Unobserved)),
            // A supervisor does not know which source the plant has started from.
            Some(constraint) if !may_be_legal || !problem.uncontrollable.is_empty() => {
                withheld.push((t, Withheld::BreaksAlways(constraint)));
            }
            _ => candidates.push(t),
        }
    }
    candidates
}

/// The table covers `after`.
fn read_off(table: &Table, problem: &Problem, after: &[u32], candidates: Vec<usize>, answer: &mut Moves) {
    let states = table.states_after(after).unwrap_or_default();
    let mut safety_after = BTreeMap::new();
    if !problem.uncontrollable.is_empty() {
        answer.safety = Some(table.safety(&states));
        if answer.safety != Some(Safety::Safe) {
            return answer.withheld.clear();
        }
        safety_after = table.safety_after(&states);
    }
    let moves = table.moves(&states, problem, after);
    for t in candidates {
        match moves.binary_search_by_key(&t, |it| it.transition).map(|index| moves[index]) {
            Ok(found) if found.cost_left <= limits::NUMBER => answer.moves.push(found),
            Ok(_) => {
                answer.undecided.push(t);
                answer.stopped_by = Some(StopReason::GreatestNumber);
            }
            Err(_) => {
                answer.withheld.push((t, safety_after.get(&t).map_or(Withheld::NoSolution, |&it| Withheld::Unsafe(it))))
            }
        }
    }
}
