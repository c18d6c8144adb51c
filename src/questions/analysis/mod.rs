//! All that is reachable from the sources under `always`: how much it is, and what is wrong with it.
//!
//! The explicit search and saturation both work on it, and write what they settle into the same [`Facts`].

mod explicit;
pub mod facts;
mod symbolic;

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::Arc;

use crate::control::StopReason;
use crate::engines::Options;
use crate::error::{Error, Result};
use crate::model::{Problem, Replayer, Solution};
use crate::saturation::reachable::Reachable;
use crate::saturation::rival::Rival;
use facts::{Facts, Request, Shared, Topic};

/// It is told the facts many times a second, and can stop the work.
pub type Listener<'a> = dyn FnMut(&Facts) -> ControlFlow<()> + 'a;

#[derive(Debug, Clone)]
pub struct Findings {
    pub facts: Facts,
    /// Replayed.
    pub ways: BTreeMap<Topic, Solution>,
    pub stop: Option<StopReason>,
}

/// Of the problem, only the net, the sources, `always` and the target count.
pub fn analyse(problem: &Problem, request: &Request, options: &Options, listen: &mut Listener) -> Result<Findings> {
    let problem = Arc::new(problem.reaching(problem.target.clone()));
    let budget = options.budget();
    let shared = Shared::default();
    let mut tell = || listen(&shared.facts()).continue_value().ok_or(StopReason::Interrupted);
    let question = {
        let shared = shared.clone();
        let request = request.clone();
        move |reachable: &mut Reachable| symbolic::settle_all(reachable, &request, &shared)
    };
    let mut rival = Rival::new(Arc::clone(&problem), Arc::new(question), options.thread_count(), &budget);
    let mut between_steps = || if rival.has_answer() { Err(StopReason::Interrupted) } else { Ok(()) };
    let ending = match explicit::settle_all(&problem, request, &shared, &budget, &mut between_steps, &mut tell) {
        Ok(()) => {
            drop(rival);
            Ok(())
        }
        Err(reason) => rival.finish(reason, &mut tell),
    };
    let facts = std::mem::take(&mut *shared.facts());
    let mut replayer = Replayer::new(problem.any_way().into());
    let mut ways = BTreeMap::new();
    for (&topic, evidence) in &facts.evidence {
        let Some(evidence) = evidence else { continue };
        match evidence.way.clone().map(|way| replayer.replay(way)) {
            None if ending.is_err() || facts.pump.is_some() => {}
            Some(Ok(way)) if way.end() == evidence.marking => {
                drop(ways.insert(topic, Solution { minimal: false, ..way }))
            }
            _ => return Err(Error::Failure(format!("the witness for {topic:?} does not replay"))),
        }
    }
    Ok(Findings { facts, ways, stop: ending.err() })
}
