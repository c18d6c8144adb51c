//! The constraints that leave a plant exactly its legal markings.
//!
//! They hold on every legal marking, and cut off every *first-met bad* one: not legal, but one firing from a legal one. No
//! uncontrollable firing leaves the legal markings, so none is ever stopped.

pub mod cover;
mod evidence;
mod separator;

use std::ops::ControlFlow;

use num_bigint::BigUint;

use super::markings::{self, Event, Listing, Query, Wanted, legal_markings};
use crate::control::tuning::percent;
use crate::control::{Budget, Halt, StopReason, ticks};
use crate::engines::Options;
use crate::error::{Error, Result};
use crate::model::{Marking, Problem};
use crate::saturation::forest::Set;
use crate::saturation::race::{self, Race};
use crate::saturation::reachable::{Firing, Reachable};
use crate::solvers::highs;
use crate::states::breadth_first::{Explorable, Explorer, Step};
use crate::states::pump::Pump;
use cover::{Cover, Covering};
use separator::Markings;

/// The work on showing the plant unbounded, in hundredths of the diagram's.
const SEARCH_PERCENT: usize = 10;

/// Each is `None` until it is known.
#[derive(Debug, Clone, Default)]
pub struct Findings {
    pub reachable: Option<BigUint>,
    pub legal: Option<BigUint>,
    pub first_bad: Option<BigUint>,
    /// There is none without a legal marking.
    pub cover: Option<Cover>,
    /// The bad markings that have been looked at.
    pub met: usize,
    pub pump: Option<Pump>,
    pub stop: Option<StopReason>,
}

/// It is told the findings often.
pub type Listener<'a> = dyn FnMut(&Findings) + 'a;

pub fn supervise(problem: &Problem, options: &Options, listen: &mut Listener) -> Result<Findings> {
    if let Some(key) = problem.narrowing_keys().into_iter().find(|key| ["waypoints", "after", "observed"].contains(key))
    {
        return Err(Error::Input(format!("supervise does not go with {key}, which no set of markings describes")));
    }
    problem.check_supervisable()?;
    // Without HiGHS every constraint would be a disjunction.
    match highs::load() {
        Ok(()) => {}
        Err(Halt::Failed(error)) => return Err(error),
        Err(_) => return Ok(Findings { stop: Some(StopReason::Memory), ..Findings::default() }),
    }
    let budget = options.budget();
    let mut findings = Findings::default();
    let ending = if race::suits(problem) {
        saturate(problem, &mut findings, &budget, listen)
    } else {
        let legal = list(problem, &mut findings, &Options::within(&budget))?;
        let mut question = |reachable: &mut Reachable| {
            let legal = reachable.set_of(legal.as_ref().map_err(|reason| *reason)?)?;
            cover(reachable, &legal, &mut findings, listen)
        };
        Race::new(problem.any_way().into()).run_unbuilt(&mut question, &budget)
    };
    Ok(Findings { stop: ending.err(), ..findings })
}

fn saturate(
    problem: &Problem,
    findings: &mut Findings,
    budget: &Budget,
    listen: &mut Listener,
) -> Result<(), StopReason> {
    let mut race = Race::new(problem.clone().into());
    let explorable = Explorable::new(problem, budget.tuning())?;
    let mut explorer = Some(Explorer::new(&explorable, false, budget));
    loop {
        let began = ticks::now();
        if race.step(&mut |_| Ok(()), budget)?.is_some() {
            break;
        }
        let until = ticks::now() + percent(ticks::since(began), SEARCH_PERCENT);
        while let Some(search) = explorer.as_mut().filter(|_| ticks::now() <= until) {
            match search.step() {
                Ok(Step::State { .. }) => {}
                Ok(Step::Unbounded(pump)) => {
                    findings.pump = Some(pump);
                    return Err(StopReason::Unbounded);
                }
                Ok(Step::Done) | Err(_) => explorer = None,
            }
        }
        listen(findings);
    }
    drop(explorer);
    let mut question = |reachable: &mut Reachable| {
        let all = reachable.all()?;
        findings.reachable = Some(reachable.census(&all)?.count);
        listen(findings);
        let goals = reachable.members_in(&all, &problem.target)?;
        let legal = legal_markings(reachable, &goals)?;
        cover(reachable, &legal, findings, listen)
    };
    race.run(&mut question, budget)
}

/// Under a limit on the length, the counts or the cost, only a search can tell the legal markings.
fn list(problem: &Problem, findings: &mut Findings, options: &Options) -> Result<Result<Vec<Marking>, StopReason>> {
    let mut legal = Vec::new();
    let mut reachable = BigUint::ZERO;
    for (wanted, listing) in [(Wanted::OnTheWay, Listing::Streamed), (Wanted::CannotFinish, Listing::Counted)] {
        let query = Query { wanted, listing, has_witnesses: false, fired: Vec::new() };
        let (tally, _) = markings::find(problem, &query, options, &mut |event| {
            match event {
                Event::Tokens(marking) => legal.push(marking.to_vec()),
                Event::Unbounded(_) => return ControlFlow::Break(()),
                _ => {}
            }
            ControlFlow::Continue(())
        })?;
        if let Some(reason) = tally.stop {
            findings.pump = tally.pump;
            return Ok(Err(if findings.pump.is_some() { StopReason::Unbounded } else { reason }));
        }
        reachable += tally.count();
    }
    findings.reachable = Some(reachable);
    Ok(Ok(legal))
}

fn cover(
    reachable: &mut Reachable,
    legal: &Set,
    findings: &mut Findings,
    listen: &mut Listener,
) -> Result<(), StopReason> {
    let successors = reachable.successors(Firing::Any, legal)?;
    let first_bad = reachable.forest.difference(&successors, legal)?;
    let census = reachable.census(legal)?;
    findings.legal = Some(census.count.clone());
    findings.first_bad = Some(reachable.census(&first_bad)?.count);
    if legal.is_empty() {
        return Ok(());
    }
    // A source that is not legal must be cut off too.
    let sources = reachable.sources()?;
    let bad_sources = reachable.forest.difference(&sources, legal)?;
    let bad = reachable.forest.union(&first_bad, &bad_sources)?;
    let problem = &reachable.problem;
    let is_work = (0..problem.net.place_count()).map(|place| problem.most_at_start(place) == 0).collect();
    let markings = Markings { legal: census, is_work, corners: Vec::new(), bad: Vec::new() };
    let mut shown = findings.clone();
    let mut watch = |best: Option<&Cover>, met: usize| {
        if best.map(Cover::len) != shown.cover.as_ref().map(Cover::len) {
            shown.cover = best.cloned();
        }
        shown.met = met;
        listen(&shown);
    };
    findings.cover = Some(Covering::new(reachable, markings, bad, &mut watch).run()?);
    Ok(())
}
