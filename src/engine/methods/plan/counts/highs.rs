//! What HiGHS suggests for a program, in floating point.

use highs::{Model, RowProblem, Sense};

use super::program::Program;
use crate::analysis::tuning::microseconds;
use crate::engine::interface::sink::Sink;
use crate::engine::interface::work::count;
use crate::engine::methods::ilp::stop_with;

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
        let Some(mut model) = self.run(program, false) else { return Relaxed::Unknown };
        let (highs, none) = (model.as_mut_ptr(), std::ptr::null_mut());
        let (mut values, mut duals, mut has_ray) = (vec![0.0; program.costs.len()], vec![0.0; program.rows.len()], 0);
        // SAFETY: the model is alive, each array has an entry for every column or row, and HiGHS passes over null ones.
        unsafe {
            match highs_sys::Highs_getModelStatus(highs) {
                highs_sys::kHighsModelStatusOptimal => {
                    highs_sys::Highs_getSolution(highs, values.as_mut_ptr(), none, none, duals.as_mut_ptr());
                    Relaxed::Optimal { values, duals }
                }
                highs_sys::kHighsModelStatusInfeasible => {
                    highs_sys::Highs_getDualRay(highs, &mut has_ray, duals.as_mut_ptr());
                    Relaxed::Infeasible { ray: duals }
                }
                _ => Relaxed::Unknown,
            }
        }
    }

    /// The best whole values that it finds in a short while.
    pub fn in_integers(&self, program: &Program) -> Option<Vec<f64>> {
        let mut model = self.run(program, true)?;
        let (highs, none, mut values) = (model.as_mut_ptr(), std::ptr::null_mut(), vec![0.0; program.costs.len()]);
        // SAFETY: as above.
        unsafe {
            highs_sys::Highs_getSolution(highs, values.as_mut_ptr(), none, none, none);
            highs_sys::Highs_getObjectiveValue(highs).is_finite().then_some(values)
        }
    }

    fn run(&self, program: &Program, in_integers: bool) -> Option<Model> {
        let mut problem = RowProblem::default();
        let add = |&cost: &i64| problem.add_column_with_integrality(cost as f64, 0.., in_integers);
        let columns: Vec<_> = program.costs.iter().map(add).collect();
        for row in &program.rows {
            let least = row.least.map_or(f64::NEG_INFINITY, |least| least as f64);
            let most = row.most.map_or(f64::INFINITY, |most| most as f64);
            problem.add_row(least..=most, row.terms.iter().map(|&(column, weight)| (columns[column], weight as f64)));
        }
        let mut model = problem.try_optimise(Sense::Minimise).ok()?;
        model.try_set_option("threads", 1).ok()?;
        if in_integers {
            model.try_set_option("mip_rel_gap", 0.0).ok()?;
            model.try_set_option("time_limit", microseconds(self.sink.tuning.integer_patience).as_secs_f64()).ok()?;
        }
        count(&self.sink.work.solver_calls, 1);
        // SAFETY: the model is alive, and the sink outlives every use of it.
        unsafe {
            stop_with(&mut model, &self.sink.control);
            highs_sys::Highs_run(model.as_mut_ptr());
        }
        Some(model)
    }
}
