//! A list of markings, whose entries go to Python only when they are read.

use pyo3::prelude::*;

use crate::calling::{Stop, raised, stop};
use crate::results::{Fields, Named, fields};

/// The place, the source, the sequence, and what repeats.
type Pump = (String, Named, Vec<String>, Vec<String>);

#[pyclass(frozen)]
pub struct Markings(pub firecount::MarkingList);

#[pymethods]
impl Markings {
    fn stop(&self) -> Stop {
        stop(self.0.outcome())
    }

    fn count(&self) -> String {
        self.0.total().to_string()
    }

    fn fired(&self) -> Vec<(&str, &'static str)> {
        self.0.fired().map(|(name, fired)| (name, fired.name())).collect()
    }

    fn unbounded(&self) -> Option<Pump> {
        self.0.unbounded().map(|pump| (pump.place, pump.source, pump.sequence, pump.repeat))
    }

    fn words(&self) -> String {
        self.0.to_string()
    }

    fn to_json(&self, py: Python) -> PyResult<String> {
        py.detach(|| self.0.to_json()).map_err(raised)
    }

    fn marking(&self, index: usize) -> Option<Vec<(&str, u64)>> {
        self.0.marking(index)
    }

    /// The tokens of these markings, row after row, as 64-bit integers in this machine's byte order.
    fn rows(&self, py: Python, start: usize, end: usize) -> Vec<u8> {
        py.detach(|| {
            (start..end).map_while(|index| self.0.tokens(index)).flatten().flat_map(i64::to_ne_bytes).collect()
        })
    }

    /// The next few, so that Ctrl-C gets through between the calls.
    fn ways_from(&self, index: usize) -> PyResult<Vec<Fields>> {
        const MOST_FIRINGS: usize = 100_000;
        let mut ways = Vec::new();
        let mut firings = 0;
        for way in self.0.ways_from(index) {
            let way = way.map_err(raised)?;
            ways.push(fields(&way));
            firings += 100 + way.length();
            if firings > MOST_FIRINGS {
                break;
            }
        }
        Ok(ways)
    }
}
