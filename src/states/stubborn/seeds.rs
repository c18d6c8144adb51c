//! Which seeds to close a set from, and with which strategies.
//!
//! Any of them gives a sound set, so this only trades the sets' size for time. A pair of a seed and a
//! strategy that has long not given the smallest set rests, for ever more states. So the time goes to
//! what suits the net, and a net without concurrency pays little.

use super::closure::{Scapegoat, Seed, State, Strategy};
use crate::collections::bits::Bits;
use crate::control::tuning::Tuning;
use crate::structure::dependencies::{Dependencies, Goal};

const STRATEGIES: [Strategy; 6] = [
    Strategy { scapegoat: Scapegoat::Cheapest, takes_producers: false },
    Strategy { scapegoat: Scapegoat::Cheapest, takes_producers: true },
    Strategy { scapegoat: Scapegoat::First, takes_producers: false },
    Strategy { scapegoat: Scapegoat::First, takes_producers: true },
    Strategy { scapegoat: Scapegoat::Last, takes_producers: false },
    Strategy { scapegoat: Scapegoat::Last, takes_producers: true },
];

/// What it takes to finish once the waypoints are met.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Finish {
    /// Ending in the target set.
    Target,
    /// Firing each of the allowed transitions.
    AllAllowed,
}

pub struct Trial<'a> {
    pub seed: Seed<'a>,
    pub strategy: Strategy,
    record: usize,
}

#[derive(Debug, Clone, Copy, Default)]
struct Record {
    /// Trials since it last gave the smallest set.
    misses: usize,
    rests_until: usize,
}

pub struct Seeds<'a> {
    tuning: &'a Tuning,
    /// One for each transition, and then one for each strategy and each conjunct of the waypoints and the target.
    records: Vec<Record>,
    /// Where the records of each waypoint start, and then those of the target.
    starts: Vec<usize>,
    states_seen: usize,
}

impl<'a> Seeds<'a> {
    pub fn new(dependencies: &Dependencies, transitions: usize, tuning: &'a Tuning) -> Self {
        let asleep = Record { misses: tuning.trial_patience + tuning.first_rest, rests_until: tuning.strategies_wake };
        let mut of_conjunct = [asleep; STRATEGIES.len()];
        of_conjunct[0] = Record::default();
        let mut records = vec![Record::default(); transitions];
        let mut starts = Vec::new();
        for goal in dependencies.waypoints.iter().chain([&dependencies.target]) {
            starts.push(records.len());
            records.extend(goal.conjuncts().iter().flat_map(|_| of_conjunct));
        }
        Self { tuning, records, starts, states_seen: 0 }
    }

    pub fn trials<'s>(&mut self, state: &State<'s>, allowed: &Bits, finish: Finish) -> Vec<Trial<'s>> {
        self.states_seen += 1;
        let State { problem, dependencies, cursor, progress } = state;
        let mut trials = Vec::with_capacity(self.tuning.most_trials);
        for w in problem.awaited(*progress) {
            self.add_unmet(&dependencies.waypoints[w], self.starts[w], cursor.marking(), &mut trials);
        }
        // While an ordered waypoint is awaited, the set must start from that.
        if problem.ordered && *progress != problem.full_progress() {
            return trials;
        }
        if finish == Finish::Target {
            let start = self.starts[dependencies.waypoints.len()];
            self.add_unmet(&dependencies.target, start, cursor.marking(), &mut trials);
        } else {
            let owed = cursor.enabled().iter().filter(|&t| allowed.contains(t) && self.is_awake(t));
            let trial = |t: usize| Trial { seed: Seed::Fire(t), strategy: STRATEGIES[0], record: t };
            trials.extend(owed.map(trial).take(self.tuning.most_trials - trials.len()));
        }
        trials
    }

    pub fn tried(&mut self, trial: &Trial) {
        let record = &mut self.records[trial.record];
        record.misses += 1;
        record.rests_until =
            self.states_seen + record.misses.saturating_sub(self.tuning.trial_patience).min(self.tuning.longest_rest);
    }

    pub fn won(&mut self, trial: &Trial) {
        self.records[trial.record] = Record::default();
    }

    fn add_unmet<'s>(&self, goal: &'s Goal, start: usize, marking: &[i64], trials: &mut Vec<Trial<'s>>) {
        for (number, part) in goal.conjuncts().iter().enumerate().filter(|(_, part)| !part.holds(marking)) {
            for (record, strategy) in (start + number * STRATEGIES.len()..).zip(STRATEGIES) {
                if trials.len() == self.tuning.most_trials {
                    return;
                } else if self.is_awake(record) {
                    trials.push(Trial { seed: Seed::Meet(part), strategy, record });
                }
            }
        }
    }

    fn is_awake(&self, record: usize) -> bool {
        self.records[record].rests_until <= self.states_seen
    }
}
