//! A quick attempt at a legal order for a vector. A failure here proves nothing.

use std::sync::Arc;

use hashbrown::HashMap;

use super::ticks;
use crate::model::{Counts, Formula, Marking, Predicate, Problem, Start, Witness};

pub struct Orderer {
    pub problem: Arc<Problem>,
    always: Formula,
    /// By place, the conjuncts of `always` that look at it.
    guards_of: Vec<Vec<usize>>,
}

impl Orderer {
    pub fn new(problem: Arc<Problem>) -> Self {
        let always = Predicate::conjunction(&problem.always);
        Self { guards_of: always.conjuncts_by_variable(problem.net.place_count()), problem, always }
    }

    /// `after`, and then one leg after the other. The witness may still miss a waypoint or the target.
    pub fn greedily(&self, start: &Start, legs: &[Counts]) -> Option<Witness> {
        let (mut marking, mut sequence) = (start.marking.clone(), self.problem.after.clone());
        if sequence.len() + legs.iter().map(Counts::length).sum::<usize>() > self.problem.bound {
            return None;
        }
        let is_ordered = legs.iter().all(|leg| self.fire_all(leg, &mut marking, &mut sequence));
        is_ordered.then_some(Witness { source: start.source, sequence })
    }

    /// Follows each token as far as it goes before it starts another, since work that is half done is what deadlocks.
    fn fire_all(&self, counts: &Counts, marking: &mut Marking, sequence: &mut Vec<u32>) -> bool {
        let (arcs, at_start) = (&self.problem.net.arcs, marking.clone());
        // Transitions go by their position in `owed`.
        let (mut owed, mut takers) = (Vec::from_iter(counts.iter()), HashMap::<usize, Vec<usize>>::new());
        for (position, &(t, _)) in owed.iter().enumerate() {
            arcs[t].pre.iter().for_each(|&(place, _)| takers.entry(place).or_default().push(position));
        }
        let whole = sequence.len() + counts.length();
        while sequence.len() < whole {
            let (before, mut to_try) = (sequence.len(), Vec::from_iter(0..owed.len()));
            while let Some(position) = to_try.pop() {
                ticks::spend(20);
                let (t, times) = &mut owed[position];
                if *times > 0 && self.fire(*t, marking) {
                    *times -= 1;
                    sequence.push(*t as u32);
                    to_try.push(position);
                    let half_done = arcs[*t].post.iter().filter(|&&(place, _)| at_start[place] == 0);
                    to_try.extend(half_done.filter_map(|(place, _)| takers.get(place)).flatten());
                }
            }
            if sequence.len() == before {
                return false;
            }
        }
        true
    }

    fn fire(&self, t: usize, marking: &mut Marking) -> bool {
        let transition = &self.problem.net.arcs[t];
        if !transition.is_enabled(marking) {
            return false;
        }
        transition.apply(marking, 1);
        let mut guards = transition.effect.iter().flat_map(|&(place, _)| &self.guards_of[place]);
        let is_legal = guards.all(|&guard| self.always.conjuncts()[guard].holds(marking));
        if !is_legal {
            transition.apply(marking, -1);
        }
        is_legal
    }
}
