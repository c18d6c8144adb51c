//! HiGHS, behind a safe interface. All that it says is in floating point, and so only a suggestion.

mod c;

use std::ffi::{CStr, c_char, c_int, c_void};
use std::marker::PhantomData;
use std::ops::RangeInclusive;
use std::ptr::null_mut;

use super::libraries::HIGHS;
use crate::control::{Budget, Halt, ticks};
use crate::memory;

const IS_COMPILED_IN: bool = cfg!(feature = "highs-from-source");

pub fn load() -> Result<(), Halt> {
    if IS_COMPILED_IN { Ok(()) } else { HIGHS.load() }
}

pub fn version() -> String {
    if !IS_COMPILED_IN {
        return HIGHS.version();
    }
    // SAFETY: HiGHS returns a pointer to a static, terminated string.
    unsafe { CStr::from_ptr(c::Highs_version()) }.to_string_lossy().into_owned()
}

/// The least and the most of each column, or of each row.
#[derive(Default)]
pub struct Bounds {
    least: Vec<f64>,
    most: Vec<f64>,
}

impl Bounds {
    /// Gives the number of the new entry.
    fn push(&mut self, range: RangeInclusive<f64>) -> usize {
        self.least.push(*range.start());
        self.most.push(*range.end());
        self.least.len() - 1
    }
}

impl FromIterator<RangeInclusive<f64>> for Bounds {
    fn from_iter<Ranges: IntoIterator<Item = RangeInclusive<f64>>>(ranges: Ranges) -> Self {
        let (least, most) = ranges.into_iter().map(RangeInclusive::into_inner).unzip();
        Self { least, most }
    }
}

/// A program whose total cost is to be minimised.
#[derive(Default)]
pub struct Draft {
    costs: Vec<f64>,
    columns: Bounds,
    is_integer: Vec<c::HighsInt>,
    rows: Bounds,
    /// `(column, row, weight)`.
    entries: Vec<(u32, u32, f64)>,
}

impl Draft {
    pub fn add_column(&mut self, cost: f64, range: RangeInclusive<f64>, is_integer: bool) {
        self.columns.push(range);
        self.costs.push(cost);
        self.is_integer.push(is_integer.into());
    }

    /// `entries` are `(column, weight)`. Gives the row's number.
    pub fn add_row(&mut self, range: RangeInclusive<f64>, entries: impl IntoIterator<Item = (usize, f64)>) -> usize {
        let row = self.rows.push(range);
        self.entries.extend(entries.into_iter().map(|(column, weight)| (column as u32, row as u32, weight)));
        row
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Optimal,
    Infeasible,
    UnboundedOrInfeasible,
    OutOfMemory,
    /// With the number that HiGHS has for it.
    Other(c::HighsInt),
}

/// The value of an option. As text, a number would be read by the host's locale.
#[derive(Debug, Clone, Copy)]
pub enum Setting {
    Switch(bool),
    Whole(usize),
    Real(f64),
    Word(&'static CStr),
}

/// A loaded program, on one thread. Each run starts from the basis of the last.
pub struct Model<'a> {
    highs: *mut c_void,
    columns: usize,
    rows: usize,
    /// Rows, columns and entries.
    size: usize,
    budget: PhantomData<&'a Budget>,
}

impl<'a> Model<'a> {
    pub fn new(mut draft: Draft) -> Result<Self, Halt> {
        let columns = draft.costs.len();
        let rows = draft.rows.least.len();
        let entries = draft.entries.len();
        let too_large = |_| Halt::failure("the program is too large for HiGHS");
        let size = c::HighsInt::try_from(columns + rows + entries).map_err(too_large)? as usize;
        load()?;
        // SAFETY: the call takes nothing.
        let mut model = Self { highs: unsafe { c::Highs_create() }, columns, rows, size, budget: PhantomData };
        // SAFETY: the model is alive.
        if unsafe { c::Highs_getSizeofHighsInt(model.highs) } != size_of::<c::HighsInt>() as c::HighsInt {
            return Err(Halt::failure("this HiGHS was built with HIGHSINT64, which firecount cannot use"));
        }
        model.set(c"output_flag", Setting::Switch(false))?;
        model.set(c"threads", Setting::Whole(1))?;
        draft.entries.sort_by_key(|entry| entry.0);
        let start = |column| draft.entries.partition_point(|entry| (entry.0 as usize) < column) as c::HighsInt;
        let starts = Vec::from_iter((0..=columns).map(start));
        let (indices, weights): (Vec<c::HighsInt>, Vec<f64>) =
            draft.entries.into_iter().map(|(_, row, weight)| (row as c::HighsInt, weight)).unzip();
        let has_integers = draft.is_integer.contains(&1);
        // SAFETY: the model is alive, and each array is as long as the numbers before it say.
        let status = unsafe {
            c::Highs_passMip(
                model.highs,
                columns as c::HighsInt,
                rows as c::HighsInt,
                entries as c::HighsInt,
                c::BY_COLUMNS,
                c::MINIMISE,
                0.0,
                draft.costs.as_ptr(),
                draft.columns.least.as_ptr(),
                draft.columns.most.as_ptr(),
                draft.rows.least.as_ptr(),
                draft.rows.most.as_ptr(),
                starts.as_ptr(),
                indices.as_ptr(),
                weights.as_ptr(),
                if has_integers { draft.is_integer.as_ptr() } else { std::ptr::null() },
            )
        };
        check(status, "take the program").map(|()| model)
    }

