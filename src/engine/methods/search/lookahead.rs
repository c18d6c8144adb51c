//! For a linear `counts` constraint, the least that the rest of a route can add to its sum.
//!
//! The parts of a split differ only in such constraints. Without looking ahead, each part would
//! build nearly all the prefixes of the whole.

use super::routes::Routes;
use crate::model::{Atom, Formula, Relation};

/// Steps relaxed for all tables together. Constraints that do not fit go without one.
const MOST_WORK: usize = 30_000_000;
const NO_ROUTE: i32 = i32::MAX;

pub struct Lookahead {
    /// An upper limit on a sum of counts.
    atom: Atom,
    states: usize,
    /// By steps left, then by state.
    least: Vec<i32>,
}

impl Lookahead {
    /// A table for each limit that every solution must keep.
    pub fn all(counts: &Formula, routes: &Routes, bound: usize) -> Vec<Self> {
        let mut limits = Vec::new();
        for atom in counts.required_atoms() {
            limits.push(Atom { relation: Relation::Le, ..atom.clone() });
            if atom.relation == Relation::Eq {
                let terms = atom.terms.iter().map(|&(t, weight)| (t, -weight)).collect();
                limits.push(Atom { terms, relation: Relation::Le, constant: -atom.constant });
            }
        }
        let fits = |atom: &Atom| {
            atom.terms.iter().all(|term| i128::from(term.1).abs() * (bound as i128 + 1) < NO_ROUTE.into())
        };
        let affordable = MOST_WORK / ((bound + 1) * (routes.step_count() + routes.steps_left.len()).max(1));
        limits.into_iter().filter(fits).take(affordable).map(|atom| Self::new(atom, routes, bound)).collect()
    }

    fn new(atom: Atom, routes: &Routes, bound: usize) -> Self {
        let weight = |&t: &u32| {
            atom.terms.binary_search_by_key(&(t as usize), |term| term.0).map_or(0, |at| atom.terms[at].1 as i32)
        };
        let (weights, states): (Vec<i32>, _) =
            (routes.transitions.iter().map(weight).collect(), routes.steps_left.len());
        let mut least: Vec<i32> = routes.steps_left.iter().map(|&left| if left == 0 { 0 } else { NO_ROUTE }).collect();
        // Each entry follows from the one `states` before it, which has a step less.
        for earlier in 0..bound * states {
            let (state, row) = (earlier % states, &least[earlier - earlier % states..]);
            let onward = routes.leaving(state).iter().filter(|step| row[step.to as usize] != NO_ROUTE);
            least.push(
                onward.map(|step| row[step.to as usize] + weights[step.field as usize]).fold(row[state], i32::min),
            );
        }
        Self { atom, states, least }
    }

    /// Whether some route from the state, of at most `steps`, takes these counts to within the limit.
    pub fn allows(&self, counts: &[i64], state: usize, steps: usize) -> bool {
        let least = self.least[steps * self.states + state];
        least != NO_ROUTE && self.atom.admits(self.atom.sum(counts) + i128::from(least))
    }

    pub fn bytes(&self) -> usize {
        self.least.capacity() * 4
    }
}
