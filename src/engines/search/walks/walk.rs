//! What the walks have in common.

use std::sync::Arc;

use super::routes::{Routes, Step};
use super::sums::Sums;
use crate::control::Horizon;
use crate::control::tuning::Tuning;
use crate::engines::interface::task::Task;

/// What is walked, and how far.
pub struct WalkContext<'a> {
    pub task: &'a Task,
    pub routes: Arc<Routes>,
    pub bound: usize,
    pub sums: Sums<'a>,
    pub horizon: &'a Horizon,
}

impl<'a> WalkContext<'a> {
    pub fn tuning(&self) -> &'a Tuning {
        self.task.tuning()
    }

    /// Whether a prefix of this length can take the step and still reach a goal within the bound.
    /// Steps come nearest first, so neither can any later one.
    #[inline]
    pub fn is_in_time(&self, length: usize, step: &Step) -> bool {
        let fits = length + 1 + step.left as usize <= self.bound;
        if !fits {
            self.horizon.cut_by_length(0);
        }
        fits
    }

    /// A prefix's cost after the step; `None` if it can then reach no goal within `max_cost`. It stays
    /// zero where costs do not matter.
    #[inline]
    pub fn cost_after(&self, cost: i64, step: &Step) -> Option<i64> {
        let Some(cost_left) = &self.routes.cost_left else { return Some(0) };
        let cost = cost + self.task.problem.costs[self.routes.transitions[step.field as usize] as usize];
        if self.task.max_cost.is_none_or(|most| cost.saturating_add(cost_left[step.to as usize]) <= most) {
            Some(cost)
        } else {
            None
        }
    }
}

/// How a few milliseconds of a walk ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Slice {
    Busy,
    /// The solutions of the walk's present length can be taken, until its next slice.
    LengthDone,
    /// No longer solution is within the bound.
    Ended,
    /// This walk cannot go on, though another may.
    GaveUp,
}

/// Where a walk is within one length. The numbers count what has been dealt with.
#[derive(Debug, Clone, Copy)]
pub enum Phase {
    Judging(usize),
    Extending(usize),
}
