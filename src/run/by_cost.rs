//! Holds the parts of a result back until they are sure to be the cheapest left.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::ledger::Part;
use super::unpacking::{Batch, Origin, opened};
use crate::diagrams::VectorSet;
use crate::model::{Counts, Problem, Solution};

pub struct ByCost {
    problem: Arc<Problem>,
    /// No more single solutions than this can be wanted.
    limit: usize,
    singles: BTreeMap<(i64, Counts), Solution>,
    /// By their least cost, then their length.
    sets: BTreeMap<(i64, usize), (VectorSet, Origin)>,
    cheapest_firing: i64,
}

impl ByCost {
    pub fn new(problem: Arc<Problem>, limit: Option<usize>) -> Self {
        let cheapest_firing = problem.costs.iter().copied().min().unwrap_or(0);
        let (singles, sets) = Default::default();
        Self { problem, limit: limit.unwrap_or(usize::MAX), singles, sets, cheapest_firing }
    }

    pub fn add(&mut self, part: Part) {
        match part {
            Part::One(solution) => {
                self.singles.insert((solution.cost, solution.counts.clone()), solution);
                if self.singles.len() > self.limit {
                    self.singles.pop_last();
                }
            }
            Part::Set(set) => self.add_set(opened(*set)),
        }
    }

    /// The cheapest that is left, unless a solution still to come could be cheaper. None of those is
    /// shorter than `open_length`; `None` if none is to come.
    pub fn take(&mut self, open_length: Option<usize>) -> Option<Batch> {
        let single = self.singles.keys().next().map(|(cost, counts)| (*cost, counts.length()));
        let set = self.sets.keys().next().copied();
        let first = single.into_iter().chain(set).min()?;
        if open_length
            .is_some_and(|length| first.0 > self.cheapest_firing.saturating_mul(length as i64) || first.1 >= length)
        {
            return None;
        } else if single == Some(first) {
            return self.singles.pop_first().map(|(_, solution)| Batch::One(solution));
        }
        let (_, (mut rest, origin)) = self.sets.pop_first()?;
        let cheapest = rest.split_off_cheapest(&self.problem.costs);
        self.add_set((rest, origin.clone()));
        Some(Batch::Set(cheapest, origin))
    }

    fn add_set(&mut self, (vectors, origin): (VectorSet, Origin)) {
        if !vectors.is_empty() {
            self.sets.insert((vectors.least_cost(&self.problem.costs), vectors.length()), (vectors, origin));
        }
    }
}
