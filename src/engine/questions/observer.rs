//! Where the plant can be after the events so far. Only that is kept, so the work for an event does not grow with the word.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashMap;

use crate::engine::StopReason;
use crate::engine::interface::budget::Budget;
use crate::model::{Marking, Problem};

/// In how many of the solutions a transition fires.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fired {
    /// In every one.
    Always,
    /// In some, and not in others.
    Sometimes,
    /// In none.
    Never,
}

impl Fired {
    /// Its value in a result.
    pub fn name(self) -> &'static str {
        match self {
            Self::Always => "always",
            Self::Sometimes => "sometimes",
            Self::Never => "never",
        }
    }
}

/// A marking, with a bit for each watched transition that has fired on the way there.
type State = (Marking, u64);

#[derive(Debug, Clone)]
pub struct Estimate {
    /// At most 64.
    watched: Vec<usize>,
    /// Each with the fewest firings that lead there; zero where there is no bound.
    states: HashMap<State, usize>,
    pub events_seen: usize,
}

impl Estimate {
    /// After the problem's own `after` and word. If that word cannot have happened, it ends empty at the event that fails.
    pub fn new(problem: &Problem, watched: Vec<usize>, budget: &Budget) -> Result<Self, StopReason> {
        let sources = problem.sources.iter().filter(|source| problem.keeps_always(source));
        let states = sources.map(|source| ((source.clone(), 0), 0)).collect();
        let mut estimate = Self { watched, states, events_seen: problem.observation.shown_by(&problem.after).count() };
        for &t in &problem.after {
            let fired =
                estimate.states.iter().filter_map(|(state, &depth)| estimate.fire(problem, state, depth, t as usize));
            estimate.states = fired.collect();
        }
        estimate.states = estimate.closed(problem, estimate.states.clone().into_iter().collect(), budget)?;
        for &event in problem.observation.word.iter().flatten().skip(estimate.events_seen) {
            if !estimate.is_empty() {
                estimate.see(problem, event, budget)?;
            }
        }
        Ok(estimate)
    }

    /// At a limit, nothing is changed.
    pub fn see(&mut self, problem: &Problem, event: u32, budget: &Budget) -> Result<(), StopReason> {
        let mut arrivals = Vec::new();
        for t in (0..problem.net.transition_count()).filter(|&t| problem.observation.event_of(t) == Some(event)) {
            arrivals.extend(self.states.iter().filter_map(|(state, &depth)| self.fire(problem, state, depth, t)));
        }
        self.states = self.closed(problem, arrivals, budget)?;
        self.events_seen += 1;
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.states.is_empty()
    }

    /// Distinct, and in order.
    pub fn markings(&self) -> Vec<&Marking> {
        let mut markings = Vec::from_iter(self.states.keys().map(|state| &state.0));
        markings.sort_unstable();
        markings.dedup();
        markings
    }

    /// Nothing, if there is no state.
    pub fn fired(&self) -> impl Iterator<Item = (usize, Fired)> {
        let masks = || self.states.keys().map(|state| state.1);
        let (in_some, in_all) = (masks().fold(0, |a, b| a | b), masks().fold(u64::MAX, |a, b| a & b));
        self.watched.iter().enumerate().filter(|_| !self.is_empty()).map(move |(bit, &t)| {
            let fired = if in_some >> bit & 1 == 0 { Fired::Never } else { Fired::Sometimes };
            (t, if in_all >> bit & 1 == 1 { Fired::Always } else { fired })
        })
    }

    /// With all that silent firings lead to. The nearest come first, so each state gets its fewest firings.
    fn closed(
        &self,
        problem: &Problem,
        arrivals: Vec<(State, usize)>,
        budget: &Budget,
    ) -> Result<HashMap<State, usize>, StopReason> {
        let silent =
            Vec::from_iter((0..problem.net.transition_count()).filter(|&t| problem.observation.event_of(t).is_none()));
        let mut open = BinaryHeap::from_iter(arrivals.into_iter().map(|(state, depth)| (Reverse(depth), state)));
        let mut states = HashMap::new();
        while let Some((Reverse(depth), state)) = open.pop() {
            if states.contains_key(&state) {
                continue;
            } else if state.0.iter().any(|&tokens| tokens > crate::model::limits::NUMBER / 2) && problem.is_unbounded {
                return Err(StopReason::Limit);
            } else if states.len().is_multiple_of(256) {
                budget.check((states.len() + open.len()) * (8 * state.0.len() + 80))?;
            }
            let next = silent.iter().filter_map(|&t| self.fire(problem, &state, depth, t));
            open.extend(
                next.filter(|(next, _)| !states.contains_key(next)).map(|(next, depth)| (Reverse(depth), next)),
            );
            states.insert(state, depth);
        }
        Ok(states)
    }

    fn fire(&self, problem: &Problem, (marking, fired): &State, depth: usize, t: usize) -> Option<(State, usize)> {
        if !problem.net.arcs[t].is_enabled(marking) || (!problem.is_unbounded && depth == problem.bound) {
            return None;
        }
        let mut next = marking.clone();
        problem.net.arcs[t].apply(&mut next, 1);
        let bits = self.watched.iter().enumerate().map(|(bit, &watched)| u64::from(watched == t) << bit);
        problem
            .keeps_always(&next)
            .then(|| ((next, bits.fold(*fired, |a, b| a | b)), depth + usize::from(!problem.is_unbounded)))
    }
}

/// The index of the first observed event that no legal sequence shows, whatever its length. `None` if there is none, or a limit comes first.
pub fn impossible_event(problem: &Problem, budget: &Budget) -> Option<usize> {
    problem.observation.word.as_ref()?;
    let estimate = Estimate::new(&problem.without_bound(), Vec::new(), budget).ok()?;
    estimate.events_seen.checked_sub(1).filter(|_| estimate.is_empty())
}
