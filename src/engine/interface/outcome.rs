//! How a run ended.

use std::fmt;

/// Whether the solutions listed are all of them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[must_use = "a partial run has not listed every solution"]
#[non_exhaustive]
pub enum Outcome {
    /// Every solution was listed. If there was none, none exists within the bound.
    Complete,
    /// The run stopped early.
    #[non_exhaustive]
    Partial {
        /// What stopped it.
        reason: StopReason,
        /// Every solution up to this length was listed; `None` if no length is settled.
        complete_to_length: Option<usize>,
    },
}

impl Outcome {
    /// For work that settles no lengths.
    pub(crate) fn stopped(reason: StopReason) -> Self {
        Self::Partial { reason, complete_to_length: None }
    }
}

/// What stopped a run early.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum StopReason {
    /// The time limit.
    Timeout,
    /// The limit on the number of solutions.
    Limit,
    /// The memory limit.
    Memory,
    /// The caller, or a signal.
    Interrupted,
    /// Only a sample was asked for.
    Sample,
}

impl StopReason {
    /// The value of `stopped_by` in a result.
    pub fn name(self) -> &'static str {
        match self {
            Self::Timeout => "timeout",
            Self::Limit => "limit",
            Self::Memory => "memory",
            Self::Interrupted => "interrupted",
            Self::Sample => "sample",
        }
    }
}

impl fmt::Display for StopReason {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Timeout => "the time limit was reached",
            Self::Limit => "the limit on solutions was reached",
            Self::Memory => "the memory limit was reached",
            Self::Interrupted => "the run was interrupted",
            Self::Sample => "only a sample was asked for",
        })
    }
}
