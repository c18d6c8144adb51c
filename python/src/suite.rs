//! Suites of properties, and the verdicts on them.

use std::path::PathBuf;

use pyo3::prelude::*;

use crate::calling::{Settings, raised};
use crate::problem::Net;

#[pyclass(frozen)]
pub struct Suite(firecount::Suite);

#[pymethods]
impl Suite {
    #[new]
    fn new(py: Python, net: &Net, question: &str) -> PyResult<Self> {
        py.detach(|| firecount::Suite::from_json(net.0.clone(), question)).map(Self).map_err(raised)
    }

    #[staticmethod]
    fn read(py: Python, path: PathBuf) -> PyResult<Self> {
        py.detach(|| firecount::Suite::from_spec(path)).map(Self).map_err(raised)
    }

    fn require_from(&self, py: Python, path: PathBuf) -> PyResult<Self> {
        py.detach(|| self.0.clone().require_from(path)).map(Self).map_err(raised)
    }

    fn check(&self, py: Python, settings: Settings) -> PyResult<Verdicts> {
        settings.call(py, |options| firecount::check(&self.0, options)).map(Verdicts)
    }
}

#[pyclass(frozen)]
pub struct Verdicts(firecount::Verdicts);

#[pymethods]
impl Verdicts {
    /// As JSON, as JUnit XML and in words.
    fn texts(&self) -> (String, String, String) {
        (self.0.to_json(), self.0.to_junit(), self.0.to_string())
    }

    /// By property, its folder or else why there is none.
    fn write_certificates(
        &self,
        py: Python,
        folder: PathBuf,
        settings: Settings,
    ) -> PyResult<Vec<(Option<PathBuf>, String)>> {
        let written = settings.call(py, |options| Ok(self.0.write_certificates(folder, options)))??;
        let pair = |folder: Result<PathBuf, firecount::Error>| match folder {
            Ok(folder) => (Some(folder), String::new()),
            Err(cause) => (None, cause.to_string()),
        };
        Ok(written.into_iter().map(pair).collect())
    }
}
