//! The greatest of the lower bounds on the steps left. It grows stronger while the search goes on.

use super::gaps::Gaps;
use super::potentials::Potentials;
use super::projections::Projections;
use super::{Effort, Steps};
use crate::analysis::bits::Bits;
use crate::analysis::ticks;
use crate::analysis::tuning::{Tuning, percent};
use crate::engine::interface::task::Task;
use crate::model::{Net, Problem, Progress};

/// The work that a search does before its first LP.
pub fn lp_delay(net: &Net, tuning: &Tuning) -> usize {
    tuning.lp_delay + percent(net.size().saturating_mul(net.size()), tuning.lp_delay_percent)
}

pub struct Heuristic<'a> {
    problem: &'a Problem,
    tuning: &'a Tuning,
    live: Vec<bool>,
    gaps: Gaps<'a>,
    potentials: Potentials<'a>,
    learning: Option<Effort<'a>>,
    projections: Option<Projections<'a>>,
    /// The search's age, in ticks, at which they next grow; `None` if they never will.
    next_growth: Option<usize>,
    started: usize,
    measurements: usize,
    /// Since the projections last grew: the states that they were asked about, and those that they put off.
    asked: usize,
    put_off: usize,
    /// What their last growth took.
    growth_work: usize,
    /// Of the state that was measured last.
    progress: Progress,
    steps: Steps,
}

impl<'a> Heuristic<'a> {
    pub fn new(task: &'a Task, live: &Bits) -> Self {
        let (problem, tuning) = (&*task.problem, &task.options.tuning);
        let live: Vec<bool> = (0..problem.net.transition_count()).map(|t| live.contains(t)).collect();
        let prices = live.iter().map(|&is_live| is_live.then_some(1)).collect();
        Self {
            problem,
            tuning,
            live,
            gaps: Gaps::new(problem, tuning),
            potentials: Potentials::new(problem, prices, Some(task.bound() as i64), tuning),
            learning: tuning.potentials.then(|| Effort::new(lp_delay(problem.net(), tuning), tuning)),
            projections: None,
            next_growth: tuning.projections.then(|| tuning.projection_delay + lp_delay(problem.net(), tuning)),
            started: ticks::now(),
            measurements: 0,
            asked: 0,
            put_off: 0,
            growth_work: 0,
            progress: 0,
            steps: Steps::ZERO,
        }
    }

    /// The bound for this state. Unless it is above `enough`, the state is about to be expanded, so
    /// this is where it pays to learn.
    pub fn measure(&mut self, marking: &[i64], progress: Progress, enough: Steps) -> Steps {
        if self.measurements.is_multiple_of(self.tuning.projection_interval) {
            self.grow_projections();
        }
        self.measurements += 1;
        (self.progress, self.steps) = (progress, as_steps(self.potentials.measure(marking, progress)));
        if self.steps <= enough {
            self.steps = self.steps.max(self.gaps.measure(marking, progress));
        }
        if let Some(learning) = &mut self.learning
            && self.steps <= enough
            && learning.is_due()
        {
            let began = ticks::now();
            let has_learnt = self.potentials.learn(marking, progress);
            self.steps = self.steps.max(as_steps(self.potentials.measure(marking, progress)));
            learning.record(began, has_learnt);
        }
        let is_on_trial_or_useful = self.asked < self.tuning.projection_trial || self.are_projections_useful();
        if let Some(projections) = &mut self.projections
            && self.steps <= enough
            && is_on_trial_or_useful
        {
            self.steps = self.steps.max(projections.measure(marking, progress));
            self.asked += 1;
            self.put_off += usize::from(self.steps > enough);
        }
        self.steps
    }

    /// A quicker and weaker bound, for the state that a firing leads to from the one measured last.
    #[inline]
    pub fn after(&self, transition: usize, progress: Progress) -> Steps {
        let steps = self.gaps.after(transition, progress).max(self.steps.plus(-1));
        if progress == self.progress && steps != Steps::Never {
            steps.max(as_steps(self.potentials.after(transition)))
        } else {
            steps
        }
    }

    /// Takes out the transitions that no way of at most `steps` from the state measured last has.
    pub fn bar_wasteful(&self, steps: u32, allowed: &mut Bits) {
        self.potentials.bar_wasteful(steps.into(), allowed);
    }

    pub fn bytes(&self) -> usize {
        self.potentials.bytes() + self.projections.as_ref().map_or(0, Projections::bytes)
    }

    fn are_projections_useful(&self) -> bool {
        100 * self.put_off >= self.asked * self.tuning.useful_projection_percent
    }

    fn grow_projections(&mut self) {
        let (age, tuning) = (ticks::since(self.started), self.tuning);
        let extra_wait = if self.are_projections_useful() { 0 } else { 16 * self.growth_work };
        if self.next_growth.is_some_and(|due| age >= due + extra_wait) {
            let projections =
                self.projections.get_or_insert_with(|| Projections::new(self.problem, self.live.clone(), tuning));
            projections.improve(percent(age, tuning.projection_percent).max(tuning.least_projection_work));
            (self.asked, self.put_off, self.growth_work) = (0, 0, ticks::since(self.started) - age);
            self.next_growth = Some(age + 4 * self.growth_work.max(age / 8));
        }
    }
}

fn as_steps(potential: Option<i64>) -> Steps {
    potential.map_or(Steps::ZERO, Steps::at_least)
}
