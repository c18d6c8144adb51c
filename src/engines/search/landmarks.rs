//! Transitions that every way from a state to a goal must fire, among a few that are being tracked.
//!
//! A place that is short of tokens needs one of its producers to fire, and one that holds too many
//! one of its consumers. What *all* of those need, with themselves, is needed. This is the greatest
//! fixed point of those equations (Zhu and Givan), which ignores that firings can also do harm.

use crate::collections::bits::{Bits, SparseBits, ones};
use crate::control::ticks;
use crate::model::{Problem, Progress};
use crate::structure::dependencies::{Dependencies, Goal};

/// A bit for each tracked transition.
pub type Marks = u128;
/// One bit is never used, so that no real need is [`NO_WAY`].
pub const MOST_MARKS: usize = Marks::BITS as usize - 1;
/// What needs everything: with it, "all of these" is an OR, and "one of these" an AND.
const NO_WAY: Marks = Marks::MAX;

pub struct Landmarks<'a> {
    problem: &'a Problem,
    dependencies: Dependencies,
    /// By place, the most tokens that a transition needs there.
    most_needed: Vec<i64>,
    /// By transition, what it needs with itself.
    needs: Vec<Marks>,
    /// The same for raising each place, and for lowering it.
    to_raise: Vec<Marks>,
    to_lower: Vec<Marks>,
    open: std::collections::VecDeque<usize>,
    /// Allowed, not enabled, and not open.
    resting: Bits,
}

impl<'a> Landmarks<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let places = problem.net.place_count();
        let transitions = problem.net.transition_count();
        let mut most_needed = vec![0; places];
        for &(place, weight) in problem.net.arcs.iter().flat_map(|transition| &transition.pre) {
            most_needed[place] = weight.max(most_needed[place]);
        }
        Self {
            problem,
            most_needed,
            dependencies: Dependencies::new(problem),
            needs: vec![NO_WAY; transitions],
            to_raise: vec![NO_WAY; places],
            to_lower: vec![NO_WAY; places],
            open: Default::default(),
            resting: Bits::default(),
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
        for known in [&mut self.needs, &mut self.to_raise, &mut self.to_lower] {
            known.fill(NO_WAY);
        }
        ticks::spend(self.needs.len() + 3 * self.to_raise.len());
        self.resting.0.clear();
        self.resting.0.extend(allowed.0.iter().zip(&enabled.0).map(|(allowed, enabled)| allowed & !enabled));
        self.open.extend(enabled.iter().filter(|&t| allowed.contains(t)));
        while let Some(t) = self.open.pop_front() {
            ticks::spend(30);
            self.resting.set(t, !enabled.contains(t));
            let needs = self.needs_of(t, marking) | own[t];
            if std::mem::replace(&mut self.needs[t], needs) != needs {
                self.pass_on(t, marking);
            }
        }
        let Dependencies { target, waypoints, .. } = &self.dependencies;
        let ahead = (0..waypoints.len())
            .filter(|&w| if self.problem.ordered { w >= progress as usize } else { progress >> w & 1 == 0 });
        let goals = ahead.map(|w| &waypoints[w]).chain([target]);
        let marks = goals.fold(0, |marks, goal| marks | self.to_meet(goal, marking));
        if marks != NO_WAY { Some(marks) } else { None }
    }

    /// Lets the transition move its places, and opens those that wait for one whose needs have fallen.
    fn pass_on(&mut self, transition: usize, marking: &[i64]) {
        for &(place, change) in &self.problem.net.arcs[transition].effect {
            let users = &self.dependencies.places[place];
            let (known, waiting) = if change > 0 {
                (&mut self.to_raise[place], &users.need)
            } else {
                (&mut self.to_lower[place], &users.inhibited)
            };
            let common = *known & self.needs[transition];
            if std::mem::replace(known, common) == common || (change > 0 && marking[place] >= self.most_needed[place]) {
                continue;
            }
            for &(word, mask) in &waiting.0 {
                self.open.extend(ones(word, mask & self.resting.0[word]));
                self.resting.0[word] &= !mask;
            }
        }
    }

    fn needs_of(&self, transition: usize, marking: &[i64]) -> Marks {
        let arcs = &self.problem.net.arcs[transition];
        let mut marks = 0;
        for &(place, _) in arcs.pre.iter().filter(|&&(place, weight)| marking[place] < weight) {
            marks |= self.to_raise[place];
        }
        for &(place, _) in arcs.inhibit.iter().filter(|&&(place, weight)| marking[place] >= weight) {
            marks |= self.to_lower[place];
        }
        marks
    }

    fn to_meet(&self, goal: &Goal, marking: &[i64]) -> Marks {
        let any_of = |movers: &SparseBits| movers.iter().fold(NO_WAY, |marks, t| marks & self.needs[t]);
        match goal {
            Goal::Atom { atom, .. } if atom.holds(marking) => 0,
            Goal::Atom { atom, lower, raise } => any_of(if atom.sum(marking) > atom.constant { lower } else { raise }),
            Goal::And(parts) => parts.iter().fold(0, |marks, part| marks | self.to_meet(part, marking)),
            Goal::Or(parts) => parts.iter().fold(NO_WAY, |marks, part| marks & self.to_meet(part, marking)),
        }
    }
}
