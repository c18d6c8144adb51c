//! Solving a program to proven optimality in HiGHS.

use super::rows::too_large_for_doubles;
use crate::control::Halt;
use crate::engines::interface::sink::Sink;
use crate::engines::interface::work::count;
use crate::error::Result;
use crate::model::program::{Domain, Program, Row, Sense};
use crate::solvers::highs::{Draft, Model, Setting, Status};

/// How far from 0 or 1 a binary may be.
const TOLERANCE: f64 = 1e-7;
/// With this coefficient, the tolerance is worth a hundredth of a token.
const LARGEST_COEFFICIENT: u64 = 100_000;

/// Refuses numbers for which a tolerance could pass for a token.
pub fn check_decidable(program: &Program) -> Result<()> {
    let in_rows = program.rows.iter().flat_map(|row| &row.terms).map(|&(_, weight)| weight);
    let mut coefficients = in_rows.chain(program.columns.iter().map(|column| column.cost));
    if coefficients.any(|weight| weight.unsigned_abs() > LARGEST_COEFFICIENT) {
        Err(too_large_for_doubles())
    } else {
        Ok(())
    }
}

/// The columns' values in an optimum of the program with `extra_rows`, or `None` if it is infeasible.
pub fn minimise(program: &Program, extra_rows: &[Row], sink: &Sink) -> Result<Option<Vec<f64>>, Halt> {
    let mut model = Model::new(draft(program, extra_rows))?;
    model.set(c"mip_rel_gap", Setting::Real(0.0))?;
    model.set(c"mip_feasibility_tolerance", Setting::Real(TOLERANCE))?;
    // Presolve calls some feasible nodes infeasible, which would cut the enumeration silently.
    model.set(c"presolve", Setting::Word(c"off"))?;
    if let Some(left) = sink.control.budget.time_left() {
        // A little late, so that the driver's own clock is what ends the run.
        model.set(c"time_limit", Setting::Real(left.as_secs_f64() + 0.1))?;
    }
    model.stop_with(&sink.control.budget);
    count(&sink.work.solver_calls, 1);
    match model.run() {
        Status::Optimal => Ok(Some(model.solution().columns)),
        // The objective is never negative, so the program cannot be unbounded.
        Status::Infeasible | Status::UnboundedOrInfeasible => Ok(None),
        Status::OutOfMemory => Err(Halt::OutOfMemory),
        Status::Other(status) => Err(Halt::failure(format!("HiGHS ended with its model status {status}"))),
    }
}

fn draft(program: &Program, extra_rows: &[Row]) -> Draft {
    let mut draft = Draft::default();
    for column in &program.columns {
        let is_binary = column.domain == Domain::Binary;
        draft.add_column(column.cost as f64, 0.0..=if is_binary { 1.0 } else { f64::INFINITY }, is_binary);
    }
    for row in program.rows.iter().chain(extra_rows) {
        let least = if row.sense == Sense::AtMost { f64::NEG_INFINITY } else { row.constant as f64 };
        let most = if row.sense == Sense::AtLeast { f64::INFINITY } else { row.constant as f64 };
        draft.add_row(least..=most, row.terms.iter().map(|&(column, weight)| (column as usize, weight as f64)));
    }
    draft
}
