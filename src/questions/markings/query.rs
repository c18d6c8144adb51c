//! What `markings` is asked, and what it tells.

use std::ops::ControlFlow;

use num_bigint::BigUint;

use crate::control::StopReason;
use crate::model::Solution;
use crate::questions::observer::Fired;
use crate::states::pump::Pump;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Wanted {
    #[default]
    Ends,
    OnTheWay,
    /// The reachable ones that are not on the way.
    CannotFinish,
}

/// What becomes of each marking.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Listing {
    Counted,
    /// It goes to the listener at once.
    Streamed,
    #[default]
    Kept,
}

#[derive(Debug, Clone)]
pub struct Query {
    pub wanted: Wanted,
    pub listing: Listing,
    pub has_witnesses: bool,
    pub fired: Vec<usize>,
}

#[derive(Debug, Clone, Default)]
pub struct Tally {
    /// Those that are listed or counted. It saturates.
    pub markings: usize,
    /// How many there are in all, if a diagram has told.
    pub total: Option<BigUint>,
    pub states: usize,
    pub stop: Option<StopReason>,
    /// Only a complete answer with a solution has these.
    pub fired: Vec<(usize, Fired)>,
    /// For an empty answer: the index of an observed event that cannot have happened.
    pub impossible_event: Option<usize>,
    pub pump: Option<Pump>,
}

impl Tally {
    /// A lower bound, if the work was stopped.
    pub fn count(&self) -> BigUint {
        match (&self.total, self.stop) {
            (Some(total), None) => total.clone(),
            _ => self.markings.into(),
        }
    }
}

pub enum Event<'a> {
    /// A replayed way to the next marking.
    Marking(Solution),
    /// The next marking, where no witness is wanted.
    Tokens(&'a [i64]),
    Progress(&'a Tally),
    Unbounded(&'a Pump),
}

/// It can stop the work.
pub type Listener<'a> = dyn FnMut(Event) -> ControlFlow<()> + 'a;
