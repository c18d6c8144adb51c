//! A quick attempt at a legal order for a vector. A failure here proves nothing.

use std::num::NonZeroUsize;
use std::sync::Arc;

use crate::control::ticks;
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
        let mut marking = start.marking.clone();
        let mut sequence = self.problem.after.clone();
        if sequence.len() + legs.iter().map(Counts::length).sum::<usize>() > self.problem.bound {
            return None;
        }
        let is_ordered = legs.iter().all(|leg| self.fire_all(leg, &mut marking, &mut sequence));
        if is_ordered { Some(Witness { source: start.source, sequence }) } else { None }
    }

    /// Follows each token as far as it goes before it starts another, since work that is half done is what deadlocks.
    fn fire_all(&self, counts: &Counts, marking: &mut Marking, sequence: &mut Vec<u32>) -> bool {
        let arcs = &self.problem.net.arcs;
        // Transitions go by their position in `owed`.
        let mut owed = Vec::from_iter(counts.iter());
        let mut takers = Takers::new(marking.len(), 2 * owed.len());
        for (position, &(t, _)) in owed.iter().enumerate().rev() {
            let empty_inputs = arcs[t].pre.iter().filter(|&&(place, _)| marking[place] == 0);
            for &(place, _) in empty_inputs {
                takers.push_front(place, position);
            }
        }
        sequence.reserve(counts.length());
        let whole = sequence.len() + counts.length();
        while sequence.len() < whole {
            let before = sequence.len();
            let mut to_try = Vec::from_iter(0..owed.len());
            while let Some(position) = to_try.pop() {
                ticks::spend(20);
                let (t, times) = &mut owed[position];
                if *times > 0 && self.fire(*t, marking) {
                    *times -= 1;
                    sequence.push(*t as u32);
                    to_try.push(position);
                    for &(place, _) in &arcs[*t].post {
                        to_try.extend(takers.of(place));
                    }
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

/// For each place a list of numbers. The lists are linked through one vector, since they are made anew for every witness.
struct Takers {
    /// A link is the index of an entry, from 1.
    first: Vec<Option<NonZeroUsize>>,
    entries: Vec<(usize, Option<NonZeroUsize>)>,
}

impl Takers {
    fn new(places: usize, entries: usize) -> Self {
        Self { first: vec![None; places], entries: Vec::with_capacity(entries) }
    }

    fn push_front(&mut self, place: usize, taker: usize) {
        self.entries.push((taker, self.first[place]));
        self.first[place] = NonZeroUsize::new(self.entries.len());
    }

    fn of(&self, place: usize) -> impl Iterator<Item = usize> {
        let entry = |link: Option<NonZeroUsize>| link.map(|link| self.entries[link.get() - 1]);
        std::iter::successors(entry(self.first[place]), move |&(_, next)| entry(next)).map(|(taker, _)| taker)
    }
}
