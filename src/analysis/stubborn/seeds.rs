//! Which seeds to close a set from, and with which strategies.
//!
//! Any of them gives a sound set, so this only trades the sets' size for time. A pair of a seed and a
//! strategy that has long not given the smallest set rests, for ever more states. So the time goes to
//! what suits the net, and a net without concurrency pays little.

use super::closure::{Scapegoat, Seed, State, Strategy};
use crate::analysis::bits::Bits;
use crate::analysis::dependencies::{Dependencies, Goal};

/// Trials in one state. More find smaller sets, at a cost in every state.
const MOST_TRIALS: usize = 24;
/// Misses in a row before a pair first rests, and the most states that it ever rests for.
const PATIENCE: u64 = 32;
const LONGEST_REST: u64 = 256;
/// All strategies but the first wake only after so many states, and then to short rests, so small queries never pay.
const FIRST_WAKING: u64 = 2000;
const FIRST_REST: u64 = 16;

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
    misses: u64,
    rests_until: u64,
}

pub struct Seeds {
    /// One for each transition, and then one for each strategy and each conjunct of the waypoints and the target.
    records: Vec<Record>,
    /// Where the records of each waypoint start, and then those of the target.
    starts: Vec<usize>,
    states_seen: u64,
}

impl Seeds {
    pub fn new(dependencies: &Dependencies, transitions: usize) -> Self {
        let mut of_conjunct = [Record { misses: PATIENCE + FIRST_REST, rests_until: FIRST_WAKING }; STRATEGIES.len()];
        of_conjunct[0] = Record::default();
        let (mut records, mut starts) = (vec![Record::default(); transitions], Vec::new());
        for goal in dependencies.waypoints.iter().chain([&dependencies.target]) {
            starts.push(records.len());
            records.extend(goal.conjuncts().iter().flat_map(|_| of_conjunct));
        }
        Self { records, starts, states_seen: 0 }
    }

    pub fn trials<'s>(&mut self, state: &State<'s>, allowed: &Bits, finish: Finish) -> Vec<Trial<'s>> {
        self.states_seen += 1;
        let (State { problem, dependencies, cursor, progress }, mut trials) = (state, Vec::with_capacity(MOST_TRIALS));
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
            trials.extend(owed.map(trial).take(MOST_TRIALS - trials.len()));
        }
        trials
    }

    pub fn wake_all(&mut self) {
        self.records.fill(Record::default());
    }

    pub fn tried(&mut self, trial: &Trial) {
        let record = &mut self.records[trial.record];
        record.misses += 1;
        record.rests_until = self.states_seen + record.misses.saturating_sub(PATIENCE).min(LONGEST_REST);
    }

    pub fn won(&mut self, trial: &Trial) {
        self.records[trial.record] = Record::default();
    }

    fn add_unmet<'s>(&self, goal: &'s Goal, start: usize, marking: &[i64], trials: &mut Vec<Trial<'s>>) {
        for (number, part) in goal.conjuncts().iter().enumerate().filter(|(_, part)| !part.holds(marking)) {
            for (record, strategy) in (start + number * STRATEGIES.len()..).zip(STRATEGIES) {
                if trials.len() == MOST_TRIALS {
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
