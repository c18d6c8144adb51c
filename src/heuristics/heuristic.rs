//! The greatest of the lower bounds on the steps left. It grows stronger while the search goes on.

use super::Steps;
use super::gaps::Gaps;
use super::potentials::Potentials;
use crate::collections::bits::Bits;
use crate::control::tuning::{Tuning, percent};
use crate::control::{Effort, ticks};
use crate::model::{Net, Problem, Progress};

/// The work that a search does before its first LP.
pub fn lp_delay(net: &Net, tuning: &Tuning) -> usize {
    tuning.lp_delay + percent(net.size().saturating_mul(net.size()), tuning.lp_delay_percent)
}

pub struct Heuristic<'a> {
    gaps: Gaps<'a>,
    potentials: Potentials<'a>,
    learning: Option<Effort<'a>>,
    /// Without a K, no bound is above this. A state that only seems far then has its turn in the end, and is not cut by our limit.
    farthest: Option<u32>,
    /// Of the state that was measured last.
    progress: Progress,
    steps: Steps,
}

impl<'a> Heuristic<'a> {
    /// No way of more than `bound` steps is wanted.
    pub fn new(problem: &'a Problem, bound: usize, live: &Bits, tuning: &'a Tuning) -> Self {
        let prices =
            (0..problem.net.transition_count()).map(|t| if live.contains(t) { Some(1) } else { None }).collect();
        Self {
            gaps: Gaps::new(problem, tuning),
            potentials: Potentials::new(problem, prices, Some(bound as i64), tuning),
            learning: if tuning.potentials { Some(Effort::new(lp_delay(problem.net(), tuning), tuning)) } else { None },
            farthest: if problem.is_unbounded { Some(bound as u32 / 2) } else { None },
            progress: 0,
            steps: Steps::ZERO,
        }
    }

    /// The bound for this state. Unless it is above `enough`, the state is about to be expanded, so
    /// this is where it pays to learn.
    pub fn measure(&mut self, marking: &[i64], progress: Progress, enough: Steps) -> Steps {
        self.progress = progress;
        self.steps = as_steps(self.potentials.measure(marking, progress));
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
        self.capped(self.steps)
    }

    /// A quicker and weaker bound, for the state that a firing leads to from the one measured last.
    #[inline]
    pub fn after(&self, transition: usize, progress: Progress) -> Steps {
        let steps = self.gaps.after(transition, progress).max(self.steps.plus(-1));
        if progress == self.progress && steps != Steps::Never {
            self.capped(steps.max(as_steps(self.potentials.after(transition))))
        } else {
            self.capped(steps)
        }
    }

    #[inline]
    fn capped(&self, steps: Steps) -> Steps {
        match (steps, self.farthest) {
            (Steps::AtLeast(steps), Some(farthest)) => Steps::AtLeast(steps.min(farthest)),
            _ => steps,
        }
    }

    /// Takes out the transitions that no way of at most `steps` from the state measured last has.
    pub fn bar_wasteful(&self, steps: u32, allowed: &mut Bits) {
        if self.farthest.is_none() {
            self.potentials.bar_wasteful(steps.into(), allowed);
        }
    }

    pub fn bytes(&self) -> usize {
        self.potentials.bytes()
    }
}

fn as_steps(potential: Option<i64>) -> Steps {
    potential.map_or(Steps::ZERO, Steps::at_least)
}
