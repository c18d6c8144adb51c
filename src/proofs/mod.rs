//! Proofs that an answer is whole, for the checker in `checker/`.
//!
//! A proof does not follow the run that found the answer. The checker is slow and knows no reduction,
//! so each kind is built here the way that it will be checked, and given up if that is too much work.

mod claim;
mod costs;
mod counts;
mod diagram;
mod fence;
mod states;

use std::sync::Arc;
use std::time::Duration;

pub use claim::Claim;
pub use fence::Potential;
pub use states::Position;

use crate::control::Budget;
use crate::engines::smt;
use crate::error::Result;
use crate::model::{Formula, Problem};
use crate::saturation::census::Census;
use diagram::Diagrams;

/// What each kind gets in each round. Under a time limit, the last round shares out what is left.
const ROUNDS: [Duration; 3] = [Duration::from_millis(700), Duration::from_secs(7), Duration::from_secs(60)];

pub enum Proof {
    /// The solution in the result shows that there is one.
    Witness,
    States(states::StateProof),
    Costs(costs::CostProof),
    Diagram(Arc<Census>),
    Counts(counts::CountProof),
    Invariant(Formula),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Costs,
    States,
    Diagram,
    Counts,
    Invariant,
}

/// Proves claims about one net, with the same sources and `always`.
pub struct Prover {
    diagrams: Diagrams,
}

impl Prover {
    pub fn new(problem: &Problem) -> Self {
        Self { diagrams: Diagrams::new(problem) }
    }

    /// A short proof that needs no solver comes first. `None` if no kind is within the limits.
    pub fn find(&mut self, claim: &Claim, budget: &Budget) -> Result<Option<Proof>> {
        let tuning = budget.tuning();
        let mut kinds = vec![Kind::Costs, Kind::States, Kind::Diagram, Kind::Counts, Kind::Invariant];
        kinds.rotate_left(tuning.first_proof_kind % 5);
        let is_about_reach = claim.problem.is_unbounded && claim.listed.is_empty();
        kinds.retain(|kind| is_about_reach || !matches!(kind, Kind::Diagram | Kind::Invariant));
        for (round, time) in ROUNDS.into_iter().enumerate() {
            let most_work = if round == 0 { tuning.little_checker_work } else { tuning.most_checker_work };
            let entrants = std::mem::take(&mut kinds);
            for (done, &kind) in entrants.iter().enumerate() {
                let mut turn = budget.share((entrants.len() - done).min(3));
                if round + 1 < ROUNDS.len() || budget.time_left().is_none() {
                    turn = turn.at_most(time);
                }
                if let Some(proof) = self.attempt(kind, claim, most_work, &turn)? {
                    return Ok(Some(proof));
                }
                let may_use_more_work = round == 0 && !matches!(kind, Kind::Counts | Kind::Invariant);
                if may_use_more_work || turn.check_time().is_err() {
                    kinds.push(kind);
                }
            }
            // A long list of states is the slowest to check.
            kinds.sort_by_key(|kind| matches!(kind, Kind::Costs | Kind::States));
        }
        Ok(None)
    }

    fn attempt(&mut self, kind: Kind, claim: &Claim, most_work: usize, budget: &Budget) -> Result<Option<Proof>> {
        Ok(match kind {
            _ if budget.check_time().is_err() => None,
            Kind::Costs => costs::find(claim, most_work, budget).map(Proof::Costs),
            Kind::States => states::find(claim, most_work, budget).map(Proof::States),
            Kind::Diagram => self.diagrams.find(&claim.problem, most_work, budget).map(Proof::Diagram),
            Kind::Counts => counts::find(claim, budget.tuning().most_checker_work / 2, budget)?.map(Proof::Counts),
            Kind::Invariant => smt::inductive_invariant(&claim.problem, budget).map(Proof::Invariant),
        })
    }
}
