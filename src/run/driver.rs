//! The one driver above the engines: it keeps the limits and streams what the ledger releases.

use std::sync::Arc;
use std::task::Poll;

use super::ledger::{Ledger, Part};
use super::planning::{Ending, Planning, Standing};
use super::workers::{Event, Workers};
use crate::control::{Exhausted, StopReason};
use crate::engines::Outcome;
use crate::engines::interface::sink::Report;
use crate::engines::interface::task::{Aim, Task};
use crate::engines::interface::work::Work;
use crate::error::{Error, Result};
use crate::model::{Counts, Solution};

enum Pass {
    /// `cheapest` first finds the least cost. Without a bound the others first find the least length, or that there is none.
    Planning(Box<Planning>),
    Listing(Box<Workers>),
    Refused,
}

/// The parts of a result, in order. Dropping it stops the engines.
pub struct Driver {
    task: Task,
    pass: Pass,
    ledger: Ledger,
    work: Arc<Work>,
    /// Once the list is complete.
    exhausted: Option<Exhausted>,
    ending: Option<Result<Outcome>>,
}

impl Driver {
    pub fn start(mut task: Task) -> Self {
        task.options.selection.first_plan = false;
        let work = Arc::default();
        let (pass, ending) = match task.aim {
            Aim::All if task.problem.is_unbounded => {
                let cause =
                    "a list of all solutions needs a bound; the minimal, shortest or cheapest ones can do without";
                (Pass::Refused, Some(Err(Error::Input(cause.into()))))
            }
            Aim::LeastCost => (Pass::Planning(Planning::under(&task, &work).into()), None),
            _ if task.problem.is_unbounded => {
                let by_length = Task::new(task.problem.priced_by_length(), &task.options);
                (
                    Pass::Planning(Planning::under(&Task { budget: task.budget.clone(), ..by_length }, &work).into()),
                    None,
                )
            }
            _ => (Pass::Listing(Workers::start(&task, &work).into()), None),
        };
        Self { pass, ledger: Ledger::new(&task), work, exhausted: None, ending, task }
    }

    /// How the run ended. If parts were left untaken, it is stopped and counts as interrupted.
    pub fn outcome(&mut self) -> Result<Outcome> {
        self.stop_engines();
        match &self.ending {
            Some(ending) if ending.is_err() || self.ledger.ready().is_empty() => ending.clone(),
            _ => Ok(self.partial(StopReason::Interrupted)),
        }
    }

    /// The next part, or `Pending` now and then so that a caller can show progress.
    pub fn poll(&mut self) -> Poll<Option<Part>> {
        loop {
            if let Some(part) = self.ledger.take() {
                return Poll::Ready(Some(part));
            } else if self.ending.is_some() {
                return Poll::Ready(None);
            } else if self.work_on().is_pending() {
                return Poll::Pending;
            }
        }
    }

    /// Deals with one event, without handing anything out.
    pub fn work_on(&mut self) -> Poll<()> {
        let handled = match &mut self.pass {
            Pass::Planning(planning) => planning.work_on().map(|()| self.after_planning()),
            Pass::Listing(workers) => match workers.poll() {
                Ok(event) => event.map(|event| self.handle(event)),
                Err(error) => Poll::Ready(Err(error)),
            },
            Pass::Refused => Poll::Ready(Ok(())),
        };
        handled.map(|handled| handled.unwrap_or_else(|error| self.end(Err(error))))
    }

    /// `None` while the engines are at work.
    pub fn ending(&self) -> Option<&Result<Outcome>> {
        self.ending.as_ref()
    }

    /// The parts that are there to be taken.
    pub fn ready(&self) -> impl ExactSizeIterator<Item = &Part> {
        self.ledger.ready().iter()
    }

    /// Every part up to this length has been taken.
    pub fn complete_to_length(&self) -> Option<usize> {
        let settled_below = self.ledger.settled_below();
        let open = self.ready().next().map_or(settled_below, |part| part.length().min(settled_below));
        open.checked_sub(1).map(|length| length.min(self.task.problem.bound))
    }

    pub fn task(&self) -> &Task {
        &self.task
    }

    pub fn work(&self) -> &Work {
        &self.work
    }

    pub fn exhausted(&self) -> Option<Exhausted> {
        self.exhausted
    }

