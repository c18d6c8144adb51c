//! A supervisor, and its closed loop.

use pyo3::prelude::*;

use crate::calling::raised;
use crate::problem::{Problem, written};

#[pyclass(frozen)]
pub struct Supervision(pub firecount::Supervision);

#[pymethods]
impl Supervision {
    /// As JSON and in words.
    fn texts(&self) -> (String, String) {
        (self.0.to_json(), self.0.to_string())
    }

    fn gmecs(&self) -> Vec<(Vec<i64>, i128)> {
        self.0.gmecs()
    }

    fn closed_loop(&self, py: Python) -> PyResult<Problem> {
        py.detach(|| self.0.closed_loop()).map(Problem::from).map_err(raised)
    }

    fn closed_net(&self, py: Python) -> PyResult<(String, Vec<String>)> {
        py.detach(|| written(&self.0.closed_net().map_err(raised)?))
    }
}
