//! Solutions, whole or one at a time.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use firecount::Solution;
use pyo3::prelude::*;

use crate::calling::{LimitError, Stop, interruptibly, raised, stop};
use crate::live::Live;

/// The counts, the sequence, the source, the cost, whether it is minimal, the waypoints' steps, and the last marking.
pub type Fields = (Named, Vec<String>, Named, u64, bool, Vec<usize>, Named);
pub type Named = Vec<(String, u64)>;

pub fn fields(solution: &Solution) -> Fields {
    let owned = |(name, number): (&str, u64)| (name.to_owned(), number);
    (
        solution.counts().map(owned).collect(),
        solution.sequence().map(String::from).collect(),
        solution.source().map(owned).collect(),
        solution.cost(),
        solution.is_minimal(),
        solution.waypoint_steps().to_vec(),
        solution.marking().map(owned).collect(),
    )
}

#[pyclass(frozen)]
pub struct Answer(pub firecount::Answer);

#[pymethods]
impl Answer {
    fn size(&self) -> usize {
        self.0.solutions().len()
    }

    fn solution(&self, index: usize) -> Option<Fields> {
        self.0.solutions().get(index).map(fields)
    }

    fn stop(&self) -> Stop {
        stop(self.0.outcome())
    }

    fn sufficient_bound(&self) -> Option<usize> {
        self.0.sufficient_bound()
    }

    fn words(&self, py: Python) -> String {
        py.detach(|| self.0.to_string())
    }

    fn to_json(&self, py: Python) -> String {
        py.detach(|| self.0.to_json())
    }

    fn to_snapshot(&self) -> String {
        self.0.to_snapshot()
    }

    fn page(&self, py: Python) -> PyResult<String> {
        py.detach(|| self.0.page()).map_err(raised)
    }
}

#[pyclass(frozen)]
pub struct Run(pub Live<firecount::Run>);

#[pymethods]
impl Run {
    fn next(&self, py: Python) -> PyResult<Option<Fields>> {
        Ok(self.0.next(py, firecount::Run::poll)?.as_ref().map(fields))
    }

    fn finish(&self, py: Python) -> PyResult<Stop> {
        let outcome = py.detach(|| self.0.lock().ok()?.take().map(firecount::Run::finish));
        Ok(outcome.transpose().map_err(raised)?.map_or(Some(("interrupted", None)), stop))
    }
}

#[pyclass(frozen)]
pub struct Plan(pub firecount::Plan);

#[pymethods]
impl Plan {
    fn solution(&self) -> Option<Fields> {
        self.0.solution().map(fields)
    }

    fn lower_bound(&self) -> Option<u64> {
        self.0.lower_bound()
    }

    fn stop(&self) -> Stop {
        stop(self.0.outcome())
    }

    fn words(&self) -> String {
        self.0.to_string()
    }

    fn to_json(&self) -> String {
        self.0.to_json()
    }

    fn page(&self, py: Python) -> PyResult<String> {
        py.detach(|| self.0.page()).map_err(raised)
    }
}

#[pyclass(frozen)]
pub struct Improvements(pub Live<firecount::Improvements>);

#[pymethods]
impl Improvements {
    fn next(&self, py: Python) -> PyResult<Option<Plan>> {
        Ok(self.0.next(py, firecount::Improvements::poll)?.map(Plan))
    }

    fn finish(&self, py: Python) -> PyResult<Option<Plan>> {
        let plan = py.detach(|| self.0.lock().ok()?.take().map(firecount::Improvements::finish));
        Ok(plan.transpose().map_err(raised)?.map(Plan))
    }
}

#[pyclass(frozen)]
pub struct Sequences {
    pub sequences: Live<firecount::Sequences>,
    pub cancel: Arc<AtomicBool>,
}

#[pymethods]
impl Sequences {
    /// At most so many more. If a limit has cut the list short, that is raised in place of an empty batch.
    fn take(&self, py: Python, most: usize) -> PyResult<Vec<Vec<String>>> {
        interruptibly(py, &self.cancel, || {
            let mut sequences = self.sequences.lock()?;
            let names = |solution: Solution| solution.sequence().map(String::from).collect();
            let batch: Vec<_> = sequences.iter_mut().flatten().take(most).map(names).collect();
            let ending = sequences.take_if(|_| batch.is_empty()).map(firecount::Sequences::finish);
            match ending.transpose().map_err(raised)?.and_then(stop) {
                Some((reason, _)) => Err(LimitError::new_err(format!("the list of sequences was stopped: {reason}"))),
                None => Ok(batch),
            }
        })?
    }

    fn total(&self, py: Python) -> PyResult<String> {
        let total = || PyResult::Ok(self.sequences.lock()?.as_ref().map(firecount::Sequences::total));
        match interruptibly(py, &self.cancel, total)?? {
            Some(Ok(total)) => Ok(format!("{total:x}")),
            Some(Err(reason)) => Err(LimitError::new_err(reason.to_string())),
            None => Err(LimitError::new_err("the sequences are used up")),
        }
    }
}
