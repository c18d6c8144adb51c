//! Decides several properties of one net, for every K.
//!
//! A verdict rests on a replayed witness or on a proof. The work goes in rounds whose slices of time grow, so easy properties
//! come first and a hard one starves no other. In each round a [`survey`] and random walks look at all open properties at once.
//! Then each gets a plan of its own, to a marking that would decide it.

pub mod decision;
mod recovery;
mod survey;

use std::ops::ControlFlow;
use std::time::Duration;

use super::reach::{self, Reach};
use crate::control::tuning::microseconds;
use crate::control::{Budget, Proof, StopReason};
use crate::error::Result;
use crate::model::{Demand, Formula, MarkingSet, Problem, Replayer, Solution};
use crate::states::random_walks;
use decision::{Decision, Grounds};
use recovery::Recovery;

const SLICE_GROWTH: u32 = 8;
/// In the first round, what is shared gets a slice divided by this.
const FIRST_SHARE: u32 = 8;
/// With less time left, no round starts.
const LEAST_ROUND: Duration = Duration::from_millis(10);

/// It gets each demand's index once, as soon as there is no more to be said of it, and can stop the work.
pub type Listener<'a> = dyn FnMut(usize, Decision) -> ControlFlow<()> + 'a;

struct Open<'a> {
    index: usize,
    demand: &'a Demand,
    /// The markings that would decide it, while they are still looked for.
    target: Option<Formula>,
    truth_if_reached: bool,
    recovery: Option<Recovery>,
    /// Why they are not looked for any more.
    setback: Option<StopReason>,
    is_decided: bool,
}

struct Rounds<'a> {
    problem: Problem,
    budget: &'a Budget,
    /// Whether a person will read the witnesses.
    shortens: bool,
    open: Vec<Open<'a>>,
    is_survey_futile: Option<StopReason>,
    slice: Duration,
    listen: &'a mut Listener<'a>,
    is_called_off: bool,
}

/// Of the problem, only the net, the sources and `always` count.
pub fn decide<'a>(
    problem: &Problem,
    demands: &[&'a Demand],
    shortens: bool,
    budget: &'a Budget,
    listen: &'a mut Listener<'a>,
) -> Result<()> {
    let problem = problem.reaching(MarkingSet::default());
    let mut open = Vec::new();
    for (index, &demand) in demands.iter().enumerate() {
        let recovery = Recovery::of(demand, &problem);
        let (target, truth_if_reached) = match demand.question() {
            Some(question) => (Some(question.target.formula), question.truth_if_reached),
            None => (recovery.as_ref().map(|recovery| recovery.dead_ends(&problem)), false),
        };
        open.push(Open { index, demand, target, truth_if_reached, recovery, setback: None, is_decided: false });
    }
    let slice = microseconds(budget.tuning().first_property_slice);
    Rounds { problem, budget, shortens, open, is_survey_futile: None, slice, listen, is_called_off: false }.run()
}

