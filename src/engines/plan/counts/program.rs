//! The state equation as a linear program over the counts alone, and the exact check of a bound on it.
//!
//! Every plan gives a solution of the program: its counts, leg by leg between ordered waypoints. Any multiples
//! of the rows, added up, give an inequality that every solution keeps. If that takes no more of any column than
//! the column costs, its constant bounds the cost. So wrong multipliers can only give a weak bound, or none.

use crate::engines::interface::task::Task;
use crate::linear::potential::{SCALE, Stop};
use crate::model::{Atom, Counts, Formula, Predicate, Relation, Start, limits};
use crate::structure::siphons::Largest;

/// How far from a whole number a suggested count may be.
const TOLERANCE: f64 = 1e-6;

pub struct Row {
    /// `(column, weight)`.
    pub terms: Vec<(usize, i128)>,
    pub least: Option<i128>,
    pub most: Option<i128>,
}

/// A column for each leg and each live transition. None is negative.
pub struct Program {
    pub costs: Vec<i64>,
    pub rows: Vec<Row>,
    live: Vec<usize>,
    transitions: usize,
    legs: usize,
    /// What all columns add up to at most, where there is a bound.
    most_firings: Option<i128>,
}

impl Program {
    /// The way from `start` to `end`, which is a part of the target. `None` if it has no column, or is too large.
    pub fn new(task: &Task, start: &Start, end: &Formula) -> Option<Self> {
        let (problem, net, most_size) = (&*task.problem, task.problem.net(), task.options.tuning.most_program_size);
        let mut ahead: Vec<usize> = problem.awaited(start.progress).collect();
        if problem.ordered {
            ahead = (start.progress as usize..problem.waypoints.len()).collect();
        }
        // Leaving waypoints out only weakens the bound.
        if (!problem.ordered && ahead.len() > 1) || (ahead.len() + 1).pow(2).saturating_mul(net.size()) > most_size {
            ahead.clear();
        }
        let empty = Largest::never_marked(net, std::slice::from_ref(&start.marking));
        let live: Vec<usize> = (0..net.transition_count()).filter(|&t| empty.holding_up(t).is_none()).collect();
        if live.is_empty() || net.size() > most_size {
            return None;
        }
        let legs = ahead.len() + 1;
        let mut program = Self {
            costs: Vec::from_iter(live.iter().map(|&t| problem.costs[t])).repeat(legs),
            rows: Vec::new(),
            live,
            transitions: net.transition_count(),
            legs,
            most_firings: (!task.problem.is_unbounded).then(|| problem.bound as i128 - problem.after.len() as i128),
        };
        let (incidence, always) = (net.incidence_rows(), Predicate::conjunction(&problem.always));
        let stops = ahead.iter().map(|&w| problem.waypoints[w].formula()).chain([end.clone()]);
        for (leg, formula) in stops.enumerate() {
            let stop = Stop::new(formula.required_atoms().chain(always.required_atoms()), net.place_count());
            program.add_stop(&stop, leg + 1, &start.marking, &incidence);
            if leg + 1 < legs {
                let own = leg * program.live.len()..(leg + 1) * program.live.len();
                program.rows.push(Row { terms: own.map(|column| (column, 1)).collect(), least: Some(1), most: None });
            }
        }
        let fired = Counts::of_sequence(&problem.after).dense(net.transition_count());
        for atom in problem.count_constraints().required_atoms() {
            program.add_atom(atom, atom.terms.iter().map(|&(t, weight)| (t, weight.into())), atom.sum(&fired), legs);
        }
        // Without costs the length is the objective, and this row would only slow the solver.
        if let Some(most) = program.most_firings.filter(|_| problem.has_costs()) {
            let terms = (0..program.costs.len()).map(|column| (column, 1)).collect();
            program.rows.push(Row { terms, least: None, most: Some(most) });
        }
        Some(program)
    }

    /// The marking after so many legs lies in the stop.
    fn add_stop(&mut self, stop: &Stop, legs: usize, start: &[i64], incidence: &[Vec<(usize, i64)>]) {
        for (place, changes) in incidence.iter().enumerate() {
            let terms = self.columns(changes.iter().map(|&(t, change)| (t, change.into())), legs);
            let from_start = |tokens: i64| i128::from(tokens) - i128::from(start[place]);
            self.rows.push(Row {
                terms,
                least: Some(from_start(stop.least[place])),
                most: stop.most[place].map(from_start),
            });
        }
        for atom in &stop.atoms {
            self.add_atom(atom, atom.changes(incidence).into_iter(), atom.sum(start), legs);
        }
    }

    fn add_atom(&mut self, atom: &Atom, changes: impl Iterator<Item = (usize, i128)>, at_start: i128, legs: usize) {
        let (terms, Some(most)) = (self.columns(changes, legs), atom.constant.checked_sub(at_start)) else { return };
        self.rows.push(Row { terms, least: (atom.relation == Relation::Eq).then_some(most), most: Some(most) });
    }

