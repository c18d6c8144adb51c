//! The greatest of the lower bounds on the steps left. It grows stronger while the search goes on.

use std::time::{Duration, Instant};

use super::gaps::Gaps;
use super::potentials::Potentials;
use super::projections::Projections;
use super::{Effort, Steps};
use crate::analysis::bits::Bits;
use crate::engine::interface::task::Task;
use crate::model::{Net, Problem, Progress};

/// How long a search on a small net goes on before its first LP, and before its first projections.
const LP_DELAY: Duration = Duration::from_millis(15);
const PROJECTION_DELAY: Duration = Duration::from_millis(50);
/// Growing the projections may take this share of the time so far. They count as useful if they put off
/// one in [`OFTEN`] of the states that the other bounds let pass; if not, they rest, and wait longer to grow.
const PROJECTION_SHARE: f64 = 0.1;
const OFTEN: usize = 4;
const TRIAL_STATES: usize = 1000;
/// Measurements between looks at the clock.
const CLOCK_EVERY: usize = 256;

/// An LP cannot be broken off, and its first solve takes about the square of the net's size. So a search
/// first goes on for that long without it.
pub fn lp_delay(net: &Net) -> Duration {
    let size = net.size() as u64;
    LP_DELAY + Duration::from_nanos(size.saturating_mul(size) / 2)
}

pub struct Heuristic<'a> {
    problem: &'a Problem,
    live: Vec<bool>,
    gaps: Gaps<'a>,
    potentials: Potentials<'a>,
    learning: Option<Effort>,
    projections: Option<Projections<'a>>,
    /// The search's age at which they next grow; `None` if they never will.
    next_growth: Option<Duration>,
    started: Instant,
    measurements: usize,
    /// Since the projections last grew: the states that they were asked about, and those that they put off.
    asked: usize,
    put_off: usize,
    /// What their last growth took.
    growth_time: Duration,
    /// Of the state that was measured last.
    progress: Progress,
    steps: Steps,
}

impl<'a> Heuristic<'a> {
    pub fn new(task: &'a Task, live: &Bits) -> Self {
        let (problem, switches) = (&*task.problem, task.options.switches);
        let live: Vec<bool> = (0..problem.net.transition_count()).map(|t| live.contains(t)).collect();
        let prices = live.iter().map(|&is_live| is_live.then_some(1)).collect();
        Self {
            problem,
            live,
            gaps: Gaps::new(problem, switches.distance),
            potentials: Potentials::new(problem, prices, Some(task.bound() as i64)),
            learning: switches.potentials.then(|| Effort::new(lp_delay(problem.net()), switches.is_eager)),
            projections: None,
            next_growth: switches.projections.then_some(if switches.is_eager {
                Duration::ZERO
            } else {
                PROJECTION_DELAY + lp_delay(problem.net())
            }),
            started: Instant::now(),
            measurements: 0,
            asked: 0,
            put_off: 0,
            growth_time: Duration::ZERO,
            progress: 0,
            steps: Steps::ZERO,
        }
    }

    /// The bound for this state. Unless it is above `enough`, the state is about to be expanded, so
    /// this is where it pays to learn.
    pub fn measure(&mut self, marking: &[i64], progress: Progress, enough: Steps) -> Steps {
        if self.measurements.is_multiple_of(CLOCK_EVERY) {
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
            let began = Instant::now();
            let has_learnt = self.potentials.learn(marking, progress);
            self.steps = self.steps.max(as_steps(self.potentials.measure(marking, progress)));
            learning.record(began, has_learnt);
        }
        let is_on_trial_or_useful = self.asked < TRIAL_STATES || self.are_projections_useful();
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
        self.put_off * OFTEN >= self.asked
    }

    fn grow_projections(&mut self) {
        let age = self.started.elapsed();
        let extra_wait = if self.are_projections_useful() { Duration::ZERO } else { 16 * self.growth_time };
        if self.next_growth.is_some_and(|due| age >= due + extra_wait) {
            let projections = self.projections.get_or_insert_with(|| Projections::new(self.problem, self.live.clone()));
            projections.improve(Instant::now() + age.max(PROJECTION_DELAY).mul_f64(PROJECTION_SHARE));
            (self.asked, self.put_off, self.growth_time) = (0, 0, self.started.elapsed() - age);
            self.next_growth = Some(age + 4 * self.growth_time.max(age / 8));
        }
    }
}

fn as_steps(potential: Option<i64>) -> Steps {
    potential.map_or(Steps::ZERO, Steps::at_least)
}
