//! Turns what engines report into the result: replayed, filtered, unique and in order.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use num_bigint::BigUint;

use crate::collections::dominance::Dominance;
use crate::diagrams::VectorSet;
use crate::engines::interface::solution_set::SolutionSet;
use crate::engines::interface::task::{Aim, Task};
use crate::error::{Error, Result};
use crate::model::{Counts, Replayer, Solution, Witness};

/// A part of the result. A length comes as one set, or as single solutions.
pub enum Part {
    One(Solution),
    Set(Box<SolutionSet>),
}

impl Part {
    pub fn length(&self) -> usize {
        match self {
            Self::One(solution) => solution.length(),
            Self::Set(set) => set.vectors.length(),
        }
    }

    pub fn size(&self) -> BigUint {
        match self {
            Self::One(_) => 1u8.into(),
            Self::Set(set) => set.vectors.size(),
        }
    }
}

pub struct Ledger {
    aim: Aim,
    max_cost: Option<i64>,
    replayer: Replayer,
    /// Nothing longer is wanted: the bound, or the first length with a solution for `shortest`.
    last_length: usize,
    /// Every solution shorter than this has been released.
    settled_below: usize,
    waiting: BTreeMap<Counts, Solution>,
    released: VecDeque<Part>,
    /// The last vector dealt with. Racing engines both report, and the slower one's copy is not after it.
    last: Option<Counts>,
    last_in_order: Option<Counts>,
    /// Whether it matters which solutions are minimal.
    sifts: bool,
    /// The minimal solutions that came singly, and those that came in sets.
    minimal: Dominance,
    minimal_sets: Vec<VectorSet>,
    has_had_set: bool,
    /// A plan that the list must hold, until it has come.
    awaited: Option<Counts>,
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
            sifts: task.flags_minimal || task.aim == Aim::Minimal,
            minimal_sets: Vec::new(),
            has_had_set: false,
            awaited: task.options.settings.known_plan.clone(),
        }
    }

    pub fn add(&mut self, witness: Witness) -> Result<()> {
        let solution = self.replay(witness)?;
        if solution.length() >= self.settled_below {
            self.waiting.entry(solution.counts.clone()).or_insert(solution);
        }
        Ok(())
    }

    pub fn add_in_order(&mut self, witness: Witness) -> Result<()> {
        let solution = self.replay(witness)?;
        if self.last_in_order.as_ref() >= Some(&solution.counts) || solution.length() > self.settled_below {
            return Err(Error::Failure("the search reported a solution out of order".into()));
        }
        self.last_in_order.get_or_insert_default().copy_from(&solution.counts);
        if solution.length() == self.settled_below {
            self.release(solution);
        }
        Ok(())
    }

    pub fn add_set(&mut self, set: Box<SolutionSet>) -> Result<()> {
        let length = set.vectors.length();
        if length > self.settled_below {
            return Err(Error::Failure("the search reported a set of solutions out of order".into()));
        } else if length < self.settled_below || length > self.last_length {
            return Ok(());
        }
        // Its members are replayed as they are listed. One is now, since a set may only be counted.
        if let Some(witness) = set.vectors.any().and_then(|counts| set.witnesses.find(&counts)) {
            self.replay(witness)?;
        }
        self.awaited.take_if(|plan| plan.length() == length && set.vectors.contains(plan));
        self.waiting.retain(|counts, _| counts.length() > length);
        self.settled_below = length + 1;
        self.has_had_set = true;
        if self.aim == Aim::Shortest {
            self.last_length = length;
        } else if self.sifts {
            self.minimal_sets.push(set.minimal.as_ref().unwrap_or(&set.vectors).clone());
        }
        self.released.push_back(Part::Set(set));
        Ok(())
    }

    pub fn settle_below(&mut self, length: usize) {
        self.release_below(length);
        self.settled_below = self.settled_below.max(length);
    }

    /// Nothing more is to come.
    pub fn close(&mut self) -> Result<()> {
        self.settle_below(usize::MAX);
        match &self.awaited {
            Some(_) => Err(Error::Failure("the finished list neither holds nor beats a plan that is known".into())),
            None => Ok(()),
        }
    }

    /// At an early stop, solutions of the first open length are still sure to belong to the result.
    pub fn release_open_length(&mut self) {
        self.release_below(self.settled_below + 1);
    }

    pub fn take(&mut self) -> Option<Part> {
        self.released.pop_front()
    }

    /// What has been released and not taken.
    pub fn ready(&self) -> &VecDeque<Part> {
        &self.released
    }

    pub fn settled_below(&self) -> usize {
        self.settled_below
    }

    pub fn last_length(&self) -> usize {
        self.last_length
    }

    pub fn has_had_solution(&self) -> bool {
        self.last.is_some() || self.has_had_set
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
        self.awaited.take_if(|plan| *plan == solution.counts);
        if self.aim == Aim::Shortest {
            self.last_length = solution.length();
        }
        if self.sifts {
            solution.minimal = !self.minimal.has_below(0, solution.counts.entries())
                && !self.minimal_sets.iter().any(|set| set.has_below(&solution.counts));
            if solution.minimal && solution.length() < self.last_length {
                self.minimal.insert(0, solution.counts.entries());
            }
        }
        if solution.minimal || self.aim != Aim::Minimal {
            self.released.push_back(Part::One(solution));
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
        Ledger::new(&Task { aim, ..Task::new(problem, &Options::new()) })
    }

    fn witness(sequence: &[u32]) -> Witness {
        Witness { source: 0, sequence: sequence.to_vec() }
    }

    #[test]
    fn racing_engines_give_each_vector_once_and_in_order() {
        let mut ledger = ledger(Aim::All);
        for sequence in [&[1, 0][..], &[1], &[0], &[0, 1]] {
            ledger.add(witness(sequence)).unwrap();
        }
        ledger.settle_below(1);
        ledger.add_in_order(witness(&[0])).unwrap();
        ledger.settle_below(3);
        ledger.add_in_order(witness(&[1])).unwrap();
        let listed: Vec<_> = std::iter::from_fn(|| ledger.take())
            .filter_map(|part| if let Part::One(s) = part { Some((s.witness.sequence, s.minimal)) } else { None })
            .collect();
        assert_eq!(listed, [(vec![0], true), (vec![1], true), (vec![1, 0], false)]);
    }

    #[test]
    fn a_finished_list_must_hold_a_known_plan() {
        for (listed, is_sound) in [(0, false), (1, true)] {
            let mut ledger = Ledger { awaited: Some(Counts::of_sequence(&[1])), ..ledger(Aim::All) };
            ledger.add(witness(&[listed])).unwrap();
            assert_eq!(ledger.close().is_ok(), is_sound);
        }
    }

    #[test]
    fn a_false_witness_is_a_failure() {
        assert!(matches!(ledger(Aim::All).add(witness(&[])), Err(Error::Failure(_))));
    }
}
