//! Rules out a whole family of vectors with one that cannot fire. Without a bound, such families can be endless.
//!
//! All legal sequences within the vector are gone through. Some transitions are *used up*: they could fire once more than the vector allows.
//! A sequence that fires none of those more often never leaves what was gone through, by induction on its length.

use hashbrown::HashSet;

use crate::control::Budget;
use crate::model::{Counts, Problem};

/// Every solution fires one of `used_up` more often than the vector does, or is at or below `most`.
pub struct Confinement {
    pub used_up: Vec<usize>,
    /// By transition.
    pub most: Vec<u32>,
}

/// `None` if the sequences are too many.
pub fn of(counts: &Counts, problem: &Problem, budget: &Budget) -> Option<Confinement> {
    // One firing more than the greatest bound could pass the limit on numbers.
    if counts.length() >= problem.bound {
        return None;
    }
    let arcs = &problem.net.arcs;
    let work = budget.for_attempt(budget.tuning().most_confinement_work);
    let mut is_used_up = vec![false; arcs.len()];
    let mut most = vec![0; arcs.len()];
    for (_, source) in problem.legal_sources() {
        let mut seen = HashSet::new();
        let mut open = vec![(source.clone(), vec![0; arcs.len()])];
        while let Some((marking, fired)) = open.pop() {
            for (t, transition) in arcs.iter().enumerate().filter(|(_, it)| it.is_enabled(&marking)) {
                work.spend(100 + problem.net.size()).ok()?;
                let mut next = marking.clone();
                transition.apply(&mut next, 1);
                let mut more = fired.clone();
                more[t] += 1;
                if !problem.keeps_always(&next) {
                    continue;
                } else if more[t] > counts.get(t) {
                    is_used_up[t] = true;
                } else if seen.insert(more.clone()) {
                    most[t] = more[t].max(most[t]);
                    open.push((next, more));
                }
            }
        }
    }
    Some(Confinement { used_up: (0..arcs.len()).filter(|&t| is_used_up[t]).collect(), most })
}
