//! Greedy best-first search: looks for any one solution at any depth, or exhausts the states.
//!
//! It takes turns between the state that looks nearest to the goal, which dives, and a state drawn
//! at random, which gets it out of the dead ends that the guess leads into.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::growth::CHECK_EVERY;
use super::graph::space::Space;
use crate::engine::interface::sink::Sink;
use crate::engine::interface::task::{Halt, Proof, Task};
use crate::engine::interface::work::count;
use crate::model::{Formula, MarkingSet, Problem, Progress, Relation, Witness};

#[derive(Clone, Copy)]
struct Visit {
    /// The state before and the transition from it; for a root, unused and its source.
    from: u32,
    by: u32,
    depth: u32,
    expanded: bool,
}

pub fn run(task: &Task, sink: &Sink) -> Result<Proof, Halt> {
    let (problem, tuning) = (&*task.problem, &task.options.tuning);
    let guess = Guess::new(problem);
    let mut space = Space::new(problem, tuning);
    let live = space.live().clone();
    let (mut visits, mut open) = (Vec::new(), BinaryHeap::new());
    for (source, marking) in (0..).zip(&problem.sources).filter(|(_, marking)| problem.keeps_always(marking)) {
        open.push((Reverse(guess.of(marking, 0)), space.add_source(marking)));
        visits.push(Visit { from: 0, by: source, depth: 0, expanded: false });
    }
    let (mut edges, mut random, mut proof) = (Vec::new(), fastrand::Rng::with_seed(0), Proof::StateSpace);
    for round in 0.. {
        if round % CHECK_EVERY == 0 {
            sink.checkpoint_using(space.bytes() + visits.capacity() * size_of::<Visit>() + open.capacity() * 8)?;
        }
        let Some(&(Reverse(score), best)) = open.peek() else { break };
        if score == 0 {
            sink.found(witness(&visits, best))?;
            return Ok(Proof::WithinBound);
        }
        let state = if round % tuning.random_every == 0 { open.as_slice()[random.usize(..open.len())].1 } else { best };
        if state == best {
            open.pop();
        }
        let Visit { depth, expanded, .. } = visits[state as usize];
        visits[state as usize].expanded = true;
        if depth as usize >= problem.bound {
            proof = Proof::WithinBound;
        } else if !expanded {
            let mut number = visits.len() as u32;
            edges.clear();
            space.load(state);
            space.expand(&live, &mut edges, |_, marking, progress| {
                open.push((Reverse(guess.of(marking, progress)), number));
                number += 1;
                true
            });
            count(&sink.work.states, number as usize - visits.len());
            for edge in &edges {
                if edge.to as usize == visits.len() {
                    visits.push(Visit { from: state, by: edge.transition, depth: depth + 1, expanded: false });
                }
            }
        }
    }
    Ok(proof)
}

fn witness(visits: &[Visit], goal: u32) -> Witness {
    let mut visit = visits[goal as usize];
    let mut sequence = vec![0; visit.depth as usize];
    for slot in sequence.iter_mut().rev() {
        *slot = visit.by;
        visit = visits[visit.from as usize];
    }
    Witness { source: visit.by as usize, sequence }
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
            let excess = atom.sum(marking) - atom.constant;
            u32::try_from(if atom.relation == Relation::Eq { excess.abs() } else { excess.max(0) }).unwrap_or(u32::MAX)
        }
        Formula::And(parts) => parts.iter().map(|part| gap(part, marking)).fold(0, u32::saturating_add),
        Formula::Or(parts) => parts.iter().map(|part| gap(part, marking)).min().unwrap_or(u32::MAX),
    }
}
