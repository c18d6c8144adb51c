//! The proof over the counts: the relaxation allows only listed vectors, and some that cannot fire.

use std::time::Duration;

use super::claim::Claim;
use crate::control::{Budget, Halt};
use crate::engines::Options;
use crate::engines::interface::task::Task;
use crate::engines::smt::{self, Learnt};
use crate::error::Result;
use crate::model::{Counts, Mode};
use crate::states::fireability::{Fireability, POLL_EVERY};

/// Z3 gets this share of the time left, so that the other kind of proof has a second chance.
const TIME_SHARE: f64 = 0.7;
const TIME_WITHOUT_LIMIT: Duration = Duration::from_secs(120);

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
    let time = budget.time_left().map_or(TIME_WITHOUT_LIMIT, |left| left.mul_f64(TIME_SHARE));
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
    match smt::exhaust(&task, &claim.listed, problem.mode == Mode::Minimal, &budget.at_most(time), refute) {
        Ok(cuts) => Ok(Some(CountProof { cuts, refuted })),
        Err(Halt::Failed(error)) => Err(error),
        Err(_) => Ok(None),
    }
}
