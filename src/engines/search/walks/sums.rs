//! The sums that `counts` looks at. With the state, they are all that a prefix's future depends on.
//!
//! A sum whose comparison can no longer change within the steps left is replaced by one value for
//! "met" or one for "missed", so that prefixes which differ only there count as alike.

use super::lookahead::Lookahead;
use super::routes::Routes;
use crate::control::Horizon;
use crate::engines::interface::task::Task;
use crate::model::{Atom, Formula, Predicate, Relation};

/// Beyond any true sum, with room to add to them.
const MET: i128 = i128::MIN / 2;
const MISSED: i128 = i128::MAX / 2;

/// What `counts` makes of a prefix.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    Dropped,
    /// It breaks `counts` as it stands, but may keep them later.
    Pending,
    KeepsCounts,
}

/// The formula, with each atom as its number.
enum Shape {
    Atom(usize),
    And(Vec<Shape>),
    Or(Vec<Shape>),
}

impl Shape {
    fn of<'f>(formula: &'f Formula, atoms: &mut Vec<&'f Atom>) -> Self {
        match formula {
            Formula::Atom(atom) => {
                atoms.push(atom);
                Self::Atom(atoms.len() - 1)
            }
            Formula::And(parts) => Self::And(parts.iter().map(|part| Self::of(part, atoms)).collect()),
            Formula::Or(parts) => Self::Or(parts.iter().map(|part| Self::of(part, atoms)).collect()),
        }
    }

    fn holds(&self, truth: &impl Fn(usize) -> bool) -> bool {
        match self {
            Self::Atom(number) => truth(*number),
            Self::And(parts) => parts.iter().all(|part| part.holds(truth)),
            Self::Or(parts) => parts.iter().any(|part| part.holds(truth)),
        }
    }

    /// The atoms that must all hold.
    fn required(&self) -> Vec<usize> {
        let parts = if let Self::And(parts) = self { parts } else { std::slice::from_ref(self) };
        parts.iter().filter_map(|part| if let Self::Atom(number) = part { Some(*number) } else { None }).collect()
    }
}

struct Comparison {
    atom: Atom,
    /// The least and the most that one firing adds to the sum.
    step: (i128, i128),
}

pub struct Sums<'a> {
    shape: Shape,
    comparisons: Vec<Comparison>,
    /// By transition, `(sum, weight)`.
    weights: Vec<Vec<(usize, i64)>>,
    /// Each with the number of its sum.
    lookaheads: Vec<(usize, Lookahead)>,
    has_bound: bool,
    horizon: &'a Horizon,
}

impl<'a> Sums<'a> {
    pub fn new(task: &Task, routes: &Routes, bound: usize, horizon: &'a Horizon) -> Self {
        let counts = Predicate::conjunction(&task.problem.counts);
        let mut atoms = Vec::new();
        let shape = Shape::of(&counts, &mut atoms);
        let mut comparisons = Vec::new();
        let mut weights = vec![Vec::new(); task.problem.net.transition_count()];
        for (number, &atom) in atoms.iter().enumerate() {
            let mut step = (0, 0);
            for &(t, weight) in &atom.terms {
                weights[t].push((number, weight));
                step = (step.0.min(weight.into()), step.1.max(weight.into()));
            }
            comparisons.push(Comparison { atom: atom.clone(), step });
        }
        let tuning = task.tuning();
        let required = if tuning.lookahead && task.problem.has_bound() { shape.required() } else { Vec::new() };
        let lookaheads = Lookahead::all(
            required.into_iter().map(|number| (number, atoms[number])),
            routes,
            bound,
            tuning.most_lookahead_steps,
        );
        Self { shape, comparisons, weights, lookaheads, has_bound: task.problem.has_bound(), horizon }
    }

    pub fn len(&self) -> usize {
        self.comparisons.len()
    }

    pub fn add(&self, sums: &mut [i128], transition: u32, times: u32) {
        for &(number, weight) in &self.weights[transition as usize] {
            sums[number] += i128::from(weight) * i128::from(times);
        }
    }

    /// Whether a smaller vector always keeps the comparison if a larger one does.
    pub fn is_upper_limit(&self, number: usize) -> bool {
        let Comparison { atom, step } = &self.comparisons[number];
        atom.relation == Relation::Le && step.0 == 0
    }

    /// Replaces the sums that no longer matter, and says what becomes of the prefix.
    #[inline]
    pub fn judge(&self, sums: &mut [i128], state: usize, steps_left: usize) -> Fate {
        for (sum, Comparison { atom, step }) in sums.iter_mut().zip(&self.comparisons) {
            let least = *sum + step.0 * steps_left as i128;
            let most = *sum + step.1 * steps_left as i128;
            if !atom.admits_any(least, most) {
                let more_steps_could_help = if *sum > atom.constant { step.0 < 0 } else { step.1 > 0 };
                if more_steps_could_help {
                    self.horizon.cut_by_length(0);
                }
                *sum = MISSED;
            } else if atom.relation == Relation::Le && most <= atom.constant && (self.has_bound || step.1 == 0) {
                // Past K this lets more prefixes through, so a proof that there is none still holds.
                *sum = MET;
            }
        }
        if !self.shape.holds(&|number| sums[number] != MISSED) {
            return Fate::Dropped;
        } else if !self.lookaheads.iter().all(|(number, lookahead)| lookahead.allows(sums[*number], state, steps_left))
        {
            self.horizon.cut_by_length(0);
            return Fate::Dropped;
        }
        let holds = self.shape.holds(&|number| self.comparisons[number].atom.admits(sums[number]));
        if holds { Fate::KeepsCounts } else { Fate::Pending }
    }

    pub fn bytes(&self) -> usize {
        self.lookaheads.iter().map(|(_, lookahead)| lookahead.bytes()).sum()
    }
}
