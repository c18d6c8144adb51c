//! A lower bound on the steps from a state to a goal.
//!
//! One firing closes only so much of the gap between an atom's sum and its constant, and only so
//! much of all the gaps together. The bound drops by at most one per firing, so the graph meets
//! each state at its least depth first.

use crate::model::{Atom, Formula, MarkingSet, Problem, Progress, Relation};

/// No number of steps will do.
pub const NEVER: u32 = u32::MAX;
/// Past any bound, with room to add to it.
const FAR: u32 = 1 << 30;
/// A larger union costs more to measure than its weak bound saves.
const MOST_ALTERNATIVES: usize = 64;

struct Gap {
    atom: Atom,
    /// The most that one firing lowers and raises the sum.
    down: i128,
    up: i128,
}

/// Atoms that must hold together.
struct Conjunction {
    gaps: Vec<Gap>,
    /// The most that one firing closes of all gaps together.
    joint_step: i128,
}

impl Conjunction {
    fn new(formula: &Formula, rows: &[Vec<(usize, i64)>], transitions: usize) -> Self {
        let (mut gaps, mut closes) = (Vec::new(), vec![0i128; transitions]);
        for atom in formula.required_atoms() {
            let mut gap = Gap { atom: atom.clone(), down: 0, up: 0 };
            // A gap to zero tokens can only be closed downwards.
            let from_below = atom.relation == Relation::Eq && (atom.constant > 0 || atom.terms.iter().any(|t| t.1 < 0));
            for (t, change) in atom.changes(rows) {
                (gap.down, gap.up) = (gap.down.max(-change), gap.up.max(change));
                closes[t] = closes[t].saturating_add(if change < 0 || from_below { change.abs() } else { 0 });
            }
            gaps.push(gap);
        }
        Self { gaps, joint_step: closes.into_iter().max().unwrap_or(0) }
    }

    fn steps(&self, marking: &[i64]) -> u32 {
        let (mut steps, mut total) = (0, 0i128);
        for Gap { atom, down, up } in &self.gaps {
            let excess = atom.sum(marking) - atom.constant;
            if excess > 0 || (excess < 0 && atom.relation == Relation::Eq) {
                steps = steps.max(steps_to_close(excess.abs(), if excess > 0 { *down } else { *up }));
                total = total.saturating_add(excess.abs());
            }
        }
        if total == 0 { 0 } else { steps.max(steps_to_close(total, self.joint_step)) }
    }
}

fn steps_to_close(gap: i128, per_step: i128) -> u32 {
    match per_step {
        0 => NEVER,
        1 => gap.min(FAR.into()) as u32,
        _ if gap <= per_step => 1,
        _ => (gap as u128).div_ceil(per_step as u128).min(FAR.into()) as u32,
    }
}

pub struct Distance<'a> {
    problem: &'a Problem,
    target: Vec<Conjunction>,
    waypoints: Vec<Vec<Conjunction>>,
}

impl<'a> Distance<'a> {
    /// Unless `informed`, the bound only counts the waypoints left.
    pub fn new(problem: &'a Problem, informed: bool) -> Self {
        let rows = problem.net.incidence_rows();
        let alternatives = |set: &MarkingSet| {
            let formula =
                Some(set.formula()).filter(|formula| informed && formula.disjuncts().len() <= MOST_ALTERNATIVES);
            let conjunction = |formula: &Formula| Conjunction::new(formula, &rows, problem.net.transition_count());
            formula.unwrap_or(Formula::TRUE).disjuncts().iter().map(conjunction).collect()
        };
        Self {
            problem,
            target: alternatives(&problem.target),
            waypoints: problem.waypoints.iter().map(alternatives).collect(),
        }
    }

    pub fn at_least(&self, marking: &[i64], progress: Progress) -> u32 {
        let nearest = |set: &[Conjunction]| set.iter().map(|part| part.steps(marking)).min().unwrap_or(NEVER);
        let through = |w: usize| {
            let later = if self.problem.ordered { self.waypoints.len() - 1 - w } else { 0 };
            nearest(&self.waypoints[w]).max(1).saturating_add(later as u32)
        };
        self.problem.awaited(progress).map(through).fold(nearest(&self.target), u32::max)
    }
}
