//! The proof over the counts: the relaxation allows only listed vectors, and some that cannot fire.

use super::claim::Claim;
use crate::control::{Budget, Halt};
use crate::engines::Options;
use crate::engines::interface::task::Task;
use crate::engines::smt::{self, Learnt};
use crate::error::Result;
use crate::model::{Counts, Mode};
use crate::states::fireability::{Fireability, POLL_EVERY};

pub struct CountProof {
    pub cuts: Vec<Learnt>,
    pub refuted: Vec<Counts>,
}

pub fn find(claim: &Claim, mut work_left: usize, budget: &Budget) -> Result<Option<CountProof>> {
    if claim.listed.len() > budget.tuning().most_proof_vectors {
        return Ok(None);
    }
    let problem = &claim.problem;
    let task = Task::new(problem.clone(), &Options::within(budget));
    let mut refuted = Vec::new();
    let refute = |counts: &Counts| {
        if refuted.len() == budget.tuning().most_refuted_vectors {
            return Err(Halt::Stopped);
        }
        let mut poll = |bytes: usize| {
            work_left = work_left.checked_sub(POLL_EVERY * claim.firing_work()).ok_or(Halt::Stopped)?;
            budget.check(bytes).map_err(|_| Halt::Stopped)
        };
        budget.check(0).map_err(|_| Halt::Stopped)?;
        if Fireability::new(problem, false, budget.tuning()).witness(counts, &mut poll)?.is_some() {
            return Err(Halt::failure(format!("the answer lacks the solution {}", counts.describe(problem.net()))));
        }
        refuted.push(counts.clone());
        Ok(())
    };
    match smt::exhaust(&task, &claim.listed, problem.mode == Mode::Minimal, budget, refute) {
        Ok(cuts) => Ok(Some(CountProof { cuts, refuted })),
        Err(Halt::Failed(error)) => Err(error),
        Err(_) => Ok(None),
    }
}
