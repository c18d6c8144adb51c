//! What shows that a net is unbounded.

use std::fmt;

use crate::model::{NodeKind, Problem};
use crate::report;
use crate::states::pump;

/// A sequence that can be repeated for ever while a place grows. `Display` says so in words.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pump {
    /// A place that grows.
    pub place: String,
    /// The marking that `sequence` starts in, without empty places.
    pub source: Vec<(String, u64)>,
    /// The way to where `repeat` starts.
    pub sequence: Vec<String>,
    /// What can be repeated.
    pub repeat: Vec<String>,
    words: String,
}

impl Pump {
    pub(crate) fn named(pump: &pump::Pump, problem: &Problem) -> Self {
        let net = problem.net();
        let names =
            |sequence: &[u32]| sequence.iter().map(|&t| net.id(NodeKind::Transition, t as usize).into()).collect();
        Self {
            place: net.id(NodeKind::Place, pump.place).into(),
            source: net
                .marked(&problem.sources[pump.way.source])
                .into_iter()
                .map(|(place, tokens)| (place.into(), tokens))
                .collect(),
            sequence: names(&pump.way.sequence),
            repeat: names(&pump.repeat),
            words: report::pump::words(pump, problem),
        }
    }
}

impl fmt::Display for Pump {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.words)
    }
}
