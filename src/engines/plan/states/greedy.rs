//! Greedy best-first search: looks for any one plan at any depth, or exhausts the states.
//!
//! It takes turns between the state that looks nearest to the goal, which dives, and a state drawn
//! at random, which gets it out of the dead ends that the guess leads into.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::view::View;
use crate::collections::bits::Bits;
use crate::control::{Horizon, StopReason, ticks};
use crate::model::{Formula, MarkingSet, Problem, Progress, Relation, Witness};
use crate::states::graph::Edge;
use crate::states::labels::{Arrival, Label, Labels};
use crate::states::search::{Frontier, Pause, Search, Verdict};
use crate::states::space::Space;

pub struct Greedy<'a> {
    search: Search<'a>,
    frontier: ByGuess<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Open {
    guess: Reverse<u32>,
    /// Between stops the cost so far, so that a vehicle goes to the nearest; otherwise zero.
    cost: Reverse<u32>,
    state: u32,
}

struct ByGuess<'a> {
    view: &'a View,
    guess: Guess<'a>,
    /// Only the first way to each state, so a state and its label have one number.
    labels: Labels,
    is_expanded: Vec<bool>,
    open: BinaryHeap<Open>,
    random: fastrand::Rng,
    rounds: usize,
    horizon: Horizon,
}

impl<'a> Greedy<'a> {
    pub fn new(view: &'a View) -> Self {
        let problem = &*view.task.problem;
        let mut space = view.space();
        let mut frontier = ByGuess {
            view,
            guess: Guess::new(problem),
            labels: Labels::default(),
            is_expanded: Vec::new(),
            open: BinaryHeap::new(),
            random: fastrand::Rng::with_seed(0),
            rounds: 0,
            horizon: Horizon::of(problem),
        };
        for (source, marking) in problem.legal_sources() {
            if space.add_source(marking) as usize == frontier.labels.len() {
                frontier.add(marking, 0, (0, 0), Arrival::at_source(source));
            }
        }
        Self { search: Search::new(space), frontier }
    }

    pub fn horizon(&self) -> &Horizon {
        &self.frontier.horizon
    }

    /// Works until the clock of ticks shows `until`, or a plan is found.
    pub fn run(&mut self, until: usize) -> Result<Pause<Witness>, StopReason> {
        Ok(match self.search.run(&mut self.frontier, until)? {
            Pause::OutOfTicks => Pause::OutOfTicks,
            Pause::Reported((open, _)) => Pause::Reported(self.frontier.labels.tree.witness(open.state)),
            Pause::Exhausted => Pause::Exhausted,
        })
    }

    pub fn bytes(&self) -> usize {
        self.search.space.bytes() + self.frontier.labels.bytes() + self.frontier.open.capacity() * size_of::<Open>()
    }
}

impl ByGuess<'_> {
    fn add(&mut self, marking: &[i64], progress: Progress, (depth, cost): (u32, i64), arrival: Arrival) {
        let state = self.labels.len() as u32;
        self.labels.add(Label { state, depth, cost }, arrival);
        self.is_expanded.push(false);
        let cost = if self.view.is_between_stops() { u32::try_from(cost).unwrap_or(u32::MAX) } else { 0 };
        self.open.push(Open { guess: Reverse(self.guess.of(marking, progress)), cost: Reverse(cost), state });
    }

    fn is_random_turn(&self) -> bool {
        let tuning = self.view.task.tuning();
        let goes_to_nearest = self.view.is_between_stops() && self.rounds <= tuning.nearest_first_states;
        !goes_to_nearest && self.rounds.is_multiple_of(tuning.random_every)
    }
}

impl Frontier for ByGuess<'_> {
    type Entry = (Open, Label);

    fn pop(&mut self) -> Option<(Self::Entry, u32)> {
        loop {
            let best = *self.open.peek()?;
            let mut chosen = best;
            self.rounds += 1;
            if best.guess.0 > 0 && self.is_random_turn() {
                chosen = self.open.as_slice()[self.random.usize(..self.open.len())];
            }
            if chosen == best {
                self.open.pop();
            }
            if !std::mem::replace(&mut self.is_expanded[chosen.state as usize], true) {
                return Some(((chosen, self.labels.get(chosen.state)?), chosen.state));
            }
        }
    }

    fn judge(&mut self, (open, label): Self::Entry, space: &Space, _: &mut Bits) -> Verdict {
        if !self.horizon.admits_cost(label.cost) {
            Verdict::Skip
        } else if open.guess.0 == 0 && space.is_through() {
            Verdict::Report
        } else if self.horizon.admits_length(label.depth as usize + 1) {
            Verdict::Expand
        } else {
            Verdict::Skip
        }
    }

    fn accepts(&mut self, (_, label): Self::Entry, transition: usize, marking: &[i64], progress: Progress) -> bool {
        let cost = label.cost + self.view.task.problem.costs[transition];
        self.add(marking, progress, (label.depth + 1, cost), Arrival::after(label.state, transition as u32));
        true
    }

    fn push_successors(&mut self, _: Self::Entry, _: &[Edge]) {}
}

/// How far a state looks from the goal. It is zero exactly at a goal, and otherwise bounds nothing.
struct Guess<'a> {
    problem: &'a Problem,
    target: Formula,
    waypoints: Vec<Formula>,
}

impl<'a> Guess<'a> {
    fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            target: problem.target.formula(),
            waypoints: problem.waypoints.iter().map(MarkingSet::formula).collect(),
        }
    }

    /// The waypoints left count first, then the gap to the next thing to meet.
    fn of(&self, marking: &[i64], progress: Progress) -> u32 {
        const GAP_BITS: u32 = 20;
        let met = if self.problem.ordered { progress as usize } else { progress.count_ones() as usize };
        let next = self.problem.awaited(progress).map(|w| gap(&self.waypoints[w], marking)).min();
        let gap = next.unwrap_or_else(|| gap(&self.target, marking)).min((1 << GAP_BITS) - 1);
        ((self.waypoints.len() - met).min(1000) as u32) << GAP_BITS | gap
    }
}

fn gap(formula: &Formula, marking: &[i64]) -> u32 {
    match formula {
        Formula::Atom(atom) => {
            ticks::spend(3 + atom.terms.len());
            let excess = atom.sum(marking) - atom.constant;
            u32::try_from(if atom.relation == Relation::Eq { excess.abs() } else { excess.max(0) }).unwrap_or(u32::MAX)
        }
        Formula::And(parts) => parts.iter().map(|part| gap(part, marking)).fold(0, u32::saturating_add),
        Formula::Or(parts) => parts.iter().map(|part| gap(part, marking)).min().unwrap_or(u32::MAX),
    }
}
