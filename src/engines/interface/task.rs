//! What the driver asks of an engine.

use std::sync::Arc;

use crate::control::Budget;
use crate::control::tuning::Tuning;
use crate::engines::Options;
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

    pub fn tuning(&self) -> &Tuning {
        &self.options.hooks.tuning
    }

    /// The greatest length that a solution can have.
    pub fn bound(&self) -> usize {
        self.problem.bound.min(self.problem.affordable_length(self.max_cost).unwrap_or(usize::MAX))
    }
}
