//! Quick attempts at a legal order for a vector. A failure here proves nothing.

use hashbrown::HashMap;

use super::findings::Findings;
use crate::analysis::fireability::Fireability;
use crate::analysis::ticks;
use crate::engine::interface::task::Halt;
use crate::model::{Counts, Formula, Marking, Problem, Start, Witness};

pub struct Orderer<'a> {
    problem: &'a Problem,
    /// By place, the parts of `always` that look at it.
    guards: Vec<Vec<&'a Formula>>,
}

impl<'a> Orderer<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let mut guards = vec![Vec::new(); problem.net.place_count()];
        for guard in problem.always.iter().flat_map(|predicate| predicate.formula.conjuncts()) {
            for &(place, _) in guard.atoms().into_iter().flat_map(|atom| &atom.terms) {
                guards[place].push(guard);
            }
        }
        Self { problem, guards }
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
        let arcs = &self.problem.net.arcs;
        let (mut owed, at_start) = (counts.dense(arcs.len()), marking.clone());
        let mut takers: HashMap<usize, Vec<usize>> = HashMap::new();
        for (t, _) in counts.iter() {
            arcs[t].pre.iter().for_each(|&(place, _)| takers.entry(place).or_default().push(t));
        }
        let whole = sequence.len() + counts.length();
        while sequence.len() < whole {
            let before = sequence.len();
            let mut to_try: Vec<usize> = counts.iter().map(|(t, _)| t).collect();
            while let Some(t) = to_try.pop() {
                ticks::spend(20);
                if owed[t] > 0 && self.fire(t, marking) {
                    owed[t] -= 1;
                    sequence.push(t as u32);
                    to_try.push(t);
                    let half_done = arcs[t].post.iter().filter(|&&(place, _)| at_start[place] == 0);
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
        let mut guards = transition.effect.iter().flat_map(|&(place, _)| &self.guards[place]);
        let is_legal = guards.all(|guard| guard.holds(marking));
        if !is_legal {
            transition.apply(marking, -1);
        }
        is_legal
    }
}

/// Searches the orders of a vector for a little while, and says whether that gave a plan.
pub fn search_briefly(counts: &Counts, findings: &mut Findings) -> Result<bool, Halt> {
    let (task, sink) = (findings.task, findings.sink);
    if task.problem.check_vector(counts).is_err() {
        return Ok(false);
    }
    let (tuning, mut polls) = (&task.options.tuning, 0);
    let mut poll = |_| {
        polls += 1;
        if polls > tuning.ordering_polls { Err(None) } else { sink.checkpoint().map_err(Some) }
    };
    match Fireability::new(&task.problem, tuning.stubborn_sets, tuning).witness(counts, &mut poll) {
        Ok(Some(witness)) => findings.offer(witness),
        Ok(None) | Err(None) => Ok(false),
        Err(Some(halt)) => Err(halt),
    }
}
