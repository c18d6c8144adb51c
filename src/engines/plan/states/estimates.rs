//! Lower bounds on the steps and on the cost that are left from a state.

use crate::collections::bits::Bits;
use crate::control::{Effort, ticks};
use crate::engines::interface::task::Task;
use crate::heuristics::Steps;
use crate::heuristics::heuristic::{Heuristic, lp_delay};
use crate::heuristics::potentials::Potentials;
use crate::model::Progress;

#[derive(Debug, Clone, Copy, Default)]
pub struct Left {
    pub cost: i64,
    pub steps: u32,
}

impl Left {
    pub fn max(self, other: Self) -> Self {
        Self { cost: self.cost.max(other.cost), steps: self.steps.max(other.steps) }
    }
}

pub struct Estimates<'a> {
    steps: Heuristic<'a>,
    /// Where costs differ from steps.
    costs: Option<(Potentials<'a>, Effort<'a>)>,
    pub least_price: i64,
    /// Of the state that was measured last.
    progress: Progress,
}

impl<'a> Estimates<'a> {
    pub fn new(task: &'a Task, live: &Bits) -> Self {
        let problem = &*task.problem;
        let tuning = task.tuning();
        let prices: Vec<_> =
            problem.costs.iter().enumerate().map(|(t, &it)| if live.contains(t) { Some(it) } else { None }).collect();
        let least_price = prices.iter().flatten().copied().min().unwrap_or(0);
        let mut costs = None;
        if problem.has_costs() && tuning.potentials {
            let effort = Effort::new(lp_delay(problem.net(), tuning), tuning);
            costs = Some((Potentials::new(problem, prices, None, tuning), effort));
        }
        Self { steps: Heuristic::new(problem, task.bound(), live, tuning), costs, least_price, progress: 0 }
    }

    /// `None` if there is no way to a goal, for any K. Less effort goes into a bound that is above `enough`.
    pub fn measure(&mut self, marking: &[i64], progress: Progress, enough: Left) -> Option<Left> {
        self.progress = progress;
        let steps = self.steps.measure(marking, progress, Steps::at_least(enough.steps));
        let mut left = self.of_steps(steps)?;
        if let Some((potentials, learning)) = &mut self.costs {
            left.cost = left.cost.max(potentials.measure(marking, progress).unwrap_or(0));
            if left.cost <= enough.cost && learning.is_due() {
                let began = ticks::now();
                let has_learnt = potentials.learn(marking, progress);
                left.cost = left.cost.max(potentials.measure(marking, progress).unwrap_or(0));
                learning.record(began, has_learnt);
            }
        }
        Some(left)
    }

    /// For the state that a firing leads to from the one measured last.
    #[inline]
    pub fn after(&self, transition: usize, progress: Progress) -> Option<Left> {
        let mut left = self.of_steps(self.steps.after(transition, progress))?;
        if progress == self.progress
            && let Some((potentials, _)) = &self.costs
        {
            left.cost = left.cost.max(potentials.after(transition).unwrap_or(0));
        }
        Some(left)
    }

    /// Takes out the transitions that no way for at most `budget` from the state measured last has.
    pub fn bar_dearer(&self, budget: i64, allowed: &mut Bits) {
        if let Some((potentials, _)) = &self.costs {
            potentials.bar_wasteful(budget, allowed);
        } else if let Some(Ok(steps)) = budget.checked_div(self.least_price).map(u32::try_from) {
            self.bar_longer(steps, allowed);
        }
    }

    /// The same for the steps.
    pub fn bar_longer(&self, steps: u32, allowed: &mut Bits) {
        self.steps.bar_wasteful(steps, allowed);
    }

    pub fn bytes(&self) -> usize {
        self.steps.bytes() + self.costs.as_ref().map_or(0, |(potentials, _)| potentials.bytes())
    }

    #[inline]
    fn of_steps(&self, steps: Steps) -> Option<Left> {
        let Steps::AtLeast(steps) = steps else { return None };
        Some(Left { cost: self.least_price.saturating_mul(steps.into()), steps })
    }
}
