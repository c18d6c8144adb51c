//! What a marking must keep, as a diagram is gone through from the top: being in a set, or a formula.
//!
//! A formula over unbounded places is no finite diagram. So what is left of it below each edge is worked out when the edge is met.

use hashbrown::HashMap;

use super::node::{EMPTY, NODE_LIMIT};
use crate::control::ticks;
use crate::model::{Atom, Comparison, Formula, Relation};

/// A node; or [`NODE_LIMIT`] plus the number of a residual; or [`FREE`]. Nothing keeps [`EMPTY`].
pub type Constraint = u32;

/// No constraint at any level.
pub const FREE: Constraint = u32::MAX;
/// A formula that holds already. Unlike under [`FREE`], the nodes beside it may be closed under a stricter one.
pub const HOLDS: Constraint = NODE_LIMIT;

/// Formulas over the levels from some level on.
#[derive(Debug)]
pub struct Residuals {
    /// Each with the first level that it looks at.
    formulas: Vec<(Formula, usize)>,
    numbers: HashMap<Formula, Constraint>,
    /// By residual and the tokens on its first level.
    steps: HashMap<(Constraint, i64), Constraint>,
}

impl Default for Residuals {
    fn default() -> Self {
        let numbers = HashMap::from([(Formula::TRUE, HOLDS), (Formula::FALSE, EMPTY)]);
        Self { formulas: vec![(Formula::TRUE, usize::MAX)], numbers, steps: HashMap::new() }
    }
}

impl Residuals {
    /// The formula's variables are levels.
    pub fn constraint(&mut self, formula: Formula) -> Constraint {
        ticks::spend(300 + 30 * formula.size());
        *self.numbers.entry(formula).or_insert_with_key(|formula| {
            self.formulas.push((formula.clone(), top_level(formula)));
            NODE_LIMIT + self.formulas.len() as u32 - 1
        })
    }

    pub fn below(&mut self, residual: Constraint, level: usize, tokens: i64) -> Constraint {
        let (formula, top) = &self.formulas[(residual - NODE_LIMIT) as usize];
        if level < *top {
            return residual;
        } else if let Some(&known) = self.steps.get(&(residual, tokens)) {
            return known;
        }
        let rest = formula.with_atoms(&|atom| match atom.terms[0] {
            (top, weight) if top == level => {
                restated(atom, atom.terms[1..].to_vec(), atom.constant - i128::from(weight) * i128::from(tokens))
            }
            _ => Formula::Atom(atom.clone()),
        });
        let rest = self.constraint(rest);
        self.steps.insert((residual, tokens), rest);
        rest
    }
}

pub fn top_level(formula: &Formula) -> usize {
    formula.atoms().iter().map(|atom| atom.terms[0].0).min().unwrap_or(usize::MAX)
}

/// The same formula over the levels.
pub fn over_levels(formula: &Formula, level_of: &[usize]) -> Formula {
    formula.with_atoms(&|atom| {
        let mut terms = Vec::from_iter(atom.terms.iter().map(|&(place, weight)| (level_of[place], weight)));
        terms.sort_unstable();
        restated(atom, terms, atom.constant)
    })
}

fn restated(atom: &Atom, terms: Vec<(usize, i64)>, constant: i128) -> Formula {
    Formula::compare(terms, if atom.relation == Relation::Eq { Comparison::Eq } else { Comparison::Le }, constant)
}
