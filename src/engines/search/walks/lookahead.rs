//! For a linear `counts` constraint, the least that the rest of a route can add to its sum.
//!
//! The parts of a split differ only in such constraints. Without looking ahead, each part would
//! build nearly all the prefixes of the whole.

use super::routes::Routes;
use crate::control::ticks;
use crate::model::{Atom, Relation};

const NO_ROUTE: i32 = i32::MAX;

/// The limit `sign * sum <= sign * constant`.
pub struct Lookahead {
    sign: i32,
    constant: i128,
    states: usize,
    /// By steps left, then by state.
    least: Vec<i32>,
}

impl Lookahead {
    /// A table for each limit that these numbered atoms set.
    pub fn all<'a>(
        atoms: impl Iterator<Item = (usize, &'a Atom)>,
        routes: &Routes,
        bound: usize,
        most_steps: usize,
    ) -> Vec<(usize, Self)> {
        let affordable = most_steps / ((bound + 1) * (routes.step_count() + routes.steps_left.len()).max(1));
        let mut tables = Vec::new();
        for (number, atom) in atoms {
            for &sign in if atom.relation == Relation::Eq { &[1, -1][..] } else { &[1] } {
                if tables.len() < affordable
                    && let Some(table) = Self::new(atom, sign, routes, bound)
                {
                    tables.push((number, table));
                }
            }
        }
        tables
    }

    /// `None` if a sum could outgrow the table's entries.
    fn new(atom: &Atom, sign: i32, routes: &Routes, bound: usize) -> Option<Self> {
        if atom.terms.iter().any(|term| i128::from(term.1).abs() * (bound as i128 + 1) >= NO_ROUTE.into()) {
            return None;
        }
        let weight = |&t: &u32| {
            atom.terms.binary_search_by_key(&(t as usize), |term| term.0).map_or(0, |at| sign * atom.terms[at].1 as i32)
        };
        let weights: Vec<i32> = routes.transitions.iter().map(weight).collect();
        let states = routes.steps_left.len();
        let mut least: Vec<i32> = routes.steps_left.iter().map(|&left| if left == 0 { 0 } else { NO_ROUTE }).collect();
        ticks::spend(3 * bound * (states + routes.step_count()));
        for steps in 0..bound {
            for state in 0..states {
                let row = &least[steps * states..];
                let onward = routes.leaving(state).iter().filter(|step| row[step.to as usize] != NO_ROUTE);
                let best =
                    onward.map(|step| row[step.to as usize] + weights[step.field as usize]).fold(row[state], i32::min);
                least.push(best);
            }
        }
        Some(Self { sign, constant: atom.constant, states, least })
    }

    /// Whether some route from the state, of at most `steps`, takes the sum to within the limit.
    pub fn allows(&self, sum: i128, state: usize, steps: usize) -> bool {
        let least = self.least[steps * self.states + state];
        least != NO_ROUTE && i128::from(self.sign) * (sum - self.constant) + i128::from(least) <= 0
    }

    pub fn bytes(&self) -> usize {
        self.least.capacity() * 4
    }
}
