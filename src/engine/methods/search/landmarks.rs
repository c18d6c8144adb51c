//! Transitions that every way from a state to a goal must fire, among a few that are being tracked.
//!
//! A place that is short of tokens needs one of its producers to fire, and one that holds too many
//! one of its consumers. What *all* of those need, with themselves, is needed. This is the greatest
//! fixed point of those equations (Zhu and Givan), which ignores that firings can also do harm.

use crate::analysis::bits::{Bits, SparseBits};
use crate::analysis::dependencies::{Dependencies, Goal};
use crate::model::{Problem, Progress};

/// A bit for each tracked transition.
pub type Marks = u128;

pub struct Landmarks<'a> {
    problem: &'a Problem,
    dependencies: Dependencies,
    /// By transition, what it needs with itself; `None` while no way to fire it is known.
    needs: Vec<Option<Marks>>,
    /// The same for raising each place, and for lowering it.
    to_raise: Vec<Option<Marks>>,
    to_lower: Vec<Option<Marks>>,
    open: std::collections::VecDeque<usize>,
    is_open: Vec<bool>,
}

impl<'a> Landmarks<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let (places, transitions) = (problem.net.place_count(), problem.net.transition_count());
        Self {
            problem,
            dependencies: Dependencies::new(problem),
            needs: vec![None; transitions],
            to_raise: vec![None; places],
            to_lower: vec![None; places],
            open: Default::default(),
            is_open: vec![false; transitions],
        }
    }

    /// `None` if no goal can be reached with the `allowed` transitions. `own` has each transition's bit, or zero.
    pub fn find(
        &mut self,
        marking: &[i64],
        progress: Progress,
        enabled: &Bits,
        allowed: &Bits,
        own: &[Marks],
    ) -> Option<Marks> {
        [&mut self.needs, &mut self.to_raise, &mut self.to_lower].into_iter().for_each(|known| known.fill(None));
        self.open.extend(enabled.iter().filter(|&t| allowed.contains(t)));
        while let Some(t) = self.open.pop_front() {
            self.is_open[t] = false;
            let needs = self.needs_of(t, marking).map(|needs| needs | own[t]);
            let (Some(marks), true) = (needs, needs != self.needs[t]) else { continue };
            self.needs[t] = needs;
            for &(place, change) in &self.problem.net.arcs[t].effect {
                let users = &self.dependencies.places[place];
                let (known, waiting) = if change > 0 {
                    (&mut self.to_raise[place], &users.need)
                } else {
                    (&mut self.to_lower[place], &users.inhibited)
                };
                let common = Some(known.map_or(marks, |known| known & marks));
                if std::mem::replace(known, common) != common {
                    for other in waiting.iter().filter(|&other| allowed.contains(other) && !enabled.contains(other)) {
                        if !std::mem::replace(&mut self.is_open[other], true) {
                            self.open.push_back(other);
                        }
                    }
                }
            }
        }
        let Dependencies { target, waypoints, .. } = &self.dependencies;
        let ahead = (0..waypoints.len())
            .filter(|&w| if self.problem.ordered { w >= progress as usize } else { progress >> w & 1 == 0 });
        ahead
            .map(|w| &waypoints[w])
            .chain([target])
            .try_fold(0, |marks, goal| Some(marks | self.to_meet(goal, marking)?))
    }

    fn needs_of(&self, transition: usize, marking: &[i64]) -> Option<Marks> {
        let (arcs, mut marks) = (&self.problem.net.arcs[transition], 0);
        for &(place, _) in arcs.pre.iter().filter(|&&(place, weight)| marking[place] < weight) {
            marks |= self.to_raise[place]?;
        }
        for &(place, _) in arcs.inhibit.iter().filter(|&&(place, weight)| marking[place] >= weight) {
            marks |= self.to_lower[place]?;
        }
        Some(marks)
    }

    fn to_meet(&self, goal: &Goal, marking: &[i64]) -> Option<Marks> {
        let any_of = |movers: &SparseBits| movers.iter().filter_map(|t| self.needs[t]).reduce(|a, b| a & b);
        match goal {
            Goal::Atom { atom, .. } if atom.holds(marking) => Some(0),
            Goal::Atom { atom, lower, raise } => any_of(if atom.sum(marking) > atom.constant { lower } else { raise }),
            Goal::And(parts) => parts.iter().try_fold(0, |marks, part| Some(marks | self.to_meet(part, marking)?)),
            Goal::Or(parts) => parts.iter().filter_map(|part| self.to_meet(part, marking)).reduce(|a, b| a & b),
        }
    }
}
