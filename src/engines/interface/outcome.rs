//! How a run ended.

use crate::control::StopReason;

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
