//! Narrowing an equation's ranges with HiGHS.
//!
//! Each LP pushes some variables as far as they go, and starts from the basis of the last. Its dual values are rounded and
//! used as multipliers of the rows, which the equation adds up in integers. So nothing that HiGHS says is believed.

use super::super::highs::{Bounds, Draft, Model, Status};
use super::super::search::graph::bounds::potential::SCALE;
use crate::analysis::equation::{COST, Equation, Infeasible, LENGTH};
use crate::analysis::ticks;
use crate::engine::interface::sink::Sink;
use crate::engine::interface::task::Halt;

/// A value is taken to have reached a bound if it is this near.
const TOLERANCE: f64 = 1e-6;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// The least length and cost, which show what their limits cannot afford.
    Limits,
    /// The variables that cannot leave the least of their range: transitions that no solution fires, and places that end empty.
    Zeros,
    /// The most of each variable, at an LP each.
    Each,
}

enum Ending {
    Infeasible,
    /// What has been found so far stands.
    GaveUp,
    Halted(Halt),
}

impl From<Infeasible> for Ending {
    fn from(_: Infeasible) -> Self {
        Self::Infeasible
    }
}

/// `None` if it has no solution.
pub fn tightened(mut equation: Equation, depth: Depth, sink: &Sink) -> Result<Option<Equation>, Halt> {
    match Lp::new(&mut equation, sink).and_then(|mut lp| lp.tighten(depth)) {
        Ok(()) | Err(Ending::GaveUp) => Ok(equation.simplify().is_ok().then_some(equation)),
        Err(Ending::Infeasible) => Ok(None),
        Err(Ending::Halted(halt)) => Err(halt),
    }
}

struct Lp<'a> {
    equation: &'a mut Equation,
    sink: &'a Sink,
    model: Model<'a>,
    /// The transition of each column, and the equation's row for each row.
    columns: Vec<usize>,
    rows: Vec<usize>,
    /// By variable, the most that it has been in an optimum.
    most_seen: Vec<f64>,
    started: usize,
}

impl<'a> Lp<'a> {
    fn new(equation: &'a mut Equation, sink: &'a Sink) -> Result<Self, Ending> {
        let columns = Vec::from_iter(equation.rows[LENGTH].terms.iter().map(|term| term.0));
        let rows = Vec::from_iter((0..equation.rows.len()).filter(|&row| !equation.rows[row].terms.is_empty()));
        let size: usize = equation.rows.iter().map(|row| row.terms.len()).sum();
        if columns.is_empty() || size > sink.tuning.most_lp_size || !sink.tuning.tightens_by_lp {
            return Err(Ending::GaveUp);
        }
        ticks::spend(200_000 + 300 * size);
        let (mut draft, mut column_of) = (Draft::default(), vec![0; equation.variable_of_row(0)]);
        columns.iter().for_each(|&t| column_of[t] = draft.add_column(0.0, 0.0..=0.0, []));
        for &row in &rows {
            draft.add_row(0.0..=0.0, equation.rows[row].terms.iter().map(|&(t, weight)| (column_of[t], weight as f64)));
        }
        let mut model = Model::new(draft).map_err(Ending::Halted)?;
        model.set(c"presolve", "off").map_err(Ending::Halted)?;
        // It then takes the primal method where only the costs have changed.
        model.set(c"simplex_strategy", 0).map_err(Ending::Halted)?;
        model.set(c"simplex_iteration_limit", sink.tuning.most_lp_iterations).map_err(Ending::Halted)?;
        model.stop_with(&sink.control);
        let most_seen = vec![f64::NEG_INFINITY; equation.ranges.len()];
        let mut lp = Self { equation, sink, model, columns, rows, most_seen, started: ticks::now() };
        lp.pass_ranges_on();
        Ok(lp)
    }

    fn tighten(&mut self, depth: Depth) -> Result<(), Ending> {
        let rows = self.rows.iter().filter(|&&row| row > COST).map(|&row| self.equation.variable_of_row(row));
        let mut variables = Vec::from_iter(self.columns.iter().copied().chain(rows));
        match depth {
            Depth::Limits => {
                for row in [COST, LENGTH] {
                    if self.rows.contains(&row) {
                        self.push(&[self.equation.variable_of_row(row)], -1.0)?;
                    }
                }
            }
            // Each round shows some to be above their least. Once one shows none, its duals prove that of all the rest.
            Depth::Zeros => loop {
                self.push(&variables, 1.0)?;
                let (before, ranges) = (variables.len(), &self.equation.ranges);
                variables
                    .retain(|&it| ranges[it].is_open() && self.most_seen[it] < ranges[it].least as f64 + TOLERANCE);
                if variables.is_empty() || variables.len() == before {
                    break;
                }
            },
            Depth::Each => {
                for variable in variables {
                    let range = self.equation.ranges[variable];
                    if range.is_open() && self.most_seen[variable] < range.most as f64 - TOLERANCE {
                        self.push(&[variable], 1.0)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Makes the sum of the variables, times `sign`, as large as it can be.
    fn push(&mut self, variables: &[usize], sign: f64) -> Result<(), Ending> {
        self.sink.checkpoint().map_err(Ending::Halted)?;
        if ticks::since(self.started) > self.sink.tuning.most_tightening_work {
            return Err(Ending::GaveUp);
        }
        // By variable. The cost of a row's sum is passed on to its columns.
        let (mut costs, first_row) = (vec![0.0; self.most_seen.len()], self.equation.variable_of_row(0));
        for &variable in variables {
            costs[variable] -= sign;
            if let Some(row) = variable.checked_sub(first_row) {
                self.equation.rows[row].terms.iter().for_each(|&(t, weight)| costs[t] -= sign * weight as f64);
            }
        }
        self.model.set_costs(&Vec::from_iter(self.columns.iter().map(|&t| costs[t])));
        match self.model.run() {
            Status::Optimal => {}
            Status::Infeasible => {
                let ray = self.model.dual_ray();
                return self.narrow_by(ray).and(Err(Ending::GaveUp));
            }
            _ => return Err(Ending::GaveUp),
        }
        let mut solution = self.model.solution();
        for (&t, value) in self.columns.iter().zip(solution.columns) {
            self.most_seen[t] = self.most_seen[t].max(value);
        }
        for ((&row, sum), dual) in self.rows.iter().zip(solution.rows).zip(&mut solution.duals) {
            let seen = &mut self.most_seen[first_row + row];
            *seen = seen.max(sum + self.equation.rows[row].constant as f64);
            *dual -= costs[first_row + row];
        }
        self.narrow_by(solution.duals)
    }

    fn narrow_by(&mut self, multipliers: Vec<f64>) -> Result<(), Ending> {
        let rounded = multipliers.into_iter().map(|multiplier| (multiplier * SCALE as f64).round() as i64);
        let multipliers = Vec::from_iter(self.rows.iter().copied().zip(rounded).filter(|it| it.1 != 0));
        if self.equation.narrow_by_sum(&multipliers)? {
            self.equation.propagate()?;
            self.pass_ranges_on();
        }
        Ok(())
    }

    fn pass_ranges_on(&mut self) {
        let equation = &*self.equation;
        let bounds = |variable: usize, constant: i64| {
            (equation.ranges[variable].least - constant) as f64..=(equation.ranges[variable].most - constant) as f64
        };
        self.model.set_column_bounds(&Bounds::from_iter(self.columns.iter().map(|&t| bounds(t, 0))));
        let rows = self.rows.iter().map(|&row| bounds(equation.variable_of_row(row), equation.rows[row].constant));
        self.model.set_row_bounds(&Bounds::from_iter(rows));
    }
}
