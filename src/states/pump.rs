//! Sequences that can be repeated for ever while a place grows, after Karp and Miller.
//!
//! A part of a way is one if it leaves no place with fewer tokens, and some with more. The extra tokens must also do no harm: they
//! inhibit none of its firings, and move no comparison that keeps `always` true towards failing. It must show no
//! event of a word, and use up no limit on the cost or the counts. Only some ways are looked at, so finding none proves nothing.

use super::labels::Tree;
use super::monitors::{Cap, Monitored};
use crate::control::tuning::Tuning;
use crate::control::{Budget, ticks};
use crate::model::{Atom, Problem, Relation, Witness};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Pump {
    /// One that grows.
    pub place: usize,
    /// The way to where `repeat` starts.
    pub way: Witness,
    pub repeat: Vec<u32>,
}

pub struct PumpSearch<'a> {
    problem: &'a Problem,
    caps: &'a [Cap],
    /// Those past these are monitors, which count firings and hold none up.
    places: usize,
    tuning: &'a Tuning,
    /// In ticks.
    started: usize,
    next_look: usize,
}

impl<'a> PumpSearch<'a> {
    pub fn new(Monitored { problem, caps }: &'a Monitored, places: usize, tuning: &'a Tuning) -> Self {
        Self { problem, caps, places, tuning, started: ticks::now(), next_look: 0 }
    }

    /// Looks along the newest way, for a small share of the work.
    #[inline]
    pub fn look_if_due(&mut self, tree: &Tree, budget: &Budget) -> Option<Pump> {
        let began = ticks::now();
        if began < self.next_look {
            return None;
        }
        let way = tree.witness(tree.0.len().checked_sub(1)? as u32);
        ticks::spend(100 + 10 * way.sequence.len() + self.problem.net.place_count());
        let work = self.tuning.least_pump_work + ticks::since(self.started) / self.tuning.pump_share;
        let pump = self.look_along(&way, ticks::now() + work, budget);
        self.next_look = began + ticks::since(began) * self.tuning.pump_share;
        pump
    }

    /// Tries the parts that end last first, and of those the shortest.
    fn look_along(&self, way: &Witness, until: usize, budget: &Budget) -> Option<Pump> {
        let effect = |step: usize| &self.problem.net.arcs[way.sequence[step] as usize].effect;
        let mut change = vec![0i64; self.problem.net.place_count()];
        for end in (1..=way.sequence.len()).rev() {
            let mut start = end;
            let mut shrinking = 0;
            let mut growing = 0;
            while start > self.problem.after.len() && self.may_repeat(way.sequence[start - 1] as usize) {
                start -= 1;
                for &(place, tokens) in effect(start) {
                    let before = change[place];
                    change[place] += tokens;
                    if place < self.places {
                        shrinking += isize::from(change[place] < 0) - isize::from(before < 0);
                        growing += isize::from(change[place] > 0) - isize::from(before > 0);
                    }
                }
                if shrinking == 0 && growing > 0 && self.repeats_for_ever(way, start..end, &change) {
                    return Some(Pump {
                        place: change.iter().position(|&tokens| tokens > 0)?,
                        way: Witness { source: way.source, sequence: way.sequence[..start].to_vec() },
                        repeat: way.sequence[start..end].to_vec(),
                    });
                } else if budget.spend(5 + 5 * effect(start).len()).is_err() || ticks::now() > until {
                    return None;
                }
            }
            for &(place, _) in (start..end).flat_map(effect) {
                change[place] = 0;
            }
        }
        None
    }

    fn may_repeat(&self, t: usize) -> bool {
        let Problem { observation, max_cost, costs, .. } = self.problem;
        (observation.word.is_none() || observation.event_of(t).is_none()) && (max_cost.is_none() || costs[t] == 0)
    }

    /// Replays the way in exact integers. Each round of `part` adds `change`.
    fn repeats_for_ever(&self, way: &Witness, part: std::ops::Range<usize>, change: &[i64]) -> bool {
        let arcs = &self.problem.net.arcs;
        ticks::spend(5 * part.len());
        let mut inhibitors = way.sequence[part.clone()].iter().flat_map(|&t| &arcs[t as usize].inhibit);
        if inhibitors.any(|&(place, _)| change[place] > 0)
            || self.caps.iter().any(|cap| cap.is_fatal && change[cap.place] > 0)
        {
            return false;
        }
        let mut marking = self.problem.sources[way.source].clone();
        ticks::spend(marking.len() + 10 * part.end);
        for (step, &t) in way.sequence[..part.end].iter().enumerate() {
            if !arcs[t as usize].is_enabled(&marking) {
                return false;
            }
            arcs[t as usize].apply(&mut marking, 1);
            let holds_for_ever = |atom: &Atom| {
                ticks::spend(2 * atom.terms.len());
                let drift = atom.sum(change);
                atom.holds(&marking) && (drift == 0 || (drift < 0 && atom.relation == Relation::Le))
            };
            if step >= part.start && !self.problem.always.iter().all(|it| it.formula.evaluate(&holds_for_ever)) {
                return false;
            }
        }
        true
    }
}
