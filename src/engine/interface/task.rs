//! What the driver asks of an engine, and how an engine ends.

use std::sync::Arc;

use crate::control::{Budget, StopReason};
use crate::engine::Options;
use crate::error::Error;
use crate::model::{Mode, Problem};

/// What an engine must find. It may report more; the driver filters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    All,
    Minimal,
    Shortest,
    /// A plan: one solution of the least cost.
    LeastCost,
    /// Every solution within `max_cost`, which is known to be the least cost.
    Cheapest,
}

impl Aim {
    /// `cheapest` takes two passes, and starts with the least cost.
    pub fn first_for(mode: Mode) -> Self {
        match mode {
            Mode::All => Self::All,
            Mode::Minimal => Self::Minimal,
            Mode::Shortest => Self::Shortest,
            Mode::Cheapest => Self::LeastCost,
        }
    }

    /// Whether a vector above a solution can be wanted too.
    pub fn wants_dominated(self) -> bool {
        matches!(self, Self::All | Self::Cheapest)
    }
}

#[derive(Debug, Clone)]
pub struct Task {
    pub problem: Arc<Problem>,
    pub aim: Aim,
    /// The problem's `max_cost`, or the least cost once that is known.
    pub max_cost: Option<i64>,
    /// Whether solutions must say if they are minimal. Counting them does not need that.
    pub flags_minimal: bool,
    /// For a plan: it is known that none costs less than this.
    pub none_below: usize,
    pub options: Options,
    pub budget: Budget,
}

impl Task {
    /// The first pass for the problem as it stands.
    pub fn new(problem: Problem, options: &Options) -> Self {
        Self {
            aim: Aim::first_for(problem.mode),
            max_cost: problem.max_cost,
            problem: Arc::new(problem),
            flags_minimal: true,
            none_below: 0,
            options: options.clone(),
            budget: options.budget(),
        }
    }

    /// The greatest length that a solution can have.
    pub fn bound(&self) -> usize {
        self.problem.bound.min(self.problem.affordable_length(self.max_cost).unwrap_or(usize::MAX))
    }
}

/// Why an engine ended without finishing.
#[derive(Debug, Clone)]
pub enum Halt {
    /// The driver asked it to.
    Stopped,
    OutOfMemory,
    /// It has nothing to add to what its rivals will find.
    Superfluous,
    /// It is to start again, on the reduced problem.
    Outdated,
    /// It has nothing left to try, but a limit of ours has kept something out.
    AtOwnLimit(StopReason),
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<StopReason> for Halt {
    fn from(reason: StopReason) -> Self {
        match reason {
            StopReason::Memory => Self::OutOfMemory,
            _ if reason.is_own_limit() => Self::AtOwnLimit(reason),
            _ => Self::Stopped,
        }
    }
}

impl Halt {
    pub fn failure(cause: impl Into<String>) -> Self {
        Self::Failed(Error::Failure(cause.into()))
    }
}
