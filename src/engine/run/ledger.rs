//! Turns what engines report into the result: replayed, filtered, unique and in order.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use crate::analysis::dominance::Dominance;
use crate::engine::interface::task::{Aim, Task};
use crate::error::{Error, Result};
use crate::model::{Counts, Replayer, Solution, Witness};

pub struct Ledger {
    aim: Aim,
    max_cost: Option<i64>,
    replayer: Replayer,
    /// Nothing longer is wanted: the bound, or the first length with a solution for `shortest`.
    last_length: usize,
    /// Every solution shorter than this has been released.
    settled_below: usize,
    waiting: BTreeMap<Counts, Solution>,
    released: VecDeque<Solution>,
    /// The last vector dealt with. Racing engines both report, and the slower one's copy is not after it.
    last: Option<Counts>,
    last_in_order: Option<Counts>,
    minimal: Dominance,
    least_cost: Option<i64>,
}

impl Ledger {
    pub fn new(task: &Task) -> Self {
        Self {
            aim: task.aim,
            max_cost: task.max_cost,
            replayer: Replayer::new(Arc::clone(&task.problem)),
            last_length: task.problem.bound,
            settled_below: 0,
            waiting: BTreeMap::new(),
            released: VecDeque::new(),
            last: None,
            last_in_order: None,
            minimal: Dominance::new(task.problem.net.transition_count()),
            least_cost: None,
        }
    }

    pub fn add(&mut self, witness: Witness) -> Result<()> {
        let solution = self.replay(witness)?;
        match self.aim {
            Aim::LeastCost => self.least_cost = Some(solution.cost.min(self.least_cost.unwrap_or(i64::MAX))),
            Aim::Any => self.released.push_back(solution),
            _ if solution.length() < self.settled_below => {}
            _ => drop(self.waiting.entry(solution.counts.clone()).or_insert(solution)),
        }
        Ok(())
    }

    pub fn add_in_order(&mut self, witness: Witness) -> Result<()> {
        let solution = self.replay(witness)?;
        if self.last_in_order.as_ref() >= Some(&solution.counts) || solution.length() > self.settled_below {
            return Err(Error::Failure("the search reported a solution out of order".into()));
        }
        self.last_in_order.get_or_insert_default().copy_from(&solution.counts);
        self.release(solution);
        Ok(())
    }

    pub fn settle_below(&mut self, length: usize) {
        if self.aim != Aim::LeastCost {
            self.release_below(length);
            self.settled_below = self.settled_below.max(length);
        }
    }

    /// At an early stop, solutions of the first open length are still sure to belong to the result.
    pub fn release_open_length(&mut self) {
        self.release_below(self.settled_below + 1);
    }

    /// Whether `release_open_length` would give at least this many solutions.
    pub fn open_length_has(&mut self, wanted: usize) -> bool {
        let open = self.waiting.keys().take_while(|counts| counts.length() == self.settled_below);
        let mut sure = open
            .filter(|&counts| Some(counts) > self.last.as_ref())
            .filter(|counts| self.aim != Aim::Minimal || !self.minimal.has_below(0, counts.entries()));
        sure.nth(wanted.saturating_sub(1)).is_some()
    }

    pub fn take(&mut self) -> Option<Solution> {
        self.released.pop_front()
    }

    pub fn next_length(&self) -> Option<usize> {
        self.released.front().map(Solution::length)
    }

    pub fn settled_below(&self) -> usize {
        self.settled_below
    }

    pub fn last_length(&self) -> usize {
        self.last_length
    }

    pub fn least_cost(&self) -> Option<i64> {
        self.least_cost
    }

    fn replay(&mut self, witness: Witness) -> Result<Solution> {
        let failure = |flaw: String| Error::Failure(format!("an engine gave a witness that does not replay: {flaw}"));
        let solution = self.replayer.replay(witness).map_err(|flaw| failure(flaw.to_string()))?;
        if self.aim == Aim::Cheapest && Some(solution.cost) != self.max_cost {
            return Err(Error::Failure(format!("a solution costs {}, which is not the optimum found", solution.cost)));
        }
        Ok(solution)
    }

    fn release_below(&mut self, length: usize) {
        while let Some(entry) = self.waiting.first_entry().filter(|entry| entry.get().length() < length) {
            let solution = entry.remove();
            self.release(solution);
        }
    }

    fn release(&mut self, mut solution: Solution) {
        if self.last.as_ref() >= Some(&solution.counts) || solution.length() > self.last_length {
            return;
        }
        self.last.get_or_insert_default().copy_from(&solution.counts);
        if self.aim == Aim::Shortest {
            self.last_length = solution.length();
        }
        solution.minimal = !self.minimal.has_below(0, solution.counts.entries());
        if solution.minimal && solution.length() < self.last_length {
            self.minimal.insert(0, solution.counts.entries());
        }
        if solution.minimal || self.aim != Aim::Minimal {
            self.released.push_back(solution);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Net, Options, Problem};

    fn ledger(aim: Aim) -> Ledger {
        let net = Net::builder().place("a", 0).transition("t", [], [("a", 1)]).transition("u", [], [("a", 1)]);
        let problem = Problem::builder(net.build().unwrap(), 3).target("a >= 1").build().unwrap();
        Ledger::new(&Task { problem: problem.into(), aim, max_cost: None, unbounded: false, options: Options::new() })
    }

    fn witness(sequence: &[u32]) -> Witness {
        Witness { source: 0, sequence: sequence.to_vec() }
    }

    #[test]
    fn racing_engines_give_each_vector_once_and_in_order() {
        let mut ledger = ledger(Aim::All);
        [&[1, 0][..], &[1], &[0], &[0, 1]].into_iter().for_each(|sequence| ledger.add(witness(sequence)).unwrap());
        ledger.settle_below(1);
        ledger.add_in_order(witness(&[0])).unwrap();
        ledger.settle_below(3);
        ledger.add_in_order(witness(&[1])).unwrap();
        let listed: Vec<_> = std::iter::from_fn(|| ledger.take()).map(|s| (s.witness.sequence, s.minimal)).collect();
        assert_eq!(listed, [(vec![0], true), (vec![1], true), (vec![1, 0], false)]);
    }

    #[test]
    fn a_false_witness_is_a_failure() {
        assert!(matches!(ledger(Aim::All).add(witness(&[])), Err(Error::Failure(_))));
    }
}
