//! Decides several reachability questions about one net, sharing the time among them.
//!
//! A verdict rests on a replayed witness or on a proof for every K; otherwise there is none.
//! Each round starts with random walks, which look at all open questions at once. Then each gets a plan of its own.
//! From the second round on, saturation has a turn first, and its diagram serves all questions too.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use super::reach::{self, Reach};
use crate::control::{Budget, Proof, StopReason};
use crate::error::Error;
use crate::model::{Formula, MarkingSet, Net, Problem, Replayer, Witness};
use crate::saturation::race::Race;
use crate::saturation::reachable::Reachable;
use crate::states::random_walks;

/// Each question's time in the first round, which settles the easy ones. It grows by rounds.
const FIRST_SLICE: Duration = Duration::from_millis(150);
const SLICE_GROWTH: u32 = 8;
/// The walks of a round get the time of one question, divided by this in the first round.
const FIRST_WALK_SHARE: u32 = 8;

pub enum Finding {
    /// Whether the target is reachable, and the contest's names for how that was shown.
    Decided {
        reachable: bool,
        techniques: &'static str,
    },
    Failed(Error),
}

/// Reports each target at most once, as soon as it is decided. `report` can stop the work.
pub fn decide<E>(
    net: &Arc<Net>,
    targets: &[&Formula],
    budget: &Budget,
    mut report: impl FnMut(usize, Finding) -> ControlFlow<E>,
) -> ControlFlow<E> {
    let problem =
        |index: usize| Problem::plain(Arc::clone(net), MarkingSet::unspelt(targets[index].clone()), 0).without_bound();
    let left = || budget.check_time().map_or(Duration::ZERO, |()| budget.time_left().unwrap_or(Duration::MAX));
    let mut open: Vec<usize> = (0..targets.len()).collect();
    let mut slice = FIRST_SLICE;
    let mut race = None;
    while !open.is_empty() && left() > Duration::from_millis(10) {
        if slice > FIRST_SLICE && budget.tuning().saturation {
            let turn = budget.at_most(slice.min(left() / 3));
            if race.is_none() {
                race = Race::new(problem(open[0]).into(), &turn).ok();
            }
            let mut found = Vec::new();
            if let Some(race) = &mut race {
                // What it has not decided by the end of its turn stays open.
                let _ = race.run(&mut |reachable| look_up(reachable, targets, &open, &mut found), &turn);
            }
            for (index, way) in found {
                let reachable = way.is_some();
                let mut replayer = Replayer::new(Problem { bound: usize::MAX, ..problem(index) }.into());
                if way.is_none_or(|way| replayer.replay(way).is_ok()) {
                    open.retain(|&other| other != index);
                    report(index, Finding::Decided { reachable, techniques: "DECISION_DIAGRAMS" })?;
                }
            }
            if open.is_empty() {
                break;
            }
        }
        let walk_time =
            if slice == FIRST_SLICE { slice / FIRST_WALK_SHARE } else { slice }.min(left() / (open.len() as u32 + 2));
        let formulas: Vec<&Formula> = open.iter().map(|&index| targets[index]).collect();
        let mut walked = Vec::new();
        random_walks::walk(net, &formulas, problem(open[0]).bound, &budget.at_most(walk_time), |slot, sequence| {
            walked.push((open[slot], Witness { source: 0, sequence: sequence.to_vec() }));
        });
        for (index, witness) in walked {
            if Replayer::new(problem(index).into()).replay(witness).is_ok() {
                open.retain(|&other| other != index);
                report(index, Finding::Decided { reachable: true, techniques: "EXPLICIT RANDOM_WALK" })?;
            }
        }
        let round = std::mem::take(&mut open);
        for (done, &index) in round.iter().enumerate() {
            let time = slice.min(left() / (round.len() - done) as u32);
            let decided = |reachable, techniques| Finding::Decided { reachable, techniques };
            match reach::any(&problem(index), &budget.at_most(time)) {
                Ok(Reach::Found(_)) => report(index, decided(true, "EXPLICIT STUBBORN_SETS SAT_SMT"))?,
                Ok(Reach::Never(never)) if never.for_every_bound() == Some(Proof::StateEquation) => {
                    report(index, decided(false, "SAT_SMT STATE_EQUATION TOPOLOGICAL"))?
                }
                Ok(Reach::Never(_)) => report(index, decided(false, "EXPLICIT STUBBORN_SETS"))?,
                Ok(Reach::Undecided { reason, .. }) if reason.is_own_limit() => {}
                Ok(Reach::Undecided { .. }) => open.push(index),
                Err(error) => report(index, Finding::Failed(error))?,
            }
        }
        slice = slice.saturating_mul(SLICE_GROWTH);
    }
    ControlFlow::Continue(())
}

/// Adds to `found`, for each open target, a way there or that there is none.
fn look_up(
    reachable: &mut Reachable,
    targets: &[&Formula],
    open: &[usize],
    found: &mut Vec<(usize, Option<Witness>)>,
) -> Result<(), StopReason> {
    let all = reachable.all()?;
    for &index in open {
        let members = reachable.select(&all, targets[index])?;
        match reachable.pick(&members) {
            Some(marking) => found.extend(reachable.way_to(&marking)?.map(|way| (index, Some(way)))),
            None => found.push((index, None)),
        }
    }
    Ok(())
}
