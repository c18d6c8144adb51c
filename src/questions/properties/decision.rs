//! What a verdict on a property rests on.

use num_bigint::BigUint;

use crate::control::{Proof, StopReason};
use crate::error::Error;
use crate::model::Solution;
use crate::questions::analysis::facts::Method;
use crate::states::pump::Pump;

#[derive(Debug, Clone)]
pub enum Decision {
    Decided { holds: bool, grounds: Grounds },
    Undecided(StopReason),
    Failed(Error),
}

#[derive(Debug, Clone)]
pub enum Grounds {
    /// A replayed way to a marking that decides it. For `live`, with a transition that can never fire from there.
    Witness(Solution, Option<usize>),
    Pump(Pump),
    /// So many markings are reachable, and all were looked at.
    AllMarkings(BigUint, Method),
    /// No plan of any length leads to a marking that would decide it the other way.
    NoPlan(Proof),
}

impl Decision {
    pub fn truth(&self) -> Option<bool> {
        if let Self::Decided { holds, .. } = self { Some(*holds) } else { None }
    }

    pub fn witness(&self) -> Option<&Solution> {
        if let Self::Decided { grounds: Grounds::Witness(way, _), .. } = self { Some(way) } else { None }
    }
}