    fn after_planning(&mut self) -> Result<()> {
        let Pass::Planning(planning) = &self.pass else { return Ok(()) };
        let Some(ending) = planning.ending().cloned().transpose()? else { return Ok(()) };
        let Standing { plan, lower_bound } = planning.standing().clone();
        match (ending, plan) {
            (Ending::Optimal, Some(plan)) => self.start_listing(plan)?,
            (Ending::NoPlan(exhausted), _) => self.complete(exhausted)?,
            (Ending::Stopped(reason), _) => {
                if self.task.aim != Aim::LeastCost {
                    self.ledger.settle_below(lower_bound as usize);
                }
                self.stop(reason)
            }
            _ => return Err(Error::Failure("the search for the least cost ended without it".into())),
        }
        Ok(())
    }

    /// The plan is a cheapest one for `cheapest`, and otherwise a shortest one.
    fn start_listing(&mut self, plan: Solution) -> Result<()> {
        let Task { problem, options, aim, max_cost, .. } = &mut self.task;
        let length = plan.length();
        let known = options.settings.known_plan.replace(plan.counts);
        if *aim == Aim::LeastCost {
            if known.is_some_and(|known| problem.cost(&known) < plan.cost) {
                return Err(Error::Failure("a known plan costs less than the optimum found".into()));
            }
            *aim = Aim::Cheapest;
            *max_cost = Some(plan.cost);
            options.hooks.planted.take_if(|planted| problem.cost(&Counts::of_sequence(&planted.sequence)) > plan.cost);
        }
        let longest = if *aim == Aim::Shortest { Some(length) } else { problem.affordable_length(*max_cost) };
        if let Some(longest) = longest.filter(|&longest| problem.is_unbounded && longest <= problem.bound) {
            options.hooks.planted.take_if(|planted| planted.sequence.len() > longest);
            *problem = Arc::new(problem.with_bound(longest)?);
        }
        self.ledger = Ledger::new(&self.task);
        self.pass = Pass::Listing(Workers::start(&self.task, &self.work).into());
        Ok(())
    }

    fn handle(&mut self, event: Event) -> Result<()> {
        match event {
            Event::Reported(Report::Found(witness)) => self.ledger.add(witness)?,
            Event::Reported(Report::InOrder(witnesses)) => {
                witnesses.into_iter().try_for_each(|w| self.ledger.add_in_order(w))?
            }
            Event::Reported(Report::Set(set)) => self.ledger.add_set(set)?,
            Event::Reported(Report::SettledBelow(length)) => {
                self.ledger.settle_below(length);
                // An empty answer waits for the engine's last word, which may be a proof for every K. So does one without a K.
                if self.ledger.settled_below() > self.ledger.last_length()
                    && self.ledger.has_had_solution()
                    && let Ok(exhausted) = Exhausted::within_limits(&self.task.problem)
                {
                    self.complete(exhausted)?;
                }
            }
            Event::Finished(exhausted) => self.complete(exhausted)?,
            Event::Stopped(reason) => self.stop(reason),
            Event::Reported(Report::Ended(_)) => {
                return Err(Error::Failure("an engine's end was not dealt with".into()));
            }
        }
        Ok(())
    }

    fn complete(&mut self, exhausted: Exhausted) -> Result<()> {
        self.ledger.close()?;
        self.exhausted = Some(exhausted);
        self.end(Ok(Outcome::Complete));
        Ok(())
    }

    fn stop(&mut self, reason: StopReason) {
        let complete_to_length = self.ledger.settled_below().checked_sub(1).map(|it| it.min(self.task.problem.bound));
        let outcome = Outcome::Partial { reason, complete_to_length };
        self.ledger.release_open_length();
        self.end(Ok(outcome));
    }

    fn partial(&self, reason: StopReason) -> Outcome {
        Outcome::Partial { reason, complete_to_length: self.complete_to_length() }
    }

    fn end(&mut self, ending: Result<Outcome>) {
        self.stop_engines();
        self.ending = Some(ending);
    }

    fn stop_engines(&self) {
        match &self.pass {
            Pass::Planning(planning) => planning.stop(),
            Pass::Listing(workers) => workers.stop(),
            Pass::Refused => {}
        }
    }
}