    pub fn set(&mut self, option: &CStr, value: Setting) -> Result<(), Halt> {
        let name = option.as_ptr();
        // SAFETY: the model is alive, and the strings are terminated.
        let status = unsafe {
            match value {
                Setting::Switch(is_on) => c::Highs_setBoolOptionValue(self.highs, name, is_on.into()),
                Setting::Whole(number) => {
                    c::Highs_setIntOptionValue(self.highs, name, number.try_into().unwrap_or(c::HighsInt::MAX))
                }
                Setting::Real(number) => c::Highs_setDoubleOptionValue(self.highs, name, number),
                Setting::Word(word) => c::Highs_setStringOptionValue(self.highs, name, word.as_ptr()),
            }
        };
        check(status, &format!("set {}", option.to_string_lossy()))
    }

    /// `entries` are `(column, weight)`.
    pub fn add_row(
        &mut self,
        range: RangeInclusive<f64>,
        entries: impl Iterator<Item = (usize, f64)>,
    ) -> Result<(), Halt> {
        let (columns, weights): (Vec<c::HighsInt>, Vec<f64>) =
            entries.map(|(column, weight)| (column as c::HighsInt, weight)).unzip();
        let count = columns.len() as c::HighsInt;
        // SAFETY: the model is alive, both arrays are `count` long, and HiGHS checks the columns.
        let status = unsafe {
            c::Highs_addRow(self.highs, *range.start(), *range.end(), count, columns.as_ptr(), weights.as_ptr())
        };
        check(status, "add a row")?;
        self.rows += 1;
        self.size += 1 + columns.len();
        Ok(())
    }

    /// Lets the row's sum be anything.
    pub fn relax_row(&mut self, row: usize) {
        // SAFETY: the model is alive, and HiGHS checks the row.
        unsafe { c::Highs_changeRowBounds(self.highs, row as c::HighsInt, f64::NEG_INFINITY, f64::INFINITY) };
    }

    /// Makes the runs end once the time of `budget` is over.
    pub fn stop_with(&mut self, budget: &'a Budget) {
        let budget: *const Budget = budget;
        // SAFETY: the model is alive, and `budget` outlives it and is only read by the callback.
        unsafe {
            c::Highs_setCallback(self.highs, interrupt_if_stopped, budget.cast_mut().cast());
            c::Highs_startCallback(self.highs, c::MIP_INTERRUPT);
            c::Highs_startCallback(self.highs, c::SIMPLEX_INTERRUPT);
        }
    }

