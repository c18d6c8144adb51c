//! The one finder of single solutions: it keeps the best plan and the best bound until they meet.

use std::sync::Arc;
use std::task::Poll;

use super::workers::{Event, Workers};
use crate::control::{Exhausted, StopReason};
use crate::engines::Options;
use crate::engines::interface::sink::Report;
use crate::engines::interface::task::{Aim, Task};
use crate::engines::interface::work::Work;
use crate::error::{Error, Result};
use crate::model::{Problem, Replayer, Solution};

#[derive(Debug, Clone, Default)]
pub struct Standing {
    pub plan: Option<Solution>,
    /// No solution costs less.
    pub lower_bound: i64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// The plan is a cheapest one.
    Optimal,
    NoPlan(Exhausted),
    /// Only the first plan was asked for.
    AtFirstPlan,
    Stopped(StopReason),
}

/// Dropping it stops the engines.
pub struct Planning {
    workers: Option<Workers>,
    work: Arc<Work>,
    replayer: Replayer,
    stops_at_first: bool,
    standing: Standing,
    ending: Option<Result<Ending>>,
}

impl Planning {
    pub fn start(problem: Problem, options: &Options) -> Self {
        Self::under(&Task::new(problem, options), &Arc::default())
    }

    /// The task's own aim is passed over.
    pub fn under(task: &Task, work: &Arc<Work>) -> Self {
        let engine = task.options.settings.engine;
        let task = Task { aim: Aim::LeastCost, ..task.clone() };
        let refusal = if task.problem.is_unbounded && engine.partitions() {
            Some(Error::Input(format!("the engine {} unrolls K steps, so it needs a bound", engine.name())))
        } else {
            None
        };
        Self {
            workers: if refusal.is_none() { Some(Workers::start(&task, work)) } else { None },
            work: Arc::clone(work),
            replayer: Replayer::new(Arc::clone(&task.problem)),
            stops_at_first: task.options.selection.first_plan,
            standing: Standing { plan: None, lower_bound: task.none_below as i64 },
            ending: refusal.map(Err),
        }
    }

    pub fn standing(&self) -> &Standing {
        &self.standing
    }

    /// `None` while the engines are at work.
    pub fn ending(&self) -> Option<&Result<Ending>> {
        self.ending.as_ref()
    }

    pub fn work(&self) -> &Work {
        &self.work
    }

    /// Deals with one event, or is `Pending` after a moment without any.
    pub fn work_on(&mut self) -> Poll<()> {
        let (Some(workers), None) = (&mut self.workers, &self.ending) else { return Poll::Ready(()) };
        self.ending = match workers.poll() {
            Ok(Poll::Pending) => return Poll::Pending,
            Ok(Poll::Ready(event)) => self.handle(event).transpose(),
            Err(error) => Some(Err(error)),
        };
        if self.ending.is_some() {
            self.stop();
        }
        Poll::Ready(())
    }

    pub fn stop(&self) {
        if let Some(workers) = &self.workers {
            workers.stop();
        }
    }

    pub fn finish(mut self) -> Result<(Standing, Ending)> {
        loop {
            match self.ending.take() {
                Some(ending) => return Ok((self.standing, ending?)),
                None => drop(self.work_on()),
            }
        }
    }

    fn handle(&mut self, event: Event) -> Result<Option<Ending>> {
        let Standing { plan, lower_bound } = &mut self.standing;
        match event {
            Event::Reported(Report::Found(witness)) => {
                let failure = |flaw| Error::Failure(format!("an engine gave a plan that does not replay: {flaw}"));
                let found = self.replayer.replay(witness).map_err(failure)?;
                if plan.as_ref().is_none_or(|best| found.cost < best.cost) {
                    *plan = Some(Solution { minimal: false, ..found });
                }
            }
            Event::Reported(Report::SettledBelow(bound)) => *lower_bound = (bound as i64).max(*lower_bound),
            Event::Reported(_) => return Err(Error::Failure("an engine gave a list where a plan was wanted".into())),
            Event::Finished(exhausted) if plan.is_none() => return Ok(Some(Ending::NoPlan(exhausted))),
            Event::Finished(_) => return Ok(Some(self.optimal())),
            Event::Stopped(reason) => return Ok(Some(Ending::Stopped(reason))),
        }
        match plan.as_ref().map(|plan| plan.cost) {
            Some(cost) if cost < *lower_bound => {
                Err(Error::Failure(format!("a plan costs {cost}, though none was to cost less than {lower_bound}")))
            }
            Some(cost) if cost == *lower_bound => Ok(Some(self.optimal())),
            Some(_) if self.stops_at_first => Ok(Some(Ending::AtFirstPlan)),
            _ => Ok(None),
        }
    }

    fn optimal(&mut self) -> Ending {
        if let Some(plan) = &mut self.standing.plan {
            self.standing.lower_bound = plan.cost;
            // A vector below it would be cheaper.
            plan.minimal = plan.counts.iter().all(|(t, _)| plan.problem.costs[t] > 0);
        }
        Ending::Optimal
    }
}
