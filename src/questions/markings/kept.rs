//! The markings of a finished list. A witness is built and replayed only when it is read.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::model::{Marking, Problem, Replayer, Solution, Witness};
use crate::saturation::census::Census;
use crate::states::labels::Tree;
use crate::states::space::PackedMarkings;

#[derive(Debug, Clone)]
pub enum Kept {
    Searched(Searched),
    /// Without witnesses.
    Diagram(Census),
}

#[derive(Debug, Clone)]
pub struct Searched {
    /// What a witness must solve.
    pub problem: Arc<Problem>,
    pub markings: PackedMarkings,
    pub tree: Tree,
    /// `(state, way)`.
    pub entries: Vec<(u32, u32)>,
}

impl Kept {
    pub fn marking(&self, index: usize) -> Option<Marking> {
        match self {
            Self::Searched(list) => {
                Some(list.markings.marking(list.entries.get(index)?.0, list.problem.net.place_count()))
            }
            Self::Diagram(census) => census.member(index as u128),
        }
    }
}

impl Searched {
    pub fn ways_from(&self, index: usize) -> impl Iterator<Item = Result<Solution>> {
        let mut replayer = Replayer::new(Arc::clone(&self.problem));
        let entries = self.entries.get(index..).unwrap_or_default();
        entries.iter().map(move |&(_, way)| replayed(&mut replayer, self.tree.witness(way)))
    }
}

pub fn replayed(replayer: &mut Replayer, witness: Witness) -> Result<Solution> {
    match replayer.replay(witness) {
        Ok(way) => Ok(Solution { minimal: false, ..way }),
        Err(flaw) => Err(Error::Failure(format!("the way to a marking does not replay: {flaw}"))),
    }
}
