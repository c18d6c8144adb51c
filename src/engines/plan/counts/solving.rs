//! What HiGHS suggests for a program, in floating point.

use super::program::PlanProgram;
use crate::control::tuning::microseconds;
use crate::engines::interface::sink::Sink;
use crate::engines::interface::work::count;
use crate::solvers::highs::{Model, Setting, Solution, Status};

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
    pub fn relaxed(&self, program: &PlanProgram) -> Relaxed {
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
    pub fn in_integers(&self, program: &PlanProgram) -> Option<Vec<f64>> {
        let solution = self.run(program, true)?.0.solution();
        if solution.cost.is_finite() { Some(solution.columns) } else { None }
    }

    fn run(&self, program: &PlanProgram, in_integers: bool) -> Option<(Model<'a>, Status)> {
        let mut model = program.program().load(in_integers).ok()?;
        if in_integers {
            model.set(c"mip_rel_gap", Setting::Real(0.0)).ok()?;
            model
                .set(c"time_limit", Setting::Real(microseconds(self.sink.tuning.integer_patience).as_secs_f64()))
                .ok()?;
        }
        count(&self.sink.work.solver_calls, 1);
        model.stop_with(&self.sink.control.budget);
        let status = model.run();
        Some((model, status))
    }
}
