//! The state equation for a plan, and what an inequality of it says of the cost.
//!
//! Every plan gives a solution of the program: its counts, leg by leg between ordered waypoints. If an inequality takes no
//! more of any column than the column costs, its constant bounds the cost.

use crate::engines::interface::task::Task;
use crate::linear::legs::{Legs, Stop, sums_of};
use crate::linear::program::{Inequality, Interval, Program, Row, SCALE};
use crate::model::{Counts, Formula, Predicate, Problem, Start, limits};
use crate::structure::siphons::Largest;

/// How far from a whole number a suggested count may be.
const TOLERANCE: f64 = 1e-6;

pub struct PlanProgram {
    legs: Legs,
    transitions: usize,
    /// What all columns add up to at most, where there is a bound.
    most_firings: Option<i128>,
}

impl PlanProgram {
    /// The way from `start` to `end`, which is a part of the target. `None` if it has no column, or is too large.
    pub fn new(task: &Task, start: &Start, end: &Formula) -> Option<Self> {
        let problem = &*task.problem;
        let net = problem.net();
        let most_size = task.tuning().most_program_size;
        let empty = Largest::never_marked(net, std::slice::from_ref(&start.marking));
        let price = |t: usize| if empty.holding_up(t).is_none() { Some(problem.costs[t]) } else { None };
        let prices = Vec::from_iter((0..net.transition_count()).map(price));
        if prices.iter().all(Option::is_none) || net.size() > most_size {
            return None;
        }
        let always = Predicate::conjunction(&problem.always);
        let stop = |formula: &Formula| Stop::new(formula.required_atoms().chain(always.required_atoms()), net);
        let mut stops = Vec::from_iter(
            waypoints_ahead(problem, start, most_size).into_iter().map(|w| stop(&problem.waypoints[w].formula())),
        );
        stops.push(stop(end));
        let mut legs = Legs::new(net, &prices, &stops, None);
        legs.start_from(&start.marking);

        // A waypoint is met only after a firing.
        for leg in 0..stops.len() - 1 {
            let terms = (leg * legs.width..(leg + 1) * legs.width).map(|column| (column, 1)).collect();
            legs.program.rows.push(Row { terms, sum: Interval { least: Some(1), most: None } });
        }
        let fired = Counts::of_sequence(&problem.after).dense(net.transition_count());
        for atom in problem.count_constraints().required_atoms() {
            let term = |&(t, weight): &(usize, i64)| Some((legs.live.binary_search(&t).ok()?, weight.into()));
            let terms = Vec::from_iter(atom.terms.iter().filter_map(term));
            legs.add_row(&terms, stops.len(), sums_of(atom, atom.sum(&fired)));
        }
        let most_firings =
            if problem.is_unbounded { None } else { Some(problem.bound as i128 - problem.after.len() as i128) };
        // Without costs the length is the objective, and this row would only slow the solver.
        if most_firings.is_some() && problem.has_costs() {
            let terms = Vec::from_iter((0..legs.width).map(|column| (column, 1)));
            legs.add_row(&terms, stops.len(), Interval { least: None, most: most_firings });
        }
        Some(Self { legs, transitions: net.transition_count(), most_firings })
    }

    pub fn program(&self) -> &Program {
        &self.legs.program
    }

    /// The counts of each leg, if the values are whole and not more than any plan has.
    pub fn legs(&self, values: &[f64]) -> Option<Vec<Counts>> {
        let is_whole = values.iter().all(|value| (value - value.round()).abs() < TOLERANCE);
        if !is_whole || values.iter().sum::<f64>() > limits::BOUND as f64 {
            return None;
        }
        let mut legs = Vec::new();
        for leg in values.chunks(self.legs.live.len()) {
            let mut counts = vec![0; self.transitions];
            for (&t, value) in self.legs.live.iter().zip(leg) {
                counts[t] = value.round() as u32;
            }
            legs.push(Counts::of_dense(counts));
        }
        Some(legs)
    }

    /// What every solution costs at least, going by a multiplier for each row.
    pub fn bound(&self, multipliers: &[f64]) -> Option<i64> {
        let Inequality { weights, mut constant, .. } = self.program().inequality(multipliers.iter().copied())?;
        // Rounding may take a little too much of a column. The whole sum is then scaled down to fit.
        let mut numerator = 1;
        let mut denominator = i128::from(SCALE);
        let mut most_of_free = 0;
        for (&(cost, _), &taken) in self.program().columns.iter().zip(&weights) {
            if cost == 0 {
                most_of_free = most_of_free.max(taken);
            } else if taken.checked_mul(numerator)? > i128::from(cost).checked_mul(denominator)? {
                numerator = cost.into();
                denominator = taken;
            }
        }
        constant = constant.checked_sub(self.allowance(most_of_free)?)?;
        let bound = constant.max(0).checked_mul(numerator)?.unsigned_abs().div_ceil(denominator.unsigned_abs());
        Some(bound.min(limits::NUMBER as u128 + 1) as i64)
    }

    /// Whether the multipliers, or their negatives, show that there is no solution.
    pub fn is_refuted_by(&self, multipliers: &[f64]) -> bool {
        let refutes = |sign: f64| {
            let Inequality { weights, constant, .. } =
                self.program().inequality(multipliers.iter().map(|it| it * sign))?;
            Some(constant > self.allowance(weights.into_iter().fold(0, i128::max))?)
        };
        [1.0, -1.0].into_iter().any(|sign| refutes(sign) == Some(true))
    }

    /// The most that columns add to a sum which takes at most `each` of them.
    fn allowance(&self, each: i128) -> Option<i128> {
        if each == 0 { Some(0) } else { self.most_firings?.max(0).checked_mul(each) }
    }
}

/// Those that get a stop, in order. Leaving any out only weakens the bound.
fn waypoints_ahead(problem: &Problem, start: &Start, most_size: usize) -> Vec<usize> {
    let mut ahead: Vec<usize> = problem.awaited(start.progress).collect();
    if problem.ordered {
        ahead = (start.progress as usize..problem.waypoints.len()).collect();
    }
    let is_too_large = (ahead.len() + 1).pow(2).saturating_mul(problem.net.size()) > most_size;
    if is_too_large || (!problem.ordered && ahead.len() > 1) { Vec::new() } else { ahead }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Net, Options};

    #[test]
    fn wrong_multipliers_give_no_wrong_bound() {
        let net = Net::builder().place("a", 3).place("b", 0).place("c", 0).transition("ab", [("a", 1)], [("b", 1)]);
        let net = net.transition("bc", [("b", 1)], [("c", 1)]).transition("ac", [("a", 1)], [("c", 1)]);
        let question = r#"{"bound": 4, "target": "c = 3", "costs": [0, 2, 5]}"#;
        let task = Task::new(Problem::from_json(net.build().unwrap(), question).unwrap(), &Options::new());
        let start = Start { source: 0, marking: vec![3, 0, 0], progress: 0 };
        let program = PlanProgram::new(&task, &start, &task.problem.target.formula()).unwrap();
        let mut random = fastrand::Rng::with_seed(1);
        let mut best = 0;
        for _ in 0..300_000 {
            let multipliers = Vec::from_iter(program.program().rows.iter().map(|_| f64::from(random.i8(-9..=9))));
            best = best.max(program.bound(&multipliers).unwrap());
            assert!(!program.is_refuted_by(&multipliers));
        }
        // The bound leaves room for only one token to take the cheap way.
        assert_eq!(best, 12);
    }
}
