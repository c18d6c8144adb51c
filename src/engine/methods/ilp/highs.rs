//! Solving a program to proven optimality in HiGHS.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::time::Instant;

use highs::{HighsModelStatus, RowProblem};
use highs_sys::{HighsCallbackDataIn, HighsCallbackDataOut};

use super::rows::too_large_for_doubles;
use crate::engine::interface::control::Control;
use crate::engine::interface::sink::Sink;
use crate::engine::interface::task::Halt;
use crate::engine::interface::work::count;
use crate::error::Result;
use crate::memory;
use crate::model::program::{Domain, Program, Row, Sense};

/// How far from 0 or 1 a binary may be.
const TOLERANCE: f64 = 1e-7;
/// With this coefficient, the tolerance is worth a hundredth of a token.
const LARGEST_COEFFICIENT: u64 = 100_000;

pub fn version() -> String {
    // SAFETY: HiGHS returns a pointer to a static, terminated string.
    unsafe { CStr::from_ptr(highs_sys::Highs_version()) }.to_string_lossy().into_owned()
}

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
    // The crate drops the model on an error, and with it the status that would say "memory".
    let failed = |status| {
        if memory::is_nearly_exhausted() {
            Halt::OutOfMemory
        } else {
            Halt::failure(format!("HiGHS failed ({status:?})"))
        }
    };
    let mut model = load(program, extra_rows).try_optimise(highs::Sense::Minimise).map_err(failed)?;
    model.set_option("mip_rel_gap", 0.0);
    model.set_option("mip_feasibility_tolerance", TOLERANCE);
    model.set_option("threads", 1);
    // Presolve calls some feasible nodes infeasible, which would cut the enumeration silently.
    model.set_option("presolve", "off");
    if let Some(deadline) = sink.control.deadline {
        // A little late, so that the driver's own clock is what ends the run.
        model.set_option("time_limit", deadline.saturating_duration_since(Instant::now()).as_secs_f64() + 0.1);
    }
    // SAFETY: the sink outlives the model.
    unsafe { stop_with(&mut model, &sink.control) };
    count(&sink.work.solver_calls, 1);
    let solved = model.try_solve().map_err(failed)?;
    match solved.status() {
        HighsModelStatus::Optimal => Ok(Some(solved.get_solution().columns().to_vec())),
        // The objective is never negative, so the program cannot be unbounded.
        HighsModelStatus::Infeasible | HighsModelStatus::UnboundedOrInfeasible => Ok(None),
        HighsModelStatus::ReachedMemoryLimit => Err(Halt::OutOfMemory),
        status => Err(Halt::failure(format!("HiGHS ended with the status {status:?}"))),
    }
}

fn load(program: &Program, extra_rows: &[Row]) -> RowProblem {
    let mut problem = RowProblem::default();
    let columns: Vec<_> = (program.columns.iter())
        .map(|column| match column.domain {
            Domain::Binary => problem.add_integer_column(column.cost as f64, 0..=1),
            Domain::Continuous => problem.add_column(column.cost as f64, 0..),
        })
        .collect();
    for row in program.rows.iter().chain(extra_rows) {
        let least = if row.sense == Sense::AtMost { f64::NEG_INFINITY } else { row.constant as f64 };
        let most = if row.sense == Sense::AtLeast { f64::INFINITY } else { row.constant as f64 };
        problem
            .add_row(least..=most, row.terms.iter().map(|&(column, weight)| (columns[column as usize], weight as f64)));
    }
    problem
}

/// Makes the model's runs end once `control` is stopped.
///
/// # Safety
/// `control` must outlive every run of the model.
pub unsafe fn stop_with(model: &mut highs::Model, control: &Control) {
    let control: *const Control = control;
    // SAFETY: the model is alive, and `control` is only read by the callback.
    unsafe {
        highs_sys::Highs_setCallback(model.as_mut_ptr(), Some(interrupt_if_stopped), control.cast_mut().cast());
        highs_sys::Highs_startCallback(model.as_mut_ptr(), highs_sys::kHighsCallbackMipInterrupt);
        highs_sys::Highs_startCallback(model.as_mut_ptr(), highs_sys::kHighsCallbackSimplexInterrupt);
    }
}

unsafe extern "C" fn interrupt_if_stopped(
    _: c_int,
    _: *const c_char,
    _: *const HighsCallbackDataOut,
    reply: *mut HighsCallbackDataIn,
    control: *mut c_void,
) {
    // SAFETY: `control` is the pointer that `stop_with` registered, and `reply` is HiGHS's own or null.
    unsafe {
        if let Some(reply) = reply.as_mut() {
            reply.user_interrupt = (*control.cast::<Control>()).is_stopped().into();
        }
    }
}
