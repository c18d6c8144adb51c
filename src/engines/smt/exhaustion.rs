//! Empties the relaxation, for a proof that an answer is whole.

use super::cuts::Learnt;
use super::relaxation::{Proposal, Relaxation};
use super::session::with_own_sink;
use crate::control::{Budget, Halt, StopReason};
use crate::engines::interface::task::Task;
use crate::model::Counts;

/// The cuts with which the relaxation allows no vector but the `listed` ones, those above them if
/// `with_all_above`, and those that were passed to `refute`.
pub fn exhaust(
    task: &Task,
    listed: &[Counts],
    with_all_above: bool,
    budget: &Budget,
    mut refute: impl FnMut(&Counts) -> Result<(), Halt> + Send,
) -> Result<Vec<Learnt>, Halt> {
    with_own_sink(budget, |sink| {
        // The checker takes no transition for dead without a cut that says so.
        let mut relaxation = Relaxation::over(task, sink, (0..task.problem.net.transition_count()).collect())?;
        let other_than = |relaxation: &Relaxation, counts: &Counts| {
            relaxation.not_above(counts) | relaxation.no_longer_than(counts.length()).not()
        };
        for counts in listed {
            let clause = if with_all_above { relaxation.not_above(counts) } else { other_than(&relaxation, counts) };
            relaxation.session.assert(clause);
        }
        while let Some(proposal) = relaxation.propose(&[])? {
            let Proposal::Within(counts) = proposal else { return Err(StopReason::own_bound(&task.problem).into()) };
            refute(&counts)?;
            relaxation.session.assert(other_than(&relaxation, &counts));
        }
        Ok(relaxation.learnt)
    })
}
