//! The part of `highs_c_api.h` that is used. It is the same for the loaded HiGHS and for one that is compiled in.

use std::ffi::{c_char, c_int, c_void};

#[cfg(feature = "highs-from-source")]
use highs_sys as _;

pub type HighsInt = i32;

pub const ERROR: HighsInt = -1;
pub const MINIMISE: HighsInt = 1;
pub const BY_COLUMNS: HighsInt = 1;

pub const OPTIMAL: HighsInt = 7;
pub const INFEASIBLE: HighsInt = 8;
pub const UNBOUNDED_OR_INFEASIBLE: HighsInt = 9;
pub const MEMORY_LIMIT: HighsInt = 18;

pub const SIMPLEX_INTERRUPT: HighsInt = 1;
pub const MIP_INTERRUPT: HighsInt = 6;

/// The start of `HighsCallbackDataIn`.
#[repr(C)]
pub struct Reply {
    pub user_interrupt: c_int,
}

type Callback = unsafe extern "C" fn(c_int, *const c_char, *const c_void, *mut Reply, *mut c_void);

unsafe extern "C" {
    pub fn Highs_version() -> *const c_char;
    pub fn Highs_create() -> *mut c_void;
    pub fn Highs_destroy(highs: *mut c_void);
    pub fn Highs_getSizeofHighsInt(highs: *const c_void) -> HighsInt;
    pub fn Highs_passMip(
        highs: *mut c_void,
        columns: HighsInt,
        rows: HighsInt,
        entries: HighsInt,
        format: HighsInt,
        sense: HighsInt,
        offset: f64,
        costs: *const f64,
        columns_least: *const f64,
        columns_most: *const f64,
        rows_least: *const f64,
        rows_most: *const f64,
        starts: *const HighsInt,
        indices: *const HighsInt,
        weights: *const f64,
        is_integer: *const HighsInt,
    ) -> HighsInt;
    pub fn Highs_addRow(
        highs: *mut c_void,
        least: f64,
        most: f64,
        entries: HighsInt,
        columns: *const HighsInt,
        weights: *const f64,
    ) -> HighsInt;
    pub fn Highs_changeRowBounds(highs: *mut c_void, row: HighsInt, least: f64, most: f64) -> HighsInt;
    pub fn Highs_setBoolOptionValue(highs: *mut c_void, option: *const c_char, value: HighsInt) -> HighsInt;
    pub fn Highs_setIntOptionValue(highs: *mut c_void, option: *const c_char, value: HighsInt) -> HighsInt;
    pub fn Highs_setDoubleOptionValue(highs: *mut c_void, option: *const c_char, value: f64) -> HighsInt;
    pub fn Highs_setStringOptionValue(highs: *mut c_void, option: *const c_char, value: *const c_char) -> HighsInt;
    pub fn Highs_setCallback(highs: *mut c_void, callback: Callback, data: *mut c_void) -> HighsInt;
    pub fn Highs_startCallback(highs: *mut c_void, kind: HighsInt) -> HighsInt;
    pub fn Highs_changeColsCostByRange(highs: *mut c_void, from: HighsInt, to: HighsInt, costs: *const f64)
    -> HighsInt;
    pub fn Highs_changeRowsBoundsByRange(
        highs: *mut c_void,
        from: HighsInt,
        to: HighsInt,
        least: *const f64,
        most: *const f64,
    ) -> HighsInt;
    pub fn Highs_run(highs: *mut c_void) -> HighsInt;
    pub fn Highs_getModelStatus(highs: *const c_void) -> HighsInt;
    pub fn Highs_getIntInfoValue(highs: *const c_void, info: *const c_char, value: *mut HighsInt) -> HighsInt;
    pub fn Highs_getSolution(
        highs: *const c_void,
        columns: *mut f64,
        column_duals: *mut f64,
        rows: *mut f64,
        row_duals: *mut f64,
    ) -> HighsInt;
    pub fn Highs_getObjectiveValue(highs: *const c_void) -> f64;
    pub fn Highs_getDualRay(highs: *const c_void, has_ray: *mut HighsInt, ray: *mut f64) -> HighsInt;
}
