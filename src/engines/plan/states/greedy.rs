//! Greedy best-first search: looks for any one plan at any depth, or exhausts the states.
//!
//! It takes turns between the state that looks nearest to the goal, which dives, and a state drawn
//! at random, which gets it out of the dead ends that the guess leads into.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::best_first::Pause;
use super::view::View;
use crate::collections::bits::Bits;
use crate::control::{Horizon, StopReason, ticks};
use crate::model::{Formula, MarkingSet, Problem, Progress, Relation};
use crate::states::graph::Edge;
use crate::states::labels::{Arrival, Label, Labels};
use crate::states::space::Space;

pub struct Greedy<'a> {
    view: &'a View,
    guess: Guess<'a>,
    space: Space<'a>,
    live: Bits,
    /// Only the first way to each state, so a state and its label have one number.
    labels: Labels,
    is_expanded: Vec<bool>,
    /// By the guess, and then between stops by the cost so far, so that a vehicle goes to the nearest.
    open: BinaryHeap<(Reverse<(u32, u32)>, u32)>,
    random: fastrand::Rng,
    rounds: usize,
    pub horizon: Horizon,
}

impl<'a> Greedy<'a> {
    pub fn new(view: &'a View) -> Self {
        let (problem, space) = (&*view.task.problem, view.space());
        let (guess, live, random) = (Guess::new(problem), space.live().clone(), fastrand::Rng::with_seed(0));
        let (labels, is_expanded, open) = Default::default();
        let mut search = Self {
            view,
            guess,
            space,
            live,
            labels,
            is_expanded,
            open,
            random,
            rounds: 0,
            horizon: Horizon::of(problem),
        };
        for (source, marking) in problem.legal_sources() {
            let state = search.space.add_source(marking);
            if search.labels.add(Label { state, cost: 0, depth: 0 }, Arrival::at_source(source)).is_some() {
                search.open.push((Reverse((search.guess.of(marking, 0), 0)), state));
                search.is_expanded.push(false);
            }
        }
        search
    }

    /// Works until the clock of ticks shows `until`.
    pub fn run(&mut self, until: usize) -> Result<Pause, StopReason> {
        let mut edges = Vec::new();
        while let Some(&(Reverse((score, _)), best)) = self.open.peek() {
            if ticks::now() > until {
                return Ok(Pause::OutOfTicks);
            }
            ticks::spend(100);
            self.rounds += 1;
            let is_stalled =
                !self.view.is_between_stops() || self.rounds > self.view.task.options.tuning.nearest_first_states;
            let is_random =
                score > 0 && is_stalled && self.rounds.is_multiple_of(self.view.task.options.tuning.random_every);
            let state = if is_random { self.open.as_slice()[self.random.usize(..self.open.len())].1 } else { best };
            if state == best {
                self.open.pop();
            }
            let was_expanded = std::mem::replace(&mut self.is_expanded[state as usize], true);
            let Some(label) = self.labels.get(state).filter(|_| !was_expanded) else { continue };
            self.space.load(state);
            if !self.horizon.admits_cost(label.cost) {
                continue;
            } else if score == 0 && self.space.is_through() {
                return Ok(Pause::Goal(self.labels.tree.witness(state)));
            } else if self.horizon.admits_length(label.depth as usize + 1) {
                self.expand(label, &mut edges)?;
            }
        }
        Ok(Pause::Exhausted)
    }

    pub fn bytes(&self) -> usize {
        self.space.bytes() + self.labels.bytes() + self.open.capacity() * 12
    }

    fn expand(&mut self, label: Label, edges: &mut Vec<Edge>) -> Result<(), StopReason> {
        let Self { guess, space, open, is_expanded, .. } = self;
        let mut next = is_expanded.len() as u32;
        let costs = &self.view.task.problem.costs;
        space.expand(&self.live, edges, |t, marking, progress| {
            let cost = if self.view.is_between_stops() { label.cost + costs[t] } else { 0 };
            open.push((
                Reverse((guess.of(marking, progress), u32::try_from(cost).unwrap_or(u32::MAX))),
                is_expanded.len() as u32,
            ));
            is_expanded.push(false);
            true
        })?;
        for Edge { transition: by, to } in edges.drain(..) {
            if to == next {
                let cost = label.cost + self.view.task.problem.costs[by as usize];
                self.labels.add(Label { state: to, cost, depth: label.depth + 1 }, Arrival::after(label.state, by));
                next += 1;
            }
        }
        Ok(())
    }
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
