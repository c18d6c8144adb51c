//! Where the plant can be after the events so far. Only that is kept, so the work for an event does not grow with the word.

use std::sync::Arc;

use crate::control::{Budget, StopReason};
use crate::model::{Formula, Marking, MarkingSet, Net, Problem};
use crate::states::breadth_first::{Explorable, Explorer, Step};
use crate::states::monitors::Cap;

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

#[derive(Debug, Clone)]
pub struct Estimate {
    /// Every legal sequence solves it. After the net's own places it has one for each watched transition, which is marked
    /// once that has fired. Under a bound each firing costs 1, and the bound is the most that a way may cost.
    problem: Problem,
    places: usize,
    watched: Vec<usize>,
    /// Each with the fewest firings that lead there; zero where there is no bound.
    states: Vec<(Marking, i64)>,
    pub events_seen: usize,
}

impl Estimate {
    /// After the problem's own `after` and word. If that word cannot have happened, it ends empty at the event that fails.
    pub fn new(problem: &Problem, watched: Vec<usize>, budget: &Budget) -> Result<Self, StopReason> {
        let places = problem.net.place_count();
        let mut arcs = problem.net.arcs.clone();
        for (place, &t) in (places..).zip(&watched) {
            arcs[t].post.push((place, 1));
            arcs[t].effect.push((place, 1));
        }
        let net = Arc::new(Net::unnamed(places + watched.len(), arcs));
        let unwatched = vec![0; watched.len()];
        let shown = Vec::from_iter(problem.observation.shown_by(&problem.after));
        let mut estimate = Self {
            problem: Problem {
                always: problem.always.clone(),
                observation: problem.observation.clone(),
                max_cost: if problem.is_unbounded { None } else { Some(problem.bound as i64) },
                ..Problem::plain(net, MarkingSet::unspelt(Formula::TRUE), 0)
            },
            places,
            watched,
            states: problem.sources.iter().map(|source| ([&source[..], &unwatched].concat(), 0)).collect(),
            events_seen: 0,
        };
        estimate.problem.observation.word = None;
        estimate.follow(&problem.after, shown, budget)?;
        for &event in problem.observation.word.iter().flatten().skip(estimate.events_seen) {
            if !estimate.is_empty() {
                estimate.see(event, budget)?;
            }
        }
        Ok(estimate)
    }

    /// At a limit, nothing is changed.
    pub fn see(&mut self, event: u32, budget: &Budget) -> Result<(), StopReason> {
        self.follow(&[], vec![event], budget)
    }

    /// Moves on to where the sequences end that start with `after` and show the word.
    fn follow(&mut self, after: &[u32], word: Vec<u32>, budget: &Budget) -> Result<(), StopReason> {
        let events = word.len();
        let marking_bytes = 8 * self.problem.net.place_count() + 40;
        budget.check(self.states.len() * marking_bytes)?;
        let (sources, spent) = self.states.iter().cloned().unzip();
        let mut problem = Problem { sources, after: after.to_vec(), ..self.problem.clone() };
        problem.observation.word = Some(word);
        let flag = |place| Cap { place, tokens: 1, is_fatal: false };
        let flags = (self.places..self.places + self.watched.len()).map(flag).collect();
        let explorable = Explorable::resumed(problem, spent, flags, budget.tuning());
        let mut explorer = Explorer::new(&explorable, false, budget);
        let mut goals = Vec::new();
        loop {
            match explorer.step()? {
                Step::State { state, is_goal: true, .. } => goals.push(state),
                Step::State { .. } => {}
                Step::Unbounded(_) => return Err(StopReason::Unbounded),
                Step::Done => break,
            }
        }
        budget.check(goals.len() * marking_bytes)?;
        let mut states = Vec::with_capacity(goals.len());
        for goal in goals {
            budget.spend(marking_bytes)?;
            explorer.space.load(goal);
            states.push((explorer.space.marking().to_vec(), explorer.least_cost(goal)));
        }
        self.states = states;
        self.events_seen += events;
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.states.is_empty()
    }

    /// Distinct, and in order.
    pub fn markings(&self) -> Vec<&[i64]> {
        let mut markings = Vec::from_iter(self.states.iter().map(|(marking, _)| &marking[..self.places]));
        markings.sort_unstable();
        markings.dedup();
        markings
    }

    /// Nothing, if there is no state.
    pub fn fired(&self) -> Vec<(usize, Fired)> {
        let mut fired = Vec::new();
        for (place, &t) in (self.places..).zip(&self.watched) {
            match self.states.iter().filter(|(marking, _)| marking[place] > 0).count() {
                _ if self.is_empty() => {}
                0 => fired.push((t, Fired::Never)),
                all if all == self.states.len() => fired.push((t, Fired::Always)),
                _ => fired.push((t, Fired::Sometimes)),
            }
        }
        fired
    }
}

/// The index of the first observed event that no legal sequence shows, whatever its length. `None` if there is none, or a limit comes first.
pub fn impossible_event(problem: &Problem, budget: &Budget) -> Option<usize> {
    problem.observation.word.as_ref()?;
    let estimate = Estimate::new(&problem.without_bound(), Vec::new(), budget).ok()?;
    if estimate.is_empty() { estimate.events_seen.checked_sub(1) } else { None }
}
