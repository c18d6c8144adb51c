//! Partial-order reduction that keeps every count vector: stubborn sets (Valmari).
//!
//! In each state a set S of transitions is closed so that every non-empty way to finish has a
//! first member t of S, and moving that t to the front gives another way to finish. The counts
//! are the same, so by induction firing only the legal members of S loses no vector.
//!
//! * **Some member occurs.** S starts from something that every way to finish must do: move a
//!   false atom of the target or of an awaited waypoint, or fire a transition that a given vector
//!   still owes. Where the state is already a goal nothing is certain, so `all`, which must go on
//!   past the target, fires everything there.
//! * **t is legal now.** For a blocked member, S holds all that could lift one of its blocks: the
//!   producers of a short place, the consumers of an inhibiting place, or the transitions that
//!   help an `always` constraint which it would break.
//! * **The overtaken firings stay legal.** For a legal member, S holds those that it could block:
//!   by raising a place that inhibits them, by harming an `always` constraint that they harm too,
//!   or by lowering a place that they need. In the last case the place's producers will do
//!   instead: without them the place only drains, and it had enough for all in the old order.
//! * **Waypoints are still met.** Only the markings before t change, by t's effect. With ordered
//!   waypoints S starts from the next one, so none is met before t. An unordered one that t cannot
//!   harm is met one step later; for one that it can, S also holds what must move to meet it. Where
//!   an awaited waypoint holds already, the next firing may meet it, and everything is fired.

mod closure;
mod seeds;

use super::cursor::Cursor;
use crate::collections::bits::{Bits, ones};
use crate::control::ticks;
use crate::control::tuning::Tuning;
use crate::model::{Problem, Progress, Script};
use crate::structure::dependencies::Dependencies;
use closure::{Closure, State};
pub use seeds::Finish;
use seeds::Seeds;

pub struct Stubborn<'a> {
    problem: &'a Problem,
    dependencies: Dependencies,
    reduce: bool,
    seeds: Seeds<'a>,
    closure: Closure,
    best: Bits,
}

impl<'a> Stubborn<'a> {
    /// Without `reduce`, every legal transition is chosen.
    pub fn new(problem: &'a Problem, reduce: bool, tuning: &'a Tuning) -> Self {
        let dependencies = Dependencies::new(problem);
        let (closure, best) = Default::default();
        let seeds = Seeds::new(&dependencies, problem.net.transition_count(), tuning);
        Self { problem, dependencies, reduce, seeds, closure, best }
    }

    /// The legal transitions, among `allowed`, that are enough to try from the cursor's marking.
    pub fn choose(&mut self, cursor: &mut Cursor, progress: Progress, allowed: &Bits, finish: Finish) -> &Bits {
        self.find_legal(cursor, allowed);
        let Self { problem, dependencies, seeds, closure, best, .. } = self;
        best.0.clone_from(&closure.legal.0);
        let mut best_size: u32 = best.0.iter().map(|word| word.count_ones()).sum();
        let holds = |waypoint: usize| dependencies.waypoints[waypoint].holds(cursor.marking());
        if !self.reduce || best_size <= 1 || problem.awaited(progress).any(holds) {
            return best;
        }
        ticks::spend(100 + 5 * dependencies.target.conjuncts().len());
        let state = State { problem, dependencies, cursor, progress };
        let mut winner = None;
        for trial in seeds.trials(&state, allowed, finish) {
            seeds.tried(&trial);
            if let Some(size) = closure.close(&state, allowed, trial.seed, trial.strategy, best_size) {
                closure.copy_legal_members(best);
                winner = Some(trial);
                best_size = size;
                if size <= 1 {
                    break;
                }
            }
        }
        if let Some(winner) = winner {
            seeds.won(&winner);
        }
        best
    }

    /// All the legal transitions among `allowed`. That is for where a later state allows others, so that no order can be left out.
    fn all_legal(&mut self, cursor: &mut Cursor, allowed: &Bits) -> &Bits {
        self.find_legal(cursor, allowed);
        &self.closure.legal
    }

    /// What to try at this position of the script.
    pub fn choose_at(
        &mut self,
        cursor: &mut Cursor,
        (script, position): (Script, usize),
        progress: Progress,
        allowed: &Bits,
        finish: Finish,
    ) -> &Bits {
        if script.is_free_at(position) {
            return self.choose(cursor, progress, allowed, finish);
        }
        let mut scripted = allowed.clone();
        for t in allowed.iter().filter(|&t| script.next(position, t).is_none()) {
            scripted.set(t, false);
        }
        if position < script.end() {
            self.all_legal(cursor, &scripted)
        } else {
            self.choose(cursor, progress, &scripted, finish)
        }
    }

    fn find_legal(&mut self, cursor: &mut Cursor, allowed: &Bits) {
        let Dependencies { guards, guards_at_risk, .. } = &self.dependencies;
        let legal = &mut self.closure.legal;
        legal.0.clear();
        legal.0.extend(cursor.enabled().0.iter().zip(&allowed.0).map(|(enabled, allowed)| enabled & allowed));
        if guards.is_empty() {
            return;
        }
        for word in 0..legal.0.len() {
            for t in ones(word, legal.0[word]).filter(|&t| !guards_at_risk[t].is_empty()) {
                ticks::spend(guards_at_risk[t].iter().map(|&g| guards[g].size).sum());
                legal.set(t, cursor.peek(t, |after| guards_at_risk[t].iter().all(|&g| guards[g].goal.holds(after))));
            }
        }
    }
}
