//! Why work has stopped before its answer was whole.

use std::fmt;

use crate::model::{Problem, limits};

/// What stopped a run early.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum StopReason {
    /// The time limit.
    Timeout,
    /// As many solutions, markings or plans were found as were asked for.
    Limit,
    /// The memory limit.
    Memory,
    /// The caller, or a signal.
    Interrupted,
    /// Only a sample was asked for.
    Sample,
    /// The net is unbounded, and no limit was given that would have ended the work.
    Unbounded,
    /// A longer sequence matters than the million firings that firecount supports.
    GreatestBound,
    /// A sequence matters on which the tokens or the cost could pass 2^62.
    GreatestNumber,
}

impl StopReason {
    /// The limit of ours that stands in for the bound of a problem that has none.
    pub(crate) fn own_bound(problem: &Problem) -> Self {
        if problem.bound == limits::BOUND { Self::GreatestBound } else { Self::GreatestNumber }
    }

    /// Whether more time or memory would not help.
    pub(crate) fn is_own_limit(self) -> bool {
        matches!(self, Self::GreatestBound | Self::GreatestNumber)
    }

    /// The value of `stopped_by` in a result.
    pub fn name(self) -> &'static str {
        match self {
            Self::Timeout => "timeout",
            Self::Limit => "limit",
            Self::Memory => "memory",
            Self::Interrupted => "interrupted",
            Self::Sample => "sample",
            Self::Unbounded => "unbounded",
            Self::GreatestBound => "greatest_bound",
            Self::GreatestNumber => "greatest_number",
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
            Self::Unbounded => "the net is unbounded",
            Self::GreatestBound => "the greatest bound that firecount supports, a million steps, was reached",
            Self::GreatestNumber => "tokens or costs could pass the greatest number that firecount supports, 2^62",
        })
    }
}
