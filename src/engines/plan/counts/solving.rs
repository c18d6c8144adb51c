//! What HiGHS suggests for a program, in floating point.

use super::program::Program;
use crate::control::tuning::microseconds;
use crate::engines::interface::sink::Sink;
use crate::engines::interface::work::count;
use crate::solvers::highs::{Draft, FROM_ZERO, Model, Solution, Status};

pub enum Relaxed {
    Optimal { values: Vec<f64>, duals: Vec<f64> },
    Infeasible { ray: Vec<f64> },
    Unknown,
}

pub struct Solver<'a> {
    sink: &'a Sink,
}

impl<'a> Solver<'a> {
    pub fn new(sink: &'a Sink) -> Self {
        Self { sink }
    }

    /// With fractions allowed.
    pub fn relaxed(&self, program: &Program) -> Relaxed {
        match self.run(program, false) {
            Some((model, Status::Optimal)) => {
                let Solution { columns, duals, .. } = model.solution();
                Relaxed::Optimal { values: columns, duals }
            }
            Some((mut model, Status::Infeasible)) => Relaxed::Infeasible { ray: model.dual_ray() },
            _ => Relaxed::Unknown,
        }
    }

    /// The best whole values that it finds in a short while.
    pub fn in_integers(&self, program: &Program) -> Option<Vec<f64>> {
        let solution = self.run(program, true)?.0.solution();
        solution.cost.is_finite().then_some(solution.columns)
    }

    fn run(&self, program: &Program, in_integers: bool) -> Option<(Model<'a>, Status)> {
        let mut draft = Draft::default();
        for &cost in &program.costs {
            let column = draft.add_column(cost as f64, FROM_ZERO, []);
            if in_integers {
                draft.make_integer(column);
            }
        }
        for row in &program.rows {
            let least = row.least.map_or(f64::NEG_INFINITY, |least| least as f64);
            let most = row.most.map_or(f64::INFINITY, |most| most as f64);
            draft.add_row(least..=most, row.terms.iter().map(|&(column, weight)| (column, weight as f64)));
        }
        let mut model = Model::new(draft).ok()?;
        if in_integers {
            model.set(c"mip_rel_gap", 0).ok()?;
            model.set(c"time_limit", microseconds(self.sink.tuning.integer_patience).as_secs_f64()).ok()?;
        }
        count(&self.sink.work.solver_calls, 1);
        model.stop_with(&self.sink.control.budget);
        let status = model.run();
        Some((model, status))
    }
}
