//! Proofs that a list of solutions is the whole answer, for `scripts/check-certificate`.
//!
//! A proof does not follow the run that found the list. The checker is slow and knows no reduction,
//! so each kind is built here the way that it will be checked, and given up if that is too much work.

mod claim;
mod counts;
mod states;

pub use claim::Claim;
pub use counts::CountProof;
pub use states::{Position, Potential, StateProof};

use crate::control::Budget;
use crate::error::Result;

pub enum Proof {
    States(StateProof),
    Counts(CountProof),
}

/// A short proof over the states comes first, since it needs no solver. `None` if neither kind is within the limits.
pub fn find(claim: &Claim, budget: &Budget) -> Result<Option<Proof>> {
    let tuning = budget.tuning();
    if !tuning.proves_by_counts
        && let Some(proof) = states::find(claim, tuning.little_checker_work, budget)
    {
        return Ok(Some(Proof::States(proof)));
    } else if let Some(proof) = counts::find(claim, tuning.most_checker_work / 2, budget)? {
        return Ok(Some(Proof::Counts(proof)));
    }
    Ok(states::find(claim, tuning.most_checker_work, budget).map(Proof::States))
}
