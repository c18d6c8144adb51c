//! Strips from a plan what it does not need: action elimination, after Nakhost and Müller.
//!
//! Greedy searches wander, and to any search a firing that costs nothing is as good as none. A shorter sequence is
//! taken only if it replays, and it has fewer firings of the same transitions, so it is a plan and costs no more.

use hashbrown::HashMap;

use crate::control::{Budget, ticks};
use crate::model::{Marking, Replayer, Solution, Witness};

/// The work on one firing.
const FIRING_WORK: usize = 15;

struct Trimmer<'a> {
    plan: Solution,
    replayer: &'a mut Replayer,
    budget: &'a Budget,
    /// In ticks.
    until: usize,
}

pub fn trimmed(plan: Solution, replayer: &mut Replayer, budget: &Budget) -> Solution {
    let until = ticks::now() + budget.tuning().most_trimming_work;
    let mut trimmer = Trimmer { plan, replayer, budget, until };
    trimmer.drop_cycles();
    loop {
        let length = trimmer.plan.length();
        trimmer.drop_firings();
        if trimmer.plan.length() == length {
            return trimmer.plan;
        }
    }
}

impl Trimmer<'_> {
    /// Cuts out whatever lies between two visits of one marking, which it knows by a hash.
    fn drop_cycles(&mut self) {
        let problem = &self.plan.problem;
        let sequence = &self.plan.witness.sequence;
        let mut hashes = vec![0u64];
        for &t in sequence {
            let mut hash = hashes[hashes.len() - 1];
            for &(place, change) in &problem.net.arcs[t as usize].effect {
                let weight = fastrand::Rng::with_seed(place as u64).u64(..);
                hash = hash.wrapping_add(weight.wrapping_mul(change as u64));
            }
            hashes.push(hash);
        }
        let last_visits: HashMap<u64, usize> = hashes.iter().copied().zip(0..).collect();
        let mut shorter = problem.after.clone();
        let mut step = last_visits[&hashes[shorter.len()]];
        while step < sequence.len() {
            shorter.push(sequence[step]);
            step = last_visits[&hashes[step + 1]];
        }
        if shorter.len() < sequence.len() {
            self.take_if_plan(shorter);
        }
    }

    /// Tries each firing in turn. Where one can go, twice as many of the same transition are tried next.
    fn drop_firings(&mut self) {
        let problem = self.plan.problem.clone();
        let mut marking = problem.sources[self.plan.witness.source].clone();
        let mut step = 0;
        let mut times = 1;
        while step < self.plan.length() && ticks::now() < self.until && self.budget.spend(FIRING_WORK).is_ok() {
            if step >= problem.after.len() && self.drop_from(step, times, &mut marking) {
                times *= 2;
            } else if times > 1 {
                times = 1;
            } else {
                problem.net.arcs[self.plan.witness.sequence[step] as usize].apply(&mut marking, 1);
                step += 1;
            }
        }
    }

    /// Leaves out the next so many firings of the transition at `step`, and all that then cannot fire. `marking` is the
    /// one before that step.
    fn drop_from(&mut self, step: usize, mut times: usize, marking: &mut Marking) -> bool {
        let problem = &self.plan.problem;
        let sequence = &self.plan.witness.sequence;
        let mut rest = Vec::new();
        for &t in &sequence[step..] {
            if t == sequence[step] && times > 0 {
                times -= 1;
            } else if problem.net.arcs[t as usize].is_enabled(marking) {
                problem.net.arcs[t as usize].apply(marking, 1);
                rest.push(t);
            }
        }
        let ends_in_target = problem.target.contains(marking);
        for &t in rest.iter().rev() {
            problem.net.arcs[t as usize].apply(marking, -1);
        }
        ticks::spend(FIRING_WORK * (sequence.len() - step) + marking.len());
        ends_in_target && self.take_if_plan([&sequence[..step], &rest].concat())
    }

    fn take_if_plan(&mut self, sequence: Vec<u32>) -> bool {
        ticks::spend(FIRING_WORK * sequence.len() * (1 + self.plan.problem.waypoints.len()));
        let Ok(shorter) = self.replayer.replay(Witness { source: self.plan.witness.source, sequence }) else {
            return false;
        };
        self.plan = shorter;
        true
    }
}
