//! The one driver above the engines: it keeps the limits and streams what the ledger releases.

use std::sync::Arc;
use std::sync::mpsc::RecvTimeoutError;
use std::task::Poll;
use std::time::{Duration, Instant};

use super::ledger::Ledger;
use super::workers::Workers;
use crate::engine::interface::control::Control;
use crate::engine::interface::sink::Event;
use crate::engine::interface::task::{Aim, Halt, Proof, Task};
use crate::engine::interface::work::Work;
use crate::engine::{Options, Outcome, StopReason};
use crate::error::{Error, Result};
use crate::memory;
use crate::model::{Problem, Solution};

/// How often the memory and the cancel flag are looked at.
const TICK: Duration = Duration::from_millis(20);
/// With enough solutions for `limit` in hand, how long their length gets to settle. Only a settled
/// length tells which come first, but a length can hold more solutions than anyone could wait for.
const LIMIT_GRACE: Duration = Duration::from_secs(2);

/// Starts to enumerate the problem's solutions.
///
/// ```
/// use firecount::{Net, Options, Outcome, Problem};
///
/// let net = Net::builder().place("a", 2).place("b", 0).transition("move", [("a", 1)], [("b", 1)]).build()?;
/// let problem = Problem::builder(net, 5).target("b = 2").build()?;
/// let mut run = firecount::solve(&problem, &Options::new());
/// let solutions: Vec<_> = run.by_ref().collect();
/// assert_eq!(run.finish()?, Outcome::Complete);
/// assert_eq!(solutions[0].counts().collect::<Vec<_>>(), [("move", 2)]);
/// # Ok::<(), firecount::Error>(())
/// ```
pub fn solve(problem: &Problem, options: &Options) -> Run {
    let (problem, aim) = (Arc::new(problem.clone()), Aim::first_for(problem.mode));
    Run::start(Task { max_cost: problem.max_cost, problem, aim, unbounded: false, options: options.clone() })
}

/// The solutions of a problem, as they are found: each vector once, in order of length.
///
/// The iterator also ends at a limit or on a failure, so ask [`finish`](Self::finish) whether the
/// list is whole. Dropping it stops the engines.
#[must_use = "a run is an iterator over solutions"]
#[non_exhaustive]
pub struct Run {
    task: Task,
    workers: Workers,
    ledger: Ledger,
    work: Arc<Work>,
    listed: usize,
    last_listed_length: usize,
    resident_at_start: u64,
    last_tick: Instant,
    grace_ends: Option<Instant>,
    /// Why an engine gave up while its rival goes on.
    setback: Option<Halt>,
    proof: Proof,
    ending: Option<Result<Outcome>>,
}

impl Run {
    pub(crate) fn start(task: Task) -> Self {
        let now = Instant::now();
        let deadline = task.options.timeout.and_then(|timeout| now.checked_add(timeout));
        let (work, resident_at_start) = (Arc::default(), memory::resident());
        Self {
            workers: Workers::start(&task, Control::new(deadline, memory::limit(task.options.memory)), &work),
            ledger: Ledger::new(&task),
            work,
            listed: 0,
            last_listed_length: 0,
            resident_at_start,
            last_tick: now,
            grace_ends: None,
            setback: None,
            proof: Proof::WithinBound,
            ending: None,
            task,
        }
    }

    /// How the run ended. If solutions were left untaken, it is stopped and counts as interrupted.
    pub fn finish(mut self) -> Result<Outcome> {
        self.outcome()
    }

    pub(crate) fn outcome(&mut self) -> Result<Outcome> {
        self.workers.control.stop();
        match &self.ending {
            Some(ending) if ending.is_err() || self.at_limit() || self.ledger.next_length().is_none() => ending.clone(),
            _ => Ok(self.partial(StopReason::Interrupted)),
        }
    }

    /// The next solution, or `Pending` about every [`TICK`] so that a caller can show progress.
    pub(crate) fn poll(&mut self) -> Poll<Option<Solution>> {
        loop {
            if self.at_limit() {
                self.stop_at_limit();
                return Poll::Ready(None);
            }
            if let Some(solution) = self.ledger.take() {
                self.listed += 1;
                self.last_listed_length = solution.length();
                return Poll::Ready(Some(solution));
            }
            if self.ending.is_some() {
                return Poll::Ready(None);
            }
            match self.next_event().and_then(|event| event.map_or(Ok(()), |event| self.handle(event))) {
                Err(error) => self.end(Err(error)),
                Ok(()) if self.ending.is_none() && self.last_tick.elapsed() >= TICK => {
                    self.tick();
                    return Poll::Pending;
                }
                Ok(()) => {}
            }
        }
    }

    /// Every solution up to this length has been taken.
    pub(crate) fn complete_to_length(&self) -> Option<usize> {
        let open = self.ledger.next_length().unwrap_or(usize::MAX).min(self.ledger.settled_below());
        open.checked_sub(1).map(|length| length.min(self.task.problem.bound))
    }

    /// How often a solver has been called so far.
    pub fn solver_calls(&self) -> u64 {
        self.work.solver_calls.load(std::sync::atomic::Ordering::Relaxed)
    }

    pub(crate) fn work(&self) -> &Work {
        &self.work
    }

    pub(crate) fn proof(&self) -> Proof {
        self.proof
    }

    fn at_limit(&self) -> bool {
        self.task.options.limit == Some(self.listed)
    }

    fn next_event(&mut self) -> Result<Option<Event>> {
        let left = self.workers.control.deadline.map_or(TICK, |at| at.saturating_duration_since(Instant::now()));
        match self.workers.events.recv_timeout(left.min(TICK)) {
            Ok(event) => Ok(Some(event)),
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
            Event::SettledBelow(length) => {
                self.ledger.settle_below(length);
                if self.ledger.settled_below() > self.ledger.last_length() && !self.task.unbounded {
                    self.complete(Proof::WithinBound);
                }
            }
            Event::Ended(Ok(proof)) => self.complete(proof),
            Event::Ended(Err(Halt::Stopped)) => self.stop(StopReason::Timeout),
            Event::Ended(Err(halt)) => {
                self.workers.running -= 1;
                // A failure says more than running out of memory does.
                let worst = self.setback.take().filter(|earlier| matches!(earlier, Halt::Failed(_))).unwrap_or(halt);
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
        let options = &self.task.options;
        if options.limit.is_some_and(|limit| self.ledger.open_length_has(limit - self.listed)) {
            // A run without a bound only asks for the least length.
            let grace = if self.task.unbounded { Duration::ZERO } else { LIMIT_GRACE };
            self.grace_ends.get_or_insert(self.last_tick + grace);
        }
        if options.is_cancelled() {
            self.stop(StopReason::Interrupted);
        } else if memory::resident().saturating_sub(self.resident_at_start) > self.workers.control.memory_limit {
            self.stop(StopReason::Memory);
        } else if self.grace_ends.is_some_and(|at| self.last_tick >= at) {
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

    /// Whether another solution follows may take long to learn, and racing engines learn it at
    /// different times. So that every run says the same, the last solution's length counts as open.
    fn stop_at_limit(&mut self) {
        if !matches!(self.ending, Some(Err(_))) {
            let complete_to_length = self.last_listed_length.checked_sub(1);
            self.end(Ok(Outcome::Partial { reason: StopReason::Limit, complete_to_length }));
        }
    }

    fn stop(&mut self, reason: StopReason) {
        let outcome = self.partial(reason);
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

impl Iterator for Run {
    type Item = Solution;

    fn next(&mut self) -> Option<Solution> {
        loop {
            if let Poll::Ready(next) = self.poll() {
                return next;
            }
        }
    }
}