    /// Weights by transition as weights by column, for the first so many legs.
    fn columns(&self, weights: impl Iterator<Item = (usize, i128)>, legs: usize) -> Vec<(usize, i128)> {
        let mut terms = Vec::new();
        for (t, weight) in weights {
            if let Ok(column) = self.live.binary_search(&t) {
                terms.extend((0..legs).map(|leg| (leg * self.live.len() + column, weight)));
            }
        }
        terms
    }

    /// The counts of each leg, if the values are whole and not more than any plan has.
    pub fn legs(&self, values: &[f64]) -> Option<Vec<Counts>> {
        let is_whole = values.iter().all(|value| (value - value.round()).abs() < TOLERANCE);
        if !is_whole || values.iter().sum::<f64>() > limits::BOUND as f64 {
            return None;
        }
        let mut legs = Vec::with_capacity(self.legs);
        for leg in values.chunks(self.live.len()) {
            let mut counts = vec![0; self.transitions];
            self.live.iter().zip(leg).for_each(|(&t, value)| counts[t] = value.round() as u32);
            legs.push(Counts::of_dense(counts));
        }
        Some(legs)
    }

    /// What every solution costs at least, going by a multiplier for each row.
    pub fn bound(&self, multipliers: &[f64]) -> Option<i64> {
        let (taken, mut constant) = self.combined(multipliers)?;
        // Rounding may take a little too much of a column. The whole sum is then scaled down to fit.
        let (mut numerator, mut denominator, mut most_of_free) = (1, i128::from(SCALE), 0);
        for (&cost, &taken) in self.costs.iter().zip(&taken) {
            if cost == 0 {
                most_of_free = most_of_free.max(taken);
            } else if taken.checked_mul(numerator)? > i128::from(cost).checked_mul(denominator)? {
                (numerator, denominator) = (cost.into(), taken);
            }
        }
        constant = constant.checked_sub(self.allowance(most_of_free)?)?;
        let bound = constant.max(0).checked_mul(numerator)?.unsigned_abs().div_ceil(denominator.unsigned_abs());
        Some(bound.min(limits::NUMBER as u128 + 1) as i64)
    }

    /// Whether the multipliers, or their negatives, show that there is no solution.
    pub fn is_refuted_by(&self, multipliers: &[f64]) -> bool {
        let refutes = |sign: f64| {
            let (taken, constant) = self.combined(&Vec::from_iter(multipliers.iter().map(|it| it * sign)))?;
            Some(constant > self.allowance(taken.into_iter().fold(0, i128::max))?)
        };
        [1.0, -1.0].into_iter().any(|sign| refutes(sign) == Some(true))
    }

    /// The most that columns add to a sum which takes at most `each` of them.
    fn allowance(&self, each: i128) -> Option<i128> {
        if each == 0 { Some(0) } else { self.most_firings?.max(0).checked_mul(each) }
    }

    /// Weights by column, and a constant that their sum is at least, both times [`SCALE`].
    fn combined(&self, multipliers: &[f64]) -> Option<(Vec<i128>, i128)> {
        let (mut taken, mut constant) = (vec![0i128; self.costs.len()], 0i128);
        for (row, multiplier) in self.rows.iter().zip(multipliers) {
            let multiplier = (multiplier * SCALE as f64).round() as i128;
            let Some(side) = (if multiplier > 0 { row.least } else { row.most }) else { continue };
            constant = constant.checked_add(multiplier.checked_mul(side)?)?;
            for &(column, weight) in &row.terms {
                taken[column] = taken[column].checked_add(multiplier.checked_mul(weight)?)?;
            }
        }
        Some((taken, constant))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Net, Options, Problem};

    #[test]
    fn wrong_multipliers_give_no_wrong_bound() {
        let net = Net::builder().place("a", 3).place("b", 0).place("c", 0).transition("ab", [("a", 1)], [("b", 1)]);
        let net = net.transition("bc", [("b", 1)], [("c", 1)]).transition("ac", [("a", 1)], [("c", 1)]);
        let question = r#"{"bound": 4, "target": "c = 3", "costs": [0, 2, 5]}"#;
        let task = Task::new(Problem::from_json(net.build().unwrap(), question).unwrap(), &Options::new());
        let start = Start { source: 0, marking: vec![3, 0, 0], progress: 0 };
        let program = Program::new(&task, &start, &task.problem.target.formula()).unwrap();
        let (mut random, mut best) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..300_000 {
            let multipliers = Vec::from_iter(program.rows.iter().map(|_| f64::from(random.i8(-9..=9))));
            best = best.max(program.bound(&multipliers).unwrap());
            assert!(!program.is_refuted_by(&multipliers));
        }
        // The bound leaves room for only one token to take the cheap way.
        assert_eq!(best, 12);
    }
}