impl Rounds<'_> {
    fn run(mut self) -> Result<()> {
        let mut shared_slice = self.slice / FIRST_SHARE;
        while self.time_left() > LEAST_ROUND && self.open.iter().any(|open| self.has_hope(open)) {
            self.survey(shared_slice)?;
            self.walk(shared_slice)?;
            for slot in 0..self.open.len() {
                let time = self.slice.min(self.time_left() / (self.open.len() - slot) as u32);
                if let Err(error) = self.plan(slot, time) {
                    self.tell(slot, Decision::Failed(error));
                }
            }
            self.open.retain(|open| !open.is_decided);
            self.slice = self.slice.saturating_mul(SLICE_GROWTH);
            shared_slice = self.slice;
        }
        for slot in 0..self.open.len() {
            let open = &self.open[slot];
            let lasting = if self.has_hope(open) { None } else { open.setback.or(self.is_survey_futile) };
            let reason = lasting.or(self.budget.check_time().err()).unwrap_or(StopReason::Timeout);
            self.tell(slot, Decision::Undecided(reason));
        }
        Ok(())
    }

    fn time_left(&self) -> Duration {
        if self.is_called_off || self.budget.check_time().is_err() {
            return Duration::ZERO;
        }
        self.budget.time_left().unwrap_or(Duration::MAX)
    }

    fn has_hope(&self, open: &Open) -> bool {
        self.is_survey_futile.is_none() || self.has_own_work(open)
    }

    fn has_own_work(&self, open: &Open) -> bool {
        open.target.is_some() || open.recovery.as_ref().is_some_and(|recovery| !recovery.has_tried_all(self.budget))
    }

    fn tell(&mut self, slot: usize, decision: Decision) {
        self.open[slot].is_decided = true;
        if !self.is_called_off {
            self.is_called_off = (self.listen)(self.open[slot].index, decision).is_break();
        }
    }

    /// It cannot go on where it has stopped. The growth of the slices keeps what is done twice small.
    fn survey(&mut self, slice: Duration) -> Result<()> {
        if self.is_survey_futile.is_some() {
            return Ok(());
        }
        let is_alone = !self.open.iter().any(|open| self.has_own_work(open));
        let share = if self.open.iter().all(|open| open.demand.question().is_some()) { 3 } else { 2 };
        let time = if is_alone { self.time_left() } else { slice.min(self.time_left() / share) };
        let demands = Vec::from_iter(self.open.iter().map(|open| open.demand));
        let survey = survey::survey(&self.problem, &demands, &self.budget.at_most(time))?;
        self.is_survey_futile = survey.is_futile;
        for (slot, decision) in survey.decisions.into_iter().enumerate() {
            match decision {
                Some(Decision::Decided { grounds: Grounds::Witness(way, _), .. })
                    if demands[slot].question().is_some() =>
                {
                    self.reached(slot, way)?
                }
                Some(decision) => self.tell(slot, decision),
                None => {}
            }
        }
        self.open.retain(|open| !open.is_decided);
        Ok(())
    }

    fn walk(&mut self, slice: Duration) -> Result<()> {
        let slots = Vec::from_iter((0..self.open.len()).filter(|&slot| self.open[slot].target.is_some()));
        let targets = Vec::from_iter(self.open.iter().filter_map(|open| open.target.as_ref()));
        let budget = self.budget.at_most(slice.min(self.time_left() / (targets.len() as u32 + 2)));
        let mut found = Vec::new();
        random_walks::walk(&self.problem, &targets, &budget, |number, way| {
            let problem = self.problem.reaching(MarkingSet::unspelt(targets[number].clone()));
            found.extend(Replayer::new(problem.into()).replay(way).map(|way| (slots[number], way)));
        });
        for (slot, way) in found {
            self.reached(slot, way)?;
        }
        self.open.retain(|open| !open.is_decided);
        Ok(())
    }

    fn plan(&mut self, slot: usize, time: Duration) -> Result<()> {
        let open = &mut self.open[slot];
        if let Some(target) = &open.target {
            let problem = self.problem.reaching(MarkingSet::unspelt(target.clone()));
            let budget = self.budget.at_most(if open.recovery.is_some() { time / 2 } else { time });
            match reach::any(&problem, &budget)? {
                Reach::Found(way) => return self.reached(slot, way),
                Reach::Never(_) if open.recovery.is_some() => open.target = None,
                Reach::Never(never) => {
                    let grounds = Grounds::NoPlan(never.for_every_bound().unwrap_or(Proof::StateSpace));
                    let holds = !open.truth_if_reached;
                    self.tell(slot, Decision::Decided { holds, grounds });
                    return Ok(());
                }
                Reach::Undecided { reason, .. } if reason.is_own_limit() || reason == StopReason::Memory => {
                    open.target = None;
                    open.setback = Some(reason);
                }
                Reach::Undecided { .. } => {}
            }
        }
        // While the survey may still end, it is the better way.
        let share = if self.is_survey_futile.is_some() { 2 } else { 2 * FIRST_SHARE };
        if let Some(recovery) = &mut open.recovery
            && let Some(grounds) = recovery.probe(&self.problem, &self.budget.at_most(time / share))?
        {
            self.tell(slot, Decision::Decided { holds: false, grounds });
        }
        Ok(())
    }

    /// The way ends in the property's target.
    fn reached(&mut self, slot: usize, mut way: Solution) -> Result<()> {
        let open = &self.open[slot];
        if let Some(target) = open.target.as_ref().filter(|_| self.shortens && way.length() > 1) {
            let problem = self.problem.reaching(MarkingSet::unspelt(target.clone()));
            let time =
                microseconds(self.budget.tuning().shortening_time).min(self.time_left() / (4 * self.open.len() as u32));
            way = reach::shorter(&problem, way, &self.budget.at_most(time))?;
        }
        let lost = if matches!(open.demand, Demand::Live) { Some(0) } else { None };
        let holds = open.truth_if_reached;
        self.tell(slot, Decision::Decided { holds, grounds: Grounds::Witness(way, lost) });
        Ok(())
    }
}
