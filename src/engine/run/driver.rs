//! The one driver above the engines: it keeps the limits and streams what the ledger releases.

use std::sync::Arc;
use std::sync::mpsc::RecvTimeoutError;
use std::task::Poll;
use std::time::{Duration, Instant};

use super::ledger::{Ledger, Part};
use super::workers::Workers;
use crate::engine::interface::control::Control;
use crate::engine::interface::sink::Event;
use crate::engine::interface::task::{Aim, Halt, Proof, Task};
use crate::engine::interface::work::{Work, count};
use crate::engine::{Outcome, StopReason};
use crate::error::{Error, Result};
use crate::memory;

/// How often the memory and the cancel flag are looked at.
pub const TICK: Duration = Duration::from_millis(20);

/// The parts of a result, in order. Dropping it stops the engines.
pub struct Driver {
    task: Task,
    workers: Workers,
    ledger: Ledger,
    work: Arc<Work>,
    resident_at_start: u64,
    last_tick: Instant,
    /// Why an engine gave up while its rival goes on.
    setback: Option<Halt>,
    proof: Proof,
    ending: Option<Result<Outcome>>,
}

impl Driver {
    pub fn start(task: Task) -> Self {
        let now = Instant::now();
        let deadline = task.options.timeout.and_then(|timeout| now.checked_add(timeout));
        let (work, resident_at_start) = (Arc::default(), memory::resident());
        Self {
            workers: Workers::start(&task, Control::new(deadline, memory::limit(task.options.memory)), &work),
            ledger: Ledger::new(&task),
            work,
            resident_at_start,
            last_tick: now,
            setback: None,
            proof: Proof::WithinBound,
            ending: None,
            task,
        }
    }

    /// How the run ended. If parts were left untaken, it is stopped and counts as interrupted.
    pub fn outcome(&mut self) -> Result<Outcome> {
        self.workers.control.stop();
        match &self.ending {
            Some(ending) if ending.is_err() || self.ledger.ready().is_empty() => ending.clone(),
            _ => Ok(self.partial(StopReason::Interrupted)),
        }
    }

    /// The next part, or `Pending` about every [`TICK`] so that a caller can show progress.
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
        match self.next_event().and_then(|event| event.map_or(Ok(()), |event| self.handle(event))) {
            Err(error) => self.end(Err(error)),
            Ok(()) if self.ending.is_none() && self.last_tick.elapsed() >= TICK => {
                self.tick();
                return Poll::Pending;
            }
            Ok(()) => {}
        }
        Poll::Ready(())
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

    pub fn proof(&self) -> Proof {
        self.proof
    }

    fn next_event(&mut self) -> Result<Option<Event>> {
        let left = self.workers.control.deadline.map_or(TICK, |at| at.saturating_duration_since(Instant::now()));
        match self.workers.events.recv_timeout(left.min(TICK)) {
            Ok((event, ticks)) => {
                count(&self.work.ticks, ticks);
                Ok(Some(event))
            }
            Err(_) if left.is_zero() => {
                self.stop(StopReason::Timeout);
                Ok(None)
            }
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => Err(Error::Failure("the engine ended without a word".into())),
        }
    }

    fn handle(&mut self, event: Event) -> Result<()> {
        match event {
            Event::Found(witness) => self.ledger.add(witness)?,
            Event::InOrder(witnesses) => witnesses.into_iter().try_for_each(|w| self.ledger.add_in_order(w))?,
            Event::Set(set) => self.ledger.add_set(set)?,
            Event::SettledBelow(length) => {
                self.ledger.settle_below(length);
                // An empty answer waits for the engine's last word, which may be a proof for every K.
                let is_over = self.ledger.settled_below() > self.ledger.last_length() && self.ledger.has_had_solution();
                if is_over && !self.task.unbounded {
                    self.complete(Proof::WithinBound);
                }
            }
            Event::Ended(Ok(proof)) => self.complete(proof),
            Event::Ended(Err(Halt::Stopped)) => self.stop(StopReason::Timeout),
            Event::Ended(Err(halt)) => {
                self.workers.running -= 1;
                // A failure says more than running out of memory does.
                let worst = match (self.setback.take(), halt) {
                    (Some(earlier @ Halt::Failed(_)), _) | (Some(earlier), Halt::Superfluous) => earlier,
                    (_, halt) => halt,
                };
                match worst {
                    _ if self.workers.running > 0 => self.setback = Some(worst),
                    Halt::Failed(error) => return Err(error),
                    Halt::AtLargestBound => self.complete(Proof::WithinBound),
                    _ => self.stop(StopReason::Memory),
                }
            }
        }
        Ok(())
    }

    fn tick(&mut self) {
        self.last_tick = Instant::now();
        if self.task.options.is_cancelled() {
            self.stop(StopReason::Interrupted);
        } else if memory::resident().saturating_sub(self.resident_at_start) > self.workers.control.memory_limit {
            self.stop(StopReason::Memory);
        } else if self.task.unbounded && self.ledger.open_length_has_solution() {
            // A run without a bound only asks for the least length.
            self.stop(StopReason::Limit);
        }
    }

    fn complete(&mut self, proof: Proof) {
        if let Some(least) = self.ledger.least_cost() {
            self.task.aim = Aim::Cheapest;
            self.task.max_cost = Some(least);
            self.ledger = Ledger::new(&self.task);
            self.setback = None;
            let Control { deadline, memory_limit, .. } = *self.workers.control;
            self.workers.control.stop();
            self.workers = Workers::start(&self.task, Control::new(deadline, memory_limit), &self.work);
        } else {
            self.ledger.settle_below(usize::MAX);
            self.proof = proof;
            self.end(Ok(Outcome::Complete));
        }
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
        self.workers.control.stop();
        self.ending = Some(ending);
    }
}
