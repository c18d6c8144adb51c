//! The gaps between the sums of a goal's atoms and their constants.
//!
//! One firing closes only so much of one gap, and only so much of all the gaps together.

use super::Steps;
use crate::control::ticks;
use crate::control::tuning::Tuning;
use crate::model::{Atom, Formula, MarkingSet, Problem, Progress, Relation};

struct Gap {
    atom: Atom,
    /// The most that one firing lowers and raises the sum.
    down: i128,
    up: i128,
    /// The sum less the constant, in the marking that was measured last.
    excess: i128,
}

impl Gap {
    /// The size of the gap at this excess, and the steps that closing it takes.
    #[inline]
    fn at(&self, excess: i128) -> (i128, Steps) {
        if excess > 0 {
            (excess, steps_to_close(excess, self.down))
        } else if excess < 0 && self.atom.relation == Relation::Eq {
            (-excess, steps_to_close(-excess, self.up))
        } else {
            (0, Steps::ZERO)
        }
    }
}

/// Atoms that must hold together.
struct Conjunction {
    gaps: Vec<Gap>,
    /// The most that one firing closes of all gaps together.
    joint_step: i128,
    /// By transition, `(gap, change)`.
    changes: Vec<Vec<(usize, i128)>>,
    /// In the marking that was measured last: all gaps together, and the widest with its steps.
    total: i128,
    widest: (usize, Steps),
}

impl Conjunction {
    fn new(formula: &Formula, rows: &[Vec<(usize, i64)>], transitions: usize) -> Self {
        let mut gaps = Vec::new();
        let mut closes = vec![0i128; transitions];
        let mut changes = vec![Vec::new(); transitions];
        for atom in formula.required_atoms() {
            let mut gap = Gap { atom: atom.clone(), down: 0, up: 0, excess: 0 };
            // A gap to zero tokens can only be closed downwards.
            let from_below = atom.relation == Relation::Eq && (atom.constant > 0 || atom.terms.iter().any(|t| t.1 < 0));
            for (t, change) in atom.changes(rows) {
                changes[t].push((gaps.len(), change));
                gap.down = gap.down.max(-change);
                gap.up = gap.up.max(change);
                closes[t] = closes[t].saturating_add(if change < 0 || from_below { change.abs() } else { 0 });
            }
            gaps.push(gap);
        }
        Self { gaps, joint_step: closes.into_iter().max().unwrap_or(0), changes, total: 0, widest: (0, Steps::ZERO) }
    }

    fn measure(&mut self, marking: &[i64]) -> Steps {
        ticks::spend(5 + 6 * self.gaps.len());
        self.total = 0;
        self.widest = (0, Steps::ZERO);
        for (number, gap) in self.gaps.iter_mut().enumerate() {
            gap.excess = gap.atom.sum(marking) - gap.atom.constant;
            let (size, steps) = gap.at(gap.excess);
            self.total = self.total.saturating_add(size);
            if steps > self.widest.1 {
                self.widest = (number, steps);
            }
        }
        self.widest.1.max(steps_to_close(self.total, self.joint_step))
    }

    /// After one more firing. It looks only at the gaps that the firing moves, and at the widest.
    fn after(&self, transition: usize) -> Steps {
        ticks::spend(10 + 10 * self.changes[transition].len());
        let mut total = self.total;
        let mut untouched = self.widest.1;
        let mut moved = Steps::ZERO;
        for &(number, change) in &self.changes[transition] {
            let gap = &self.gaps[number];
            let (size, steps) = gap.at(gap.excess + change);
            total = (total - gap.at(gap.excess).0).saturating_add(size);
            moved = moved.max(steps);
            if number == self.widest.0 {
                untouched = Steps::ZERO;
            }
        }
        untouched.max(moved).max(steps_to_close(total, self.joint_step))
    }
}

#[inline]
fn steps_to_close(gap: i128, per_step: i128) -> Steps {
    match per_step {
        _ if gap <= 0 => Steps::ZERO,
        0 => Steps::Never,
        1 => Steps::at_least(gap),
        _ if gap <= per_step => Steps::AtLeast(1),
        _ => Steps::at_least((gap - 1) / per_step + 1),
    }
}

/// A union of conjunctions. One without any is empty, and can never be met.
struct Union(Vec<Conjunction>);

impl Union {
    fn measure(&mut self, marking: &[i64]) -> Steps {
        self.0.iter_mut().map(|part| part.measure(marking)).min().unwrap_or(Steps::Never)
    }

    fn after(&self, transition: usize) -> Steps {
        self.0.iter().map(|part| part.after(transition)).min().unwrap_or(Steps::Never)
    }
}

pub struct Gaps<'a> {
    problem: &'a Problem,
    /// `None` for a set that is not measured.
    target: Option<Union>,
    waypoints: Vec<Option<Union>>,
    /// Of the state that was measured last.
    progress: Progress,
}

impl<'a> Gaps<'a> {
    /// With the gaps switched off, the bound only counts the waypoints left.
    pub fn new(problem: &'a Problem, tuning: &Tuning) -> Self {
        let rows = problem.net.incidence_rows();
        let transitions = problem.net.transition_count();
        let union = |set: &MarkingSet| {
            let formula = set.formula();
            let parts = formula.disjuncts().iter().map(|part| Conjunction::new(part, &rows, transitions));
            if tuning.gaps && formula.disjuncts().len() <= tuning.most_gap_alternatives {
                Some(Union(parts.collect()))
            } else {
                None
            }
        };
        Self {
            problem,
            target: union(&problem.target),
            waypoints: problem.waypoints.iter().map(union).collect(),
            progress: 0,
        }
    }

    pub fn measure(&mut self, marking: &[i64], progress: Progress) -> Steps {
        let mut steps = self.target.as_mut().map_or(Steps::ZERO, |target| target.measure(marking));
        for w in self.problem.awaited(progress) {
            let to_waypoint = self.waypoints[w].as_mut().map(|waypoint| waypoint.measure(marking));
            steps = steps.max(self.through(w, to_waypoint));
        }
        self.progress = progress;
        steps
    }

    /// For the state that a firing leads to from the one measured last, which has this progress.
    pub fn after(&self, transition: usize, progress: Progress) -> Steps {
        let mut steps = self.target.as_ref().map_or(Steps::ZERO, |target| target.after(transition));
        // The next of the ordered waypoints has not been measured yet.
        let is_measured = !self.problem.ordered || progress == self.progress;
        for w in self.problem.awaited(progress) {
            let measured = if is_measured { self.waypoints[w].as_ref() } else { None };
            steps = steps.max(self.through(w, measured.map(|waypoint| waypoint.after(transition))));
        }
        steps
    }

    fn through(&self, waypoint: usize, to_waypoint: Option<Steps>) -> Steps {
        let later = if self.problem.ordered { self.waypoints.len() - 1 - waypoint } else { 0 };
        to_waypoint.unwrap_or(Steps::ZERO).max(Steps::AtLeast(1)).plus(later as i32)
    }
}
