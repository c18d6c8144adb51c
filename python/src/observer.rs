//! State estimation, one event at a time.

use std::sync::Mutex;

use pyo3::prelude::*;

use crate::calling::{Settings, locked};

#[pyclass(frozen)]
pub struct Observer(pub Mutex<firecount::Observer>);

#[pymethods]
impl Observer {
    fn copy(&self, py: Python) -> Self {
        py.detach(|| Self(locked(&self.0).clone().into()))
    }

    fn see(&self, py: Python, event: &str, settings: Settings) -> PyResult<bool> {
        settings.call(py, |options| locked(&self.0).see(event, options))
    }

    fn markings(&self, py: Python) -> Vec<Vec<(String, u64)>> {
        let owned =
            |marking: Vec<(&str, u64)>| marking.into_iter().map(|(place, tokens)| (place.into(), tokens)).collect();
        py.detach(|| locked(&self.0).markings().into_iter().map(owned).collect())
    }

    fn fired(&self, py: Python) -> Vec<(String, &'static str)> {
        py.detach(|| locked(&self.0).fired().map(|(name, fired)| (name.into(), fired.name())).collect())
    }
}
