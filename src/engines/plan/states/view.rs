//! The problem that a search runs on, and what its plans and bounds mean for the one that was asked.

use std::sync::Arc;

use super::roads::{self, Contraction};
use crate::control::Halt;
use crate::engines::interface::task::Task;
use crate::engines::plan::findings::Findings;
use crate::error::Error;
use crate::model::{Counts, Problem, Witness};
use crate::states::backward;
use crate::states::monitors::{Cap, Monitored, monitored};
use crate::states::space::Space;

enum Way {
    Forward,
    /// With the reversed problem.
    Backward(Box<Problem>),
    BetweenStops(Contraction),
}

pub struct View {
    /// Its problem has no `counts`.
    pub task: Task,
    caps: Vec<Cap>,
    /// What each plan costs more than its counterpart here.
    spent: i64,
    way: Way,
}

impl View {
    pub fn forward(task: &Task) -> Result<Self, Halt> {
        let too_large = || Error::Limit("a sum in counts could pass 2^62, which the search does not support".into());
        Ok(Self::new(task, monitored(&task.problem).ok_or_else(too_large)?, 0, Way::Forward))
    }

    pub fn backward(task: &Task) -> Option<Self> {
        let reversed = backward::reversed(&task.problem)?;
        Some(Self::new(task, monitored(&reversed)?, 0, Way::Backward(reversed.into())))
    }

    /// A relaxation: its bounds hold, but its plans may not replay.
    pub fn between_stops(task: &Task) -> Option<Self> {
        if !roads::are_dense(&task.problem, task.tuning()) {
            return None;
        }
        let (problem, contraction) = roads::contract(&monitored(&task.problem)?.problem, task.tuning())?;
        let spent = task.problem.cost(&Counts::of_sequence(&task.problem.after));
        Some(Self::new(task, Monitored { problem, caps: Vec::new() }, spent, Way::BetweenStops(contraction)))
    }

    fn new(task: &Task, Monitored { mut problem, caps }: Monitored, spent: i64, way: Way) -> Self {
        problem.max_cost = task.problem.max_cost.map(|most| most - spent);
        let task = Task { problem: Arc::new(problem), max_cost: None, ..task.clone() };
        Self { task, caps, spent, way }
    }

    pub fn space(&self) -> Space<'_> {
        Space::new(&self.task.problem, self.task.tuning(), &self.task.budget).with_caps(&self.caps)
    }

    pub fn is_between_stops(&self) -> bool {
        matches!(self.way, Way::BetweenStops(_))
    }

    /// What the best plan so far costs in this view.
    pub fn best_cost(&self, findings: &Findings) -> Option<i64> {
        findings.best_cost().map(|cost| cost - self.spent)
    }

    pub fn raise_lower_bound(&self, bound: i64, findings: &Findings) -> Result<(), Halt> {
        findings.raise_lower_bound(bound.saturating_add(self.spent))
    }

    /// Reports what a witness of this view stands for, and says whether that is a plan.
    pub fn offer(&self, witness: Witness, findings: &mut Findings) -> Result<bool, Halt> {
        match &self.way {
            Way::Forward => findings.report(witness).map(|()| true),
            Way::Backward(reversed) => {
                let turned = backward::reversed_witness(&witness, reversed);
                findings
                    .report(turned.ok_or_else(|| Halt::failure("a backward plan ends in no source"))?)
                    .map(|()| true)
            }
            Way::BetweenStops(contraction) => {
                let Some(whole) = contraction.spelt_out(&witness, &findings.task.problem) else { return Ok(false) };
                let counts = Counts::of_sequence(&whole.sequence);
                Ok(findings.offer(whole)? || findings.search_briefly(&counts)?)
            }
        }
    }
}
