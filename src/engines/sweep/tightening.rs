//! Narrowing an equation's ranges with HiGHS.
//!
//! Each LP pushes some variables as far as they go, and starts from the basis of the last. Its dual values are rounded and
//! used as multipliers of the rows, which the equation adds up in integers. So nothing that HiGHS says is believed.

use crate::control::{Halt, ticks};
use crate::engines::interface::sink::Sink;
use crate::linear::equation::{COST, Equation, Infeasible, LENGTH, Range, Row};
use crate::linear::program::{self, Interval, Program};
use crate::solvers::highs::{Model, Setting, Status};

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
    /// An optimum has broken a row that was left out.
    PastLimit,
    Halted(Halt),
}

impl From<Infeasible> for Ending {
    fn from(_: Infeasible) -> Self {
        Self::Infeasible
    }
}

/// Also drops the equations that turn out to have no solution.
pub fn tighten(equations: &mut Vec<Equation>, depth: Depth, sink: &Sink) -> Result<(), Halt> {
    for mut equation in std::mem::take(equations) {
        let mut attempt = |first_row| Lp::new(&mut equation, first_row, sink)?.tighten(depth);
        // The rows of the length and the cost are dense, which makes each LP several times slower. Often the others imply them.
        let ending = match attempt(COST + 1) {
            Err(Ending::PastLimit) => attempt(LENGTH),
            ending => ending,
        };
        match ending {
            Ok(()) | Err(Ending::GaveUp | Ending::PastLimit) => {
                if equation.simplify().is_ok() {
                    equations.push(equation);
                }
            }
            Err(Ending::Infeasible) => {}
            Err(Ending::Halted(halt)) => return Err(halt),
        }
    }
    Ok(())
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
    fn new(equation: &'a mut Equation, first_row: usize, sink: &'a Sink) -> Result<Self, Ending> {
        let columns = Vec::from_iter(equation.rows[LENGTH].terms.iter().map(|term| term.0));
        let rows = Vec::from_iter((first_row..equation.rows.len()).filter(|&row| !equation.rows[row].terms.is_empty()));
        let size: usize = equation.rows.iter().map(|row| row.terms.len()).sum();
        if columns.is_empty() || size > sink.tuning.most_lp_size || !sink.tuning.tightens_by_lp {
            return Err(Ending::GaveUp);
        }
        ticks::spend(200_000 + 300 * size);
        let interval = |range: Range, constant: i64| Interval {
            least: Some((range.least - constant).into()),
            most: Some((range.most - constant).into()),
        };
        let mut program = Program::default();
        let mut column_of = vec![0; equation.variable_of_row(0)];
        for &t in &columns {
            column_of[t] = program.columns.len();
            program.columns.push((0, interval(equation.ranges[t], 0)));
        }
        for &number in &rows {
            let Row { terms, constant } = &equation.rows[number];
            let terms = terms.iter().map(|&(t, weight)| (column_of[t], weight.into())).collect();
            program.rows.push(program::Row { terms, sum: interval(equation.range_of_row(number), *constant) });
        }
        let mut model = program.load(false).map_err(|_| Ending::GaveUp)?;
        model.set(c"presolve", Setting::Word(c"off")).map_err(Ending::Halted)?;
        // It then takes the primal method where only the costs have changed.
        model.set(c"simplex_strategy", Setting::Whole(0)).map_err(Ending::Halted)?;
        model
            .set(c"simplex_iteration_limit", Setting::Whole(sink.tuning.most_lp_iterations))
            .map_err(Ending::Halted)?;
        model.stop_with(&sink.control.budget);
        let most_seen = vec![f64::NEG_INFINITY; equation.ranges.len()];
        Ok(Self { equation, sink, model, columns, rows, most_seen, started: ticks::now() })
    }

    fn tighten(&mut self, depth: Depth) -> Result<(), Ending> {
        let rows = self.rows.iter().filter(|&&row| row > COST).map(|&row| self.equation.variable_of_row(row));
        let mut variables = Vec::from_iter(self.columns.iter().copied().chain(rows));
        match depth {
            Depth::Limits => {
                for row in [COST, LENGTH] {
                    if !self.equation.rows[row].terms.is_empty() {
                        self.push(&[self.equation.variable_of_row(row)], -1.0)?;
                    }
                }
            }
            // Each round shows some to be above their least. Once one shows none, its duals prove that of all the rest.
            Depth::Zeros => loop {
                self.push_within_limits(&variables)?;
                let before = variables.len();
                let ranges = &self.equation.ranges;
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
                        self.push_within_limits(&[variable])?;
                    }
                }
            }
        }
        Ok(())
    }

    fn push_within_limits(&mut self, variables: &[usize]) -> Result<(), Ending> {
        let counts = self.push(variables, 1.0)?;
        for number in [LENGTH, COST] {
            let Row { terms, constant } = &self.equation.rows[number];
            let sum: f64 = terms.iter().map(|&(t, weight)| weight as f64 * counts[t]).sum();
            if sum > (self.equation.range_of_row(number).most - constant) as f64 + 0.5
                && self.rows.first() != Some(&LENGTH)
            {
                return Err(Ending::PastLimit);
            }
        }
        Ok(())
    }

    /// Makes the sum of the variables, times `sign`, as large as it can be. Gives the optimum's counts.
    fn push(&mut self, variables: &[usize], sign: f64) -> Result<Vec<f64>, Ending> {
        self.sink.checkpoint().map_err(Ending::Halted)?;
        if ticks::since(self.started) > self.sink.tuning.most_tightening_work {
            return Err(Ending::GaveUp);
        }
        // By variable. The cost of a row's sum is passed on to its columns.
        let mut costs = vec![0.0; self.most_seen.len()];
        let first_row = self.equation.variable_of_row(0);
        for &variable in variables {
            costs[variable] -= sign;
            if let Some(row) = variable.checked_sub(first_row) {
                for &(t, weight) in &self.equation.rows[row].terms {
                    costs[t] -= sign * weight as f64;
                }
            }
        }
        self.model.set_costs(&Vec::from_iter(self.columns.iter().map(|&t| costs[t])));
        match self.model.run() {
            Status::Optimal => {}
            Status::Infeasible => {
                let ray = self.model.dual_ray();
                self.narrow_by(vec![0.0; self.equation.rows.len()], ray)?;
                return Err(Ending::GaveUp);
            }
            _ => return Err(Ending::GaveUp),
        }
        let solution = self.model.solution();
        let mut counts = vec![0.0; first_row];
        for (&t, value) in self.columns.iter().zip(solution.columns) {
            counts[t] = value;
            self.most_seen[t] = self.most_seen[t].max(value);
        }
        for (&row, sum) in self.rows.iter().zip(solution.rows) {
            let seen = &mut self.most_seen[first_row + row];
            *seen = seen.max(sum + self.equation.rows[row].constant as f64);
        }
        self.narrow_by(costs[first_row..].iter().map(|cost| -cost).collect(), solution.duals)?;
        Ok(counts)
    }

    /// `multipliers` are by row of the equation, and `duals`, which are added to them, by row of the LP.
    fn narrow_by(&mut self, mut multipliers: Vec<f64>, duals: Vec<f64>) -> Result<(), Infeasible> {
        for (&row, dual) in self.rows.iter().zip(duals) {
            multipliers[row] += dual;
        }
        self.equation.narrow_by_sum(multipliers)
    }
}