    pub fn set_costs(&mut self, costs: &[f64]) {
        // SAFETY: the model is alive, the array has an entry for each number in the range, and HiGHS checks the range.
        unsafe { c::Highs_changeColsCostByRange(self.highs, 0, last_of(costs), costs.as_ptr()) };
    }

    /// For the first so many rows.
    pub fn set_row_bounds(&mut self, Bounds { least, most }: &Bounds) {
        // SAFETY: as above.
        unsafe { c::Highs_changeRowsBoundsByRange(self.highs, 0, last_of(least), least.as_ptr(), most.as_ptr()) };
    }

    pub fn run(&mut self) -> Status {
        let mut iterations = 0;
        // SAFETY: the model is alive, the name is terminated, and there is room for the one number.
        let status = unsafe {
            c::Highs_run(self.highs);
            c::Highs_getIntInfoValue(self.highs, c"simplex_iteration_count".as_ptr(), &mut iterations);
            c::Highs_getModelStatus(self.highs)
        };
        ticks::spend(50_000 + 60 * self.size + iterations.max(0) as usize * (3000 + 3 * self.size));
        match status {
            c::OPTIMAL => Status::Optimal,
            c::INFEASIBLE => Status::Infeasible,
            c::UNBOUNDED_OR_INFEASIBLE => Status::UnboundedOrInfeasible,
            _ if status == c::MEMORY_LIMIT || memory::is_nearly_exhausted() => Status::OutOfMemory,
            other => Status::Other(other),
        }
    }

    pub fn solution(&self) -> Solution {
        let [mut columns, mut rows, mut duals] = [self.columns, self.rows, self.rows].map(|len| vec![0.0; len]);
        // SAFETY: the model is alive, each array has an entry for every column or row, and HiGHS passes over null ones.
        let cost = unsafe {
            c::Highs_getSolution(self.highs, columns.as_mut_ptr(), null_mut(), rows.as_mut_ptr(), duals.as_mut_ptr());
            c::Highs_getObjectiveValue(self.highs)
        };
        Solution { cost, columns, rows, duals }
    }

    /// By row, multipliers that should show that the program is infeasible.
    pub fn dual_ray(&mut self) -> Vec<f64> {
        let mut ray = vec![0.0; self.rows];
        let mut has_ray = 0;
        // SAFETY: the model is alive, and the array has an entry for every row.
        unsafe { c::Highs_getDualRay(self.highs, &mut has_ray, ray.as_mut_ptr()) };
        ray
    }
}

impl Drop for Model<'_> {
    fn drop(&mut self) {
        // SAFETY: the model is alive, and is not used again.
        unsafe { c::Highs_destroy(self.highs) }
    }
}

pub struct Solution {
    /// Infinite if there is no solution yet.
    pub cost: f64,
    pub columns: Vec<f64>,
    pub rows: Vec<f64>,
    /// By row.
    pub duals: Vec<f64>,
}

fn last_of(entries: &[f64]) -> c::HighsInt {
    entries.len() as c::HighsInt - 1
}

fn check(status: c::HighsInt, what: &str) -> Result<(), Halt> {
    match status {
        c::ERROR if memory::is_nearly_exhausted() => Err(Halt::OutOfMemory),
        c::ERROR => Err(Halt::failure(format!("HiGHS failed to {what}"))),
        _ => Ok(()),
    }
}

unsafe extern "C" fn interrupt_if_stopped(
    _: c_int,
    _: *const c_char,
    _: *const c_void,
    reply: *mut c::Reply,
    budget: *mut c_void,
) {
    // SAFETY: `budget` is the pointer that `stop_with` registered, and `reply` is HiGHS's own or null.
    unsafe {
        if let Some(reply) = reply.as_mut() {
            reply.user_interrupt = (*budget.cast::<Budget>()).check_time().is_err().into();
        }
    }
}
