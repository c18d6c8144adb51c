//! Greedy best-first search: looks for any one plan at any depth, or exhausts the states.
//!
//! It takes turns between the state that looks nearest to the goal, which dives, and a state drawn
//! at random, which gets it out of the dead ends that the guess leads into.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::best_first::Pause;
use super::labels::{Label, Labels};
use super::view::View;
use crate::analysis::bits::Bits;
use crate::analysis::ticks;
use crate::engine::methods::search::graph::space::{Edge, Space};
use crate::model::{Formula, MarkingSet, Problem, Progress, Relation};

pub struct Greedy<'a> {
    view: &'a View,
    guess: Guess<'a>,
    space: Space<'a>,
    live: Bits,
    /// Only the first way to each state, so a state and its label have one number.
    labels: Labels,
    is_expanded: Vec<bool>,
    open: BinaryHeap<(Reverse<u32>, u32)>,
    random: fastrand::Rng,
    rounds: usize,
    has_cut: bool,
}

impl<'a> Greedy<'a> {
    pub fn new(view: &'a View) -> Self {
        let (problem, space) = (&*view.task.problem, view.space());
        let (guess, live, random) = (Guess::new(problem), space.live().clone(), fastrand::Rng::with_seed(0));
        let (labels, is_expanded, open) = Default::default();
        let mut search =
            Self { view, guess, space, live, labels, is_expanded, open, random, rounds: 0, has_cut: false };
        for (source, marking) in (0..).zip(&problem.sources).filter(|(_, marking)| problem.keeps_always(marking)) {
            let state = search.space.add_source(marking);
            if search.labels.add(Label { state, cost: 0, depth: 0, from: 0, by: source }).is_some() {
                search.open.push((Reverse(search.guess.of(marking, 0)), state));
                search.is_expanded.push(false);
            }
        }
        search
    }

    /// Whether, once it is exhausted, no state has been left out for its cost or its depth.
    pub fn has_seen_all(&self) -> bool {
        !self.has_cut
    }

    /// Works until the clock of ticks shows `until`.
    pub fn run(&mut self, ceiling: i64, until: usize) -> Pause {
        let mut edges = Vec::new();
        while let Some(&(Reverse(score), best)) = self.open.peek() {
            if ticks::now() > until {
                return Pause::OutOfTicks;
            }
            ticks::spend(100);
            self.rounds += 1;
            let is_random = score > 0 && self.rounds.is_multiple_of(self.view.task.options.tuning.random_every);
            let state = if is_random { self.open.as_slice()[self.random.usize(..self.open.len())].1 } else { best };
            if state == best {
                self.open.pop();
            }
            let was_expanded = std::mem::replace(&mut self.is_expanded[state as usize], true);
            let Some(label) = self.labels.get(state).filter(|_| !was_expanded) else { continue };
            self.space.load(state);
            if label.cost <= ceiling && score == 0 && self.space.is_through() {
                return Pause::Goal(self.labels.witness(label));
            } else if label.cost > ceiling || label.depth as usize >= self.view.task.problem.bound {
                self.has_cut = true;
            } else {
                self.expand(label, &mut edges);
            }
        }
        Pause::Exhausted
    }

    pub fn bytes(&self) -> usize {
        self.space.bytes() + self.labels.bytes() + self.open.capacity() * 8
    }

    fn expand(&mut self, label: Label, edges: &mut Vec<Edge>) {
        let Self { guess, space, open, is_expanded, .. } = self;
        let mut next = is_expanded.len() as u32;
        space.expand(&self.live, edges, |_, marking, progress| {
            open.push((Reverse(guess.of(marking, progress)), is_expanded.len() as u32));
            is_expanded.push(false);
            true
        });
        for Edge { transition: by, to } in edges.drain(..) {
            if to == next {
                let cost = label.cost + self.view.task.problem.costs[by as usize];
                self.labels.add(Label { state: to, cost, depth: label.depth + 1, from: label.state, by });
                next += 1;
            }
        }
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
