//! Turning the members of a set into replayed solutions.

use std::sync::Arc;

use crate::control::{Budget, StopReason};
use crate::diagrams::VectorSet;
use crate::engines::interface::solution_set::{SolutionSet, WitnessFinder};
use crate::error::Error;
use crate::model::{Counts, Problem, Replayer, Solution};
use crate::states::fireability::Fireability;

/// Why a listing cannot go on.
pub enum Break {
    Stopped(StopReason),
    Failed(Error),
}

/// What a set knows about its members, besides which they are.
#[derive(Clone)]
pub struct Origin {
    pub minimal: Option<Arc<VectorSet>>,
    pub witnesses: Arc<dyn WitnessFinder>,
}

pub struct Unpacker {
    problem: Arc<Problem>,
    replayer: Replayer,
    pub budget: Budget,
}

impl Unpacker {
    pub fn new(problem: Arc<Problem>, budget: Budget) -> Self {
        Self { replayer: Replayer::new(Arc::clone(&problem)), problem, budget }
    }

    pub fn solution(&mut self, counts: &Counts, origin: &Origin) -> Result<Solution, Break> {
        let mut witness = origin.witnesses.find(counts);
        if witness.is_none() {
            let searched = Fireability::new(&self.problem, true, self.budget.tuning())
                .witness(counts, &mut |bytes| self.budget.check(bytes));
            witness = searched.map_err(Break::Stopped)?;
        }
        let failure = |cause: String| {
            let vector = counts.describe(self.problem.net());
            Break::Failed(Error::Failure(format!("the search reported {vector} as a solution, but {cause}")))
        };
        let witness = witness.ok_or_else(|| failure("it has no witness".into()))?;
        let mut solution = self.replayer.replay(witness).map_err(|flaw| failure(flaw.to_string()))?;
        solution.minimal = origin.minimal.as_ref().is_none_or(|minimal| minimal.contains(counts));
        Ok(solution)
    }
}

/// The members of a set, and what else it knows.
pub fn opened(set: SolutionSet) -> (VectorSet, Origin) {
    (set.vectors, Origin { minimal: set.minimal.map(Arc::new), witnesses: set.witnesses })
}

/// What is to be listed next.
pub enum Batch {
    One(Solution),
    /// All members, in the usual order.
    Set(VectorSet, Origin),
}
