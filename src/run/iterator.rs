//! The public iterator over solutions: it unpacks sets, and keeps the order, the sample and the limit.

use std::sync::Arc;
use std::task::Poll;
use std::time::{Duration, Instant};

use num_bigint::BigUint;

use super::by_cost::ByCost;
use super::driver::Driver;
use super::ledger::Part;
use super::sample::Sample;
use super::unpacking::{Batch, Break, Origin, Unpacker, opened};
use super::workers::TICK;
use crate::control::{Exhausted, StopReason};
use crate::diagrams::Members;
use crate::engines::interface::task::Task;
use crate::engines::interface::work::Work;
use crate::engines::{Options, Outcome};
use crate::error::Result;
use crate::model::{Mode, Problem, Solution};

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
    Run::start(Task::new(problem.clone(), options))
}

/// The solutions of a problem, as they are found: each vector once, in order of length unless the
/// options ask for another.
///
/// The iterator also ends at a limit or on a failure, so ask [`finish`](Self::finish) whether the
/// list is whole. Dropping it stops the engines.
#[must_use = "a run is an iterator over solutions"]
#[non_exhaustive]
pub struct Run {
    driver: Driver,
    arrangement: Arrangement,
    /// The set that is being listed.
    members: Option<(Members, Origin)>,
    unpacker: Unpacker,
    listed: usize,
    /// No solution that is left out is shorter than this.
    unlisted_from: Option<usize>,
    last_tick: Instant,
    ending: Option<Result<Outcome>>,
}

enum Arrangement {
    InOrder,
    ByCost(ByCost),
    /// The parts so far. A sample is drawn once they are all there.
    Gathering(Vec<Part>),
    Sample(Box<Sample>),
}

impl Run {
    pub(crate) fn start(task: Task) -> Self {
        let problem = Arc::clone(&task.problem);
        let options = &task.options;
        let arrangement = if options.selection.sample.is_some() {
            Arrangement::Gathering(Vec::new())
        } else if options.selection.by_cost && problem.has_costs() && problem.mode != Mode::Cheapest {
            Arrangement::ByCost(ByCost::new(Arc::clone(&problem), options.selection.limit))
        } else {
            Arrangement::InOrder
        };
        let unpacker = Unpacker::new(problem, task.budget.clone());
        let driver = Driver::start(task);
        let last_tick = Instant::now();
        Self { driver, arrangement, members: None, unpacker, listed: 0, unlisted_from: None, last_tick, ending: None }
    }

    /// How the run ended. If solutions were left untaken, it is stopped and counts as interrupted.
    pub fn finish(mut self) -> Result<Outcome> {
        self.outcome()
    }

    /// How often a solver has been called so far.
    pub fn solver_calls(&self) -> u64 {
        self.work().solver_calls.load(std::sync::atomic::Ordering::Relaxed)
    }

    /// Which method has settled the most so far: `search`, `sweep`, `counts` or `partition`. Later releases may have more.
    pub fn method(&self) -> Option<&'static str> {
        self.work().method.lock().ok().and_then(|method| *method)
    }

    pub(crate) fn outcome(&mut self) -> Result<Outcome> {
        let of_driver = self.driver.outcome();
        match (&self.ending, of_driver) {
            (Some(ending), _) => ending.clone(),
            (None, Err(error)) => Err(error),
            (None, _) if self.is_at_limit() => Ok(self.partial(StopReason::Limit)),
            (None, Ok(outcome)) if self.members.is_none() && matches!(self.arrangement, Arrangement::InOrder) => {
                Ok(outcome)
            }
            (None, _) => Ok(self.partial(StopReason::Interrupted)),
        }
    }

    /// The next solution, or `Pending` several times a second, so that a caller can show progress or look for signals.
    pub fn poll(&mut self) -> Poll<Option<Solution>> {
        while self.ending.is_none() {
            if self.is_at_limit() {
                self.end_at_limit();
                break;
            }
            match self.advance() {
                Ok(Poll::Ready(Some(solution))) => {
                    self.listed += 1;
                    return Poll::Ready(Some(solution));
                }
                Ok(Poll::Ready(None)) => {}
                Ok(Poll::Pending) => return Poll::Pending,
                Err(Break::Stopped(reason)) => self.end(Ok(self.partial(reason))),
                Err(Break::Failed(error)) => self.end(Err(error)),
            }
        }
        Poll::Ready(None)
    }

    /// Before anything is listed, lets the engines work for up to `time`. Gives the number of
    /// solutions that are known by then, and whether those are all.
    pub(crate) fn size_within(&mut self, time: Duration) -> (BigUint, bool) {
        const MOST_PARTS_HELD: usize = 100_000;
        let started = Instant::now();
        while self.driver.ending().is_none() && started.elapsed() < time && self.driver.ready().len() < MOST_PARTS_HELD
        {
            let _either_way = self.driver.work_on();
        }
        (self.driver.ready().map(Part::size).sum(), self.driver.ending() == Some(&Ok(Outcome::Complete)))
    }

    /// Every solution up to this length has been taken.
    pub(crate) fn complete_to_length(&self) -> Option<usize> {
        let taken = self.driver.complete_to_length();
        let holds_back =
            self.members.is_some() || !matches!(self.arrangement, Arrangement::InOrder) || self.is_at_limit();
        match self.unlisted_from {
            Some(length) if holds_back => taken.min(length.checked_sub(1)),
            _ => taken,
        }
    }

    pub(crate) fn work(&self) -> &Work {
        self.driver.work()
    }

    pub(crate) fn exhausted(&self) -> Option<Exhausted> {
        self.driver.exhausted()
    }

    fn is_at_limit(&self) -> bool {
        self.driver.task().options.selection.limit == Some(self.listed)
    }

    /// Does one piece of work, which may give a solution.
    fn advance(&mut self) -> Result<Poll<Option<Solution>>, Break> {
        // The driver keeps the limits only while it is being asked.
        let is_unpacking = self.members.is_some() || matches!(self.arrangement, Arrangement::Sample(_));
        if is_unpacking && self.last_tick.elapsed() >= TICK {
            self.last_tick = Instant::now();
            return self.unpacker.budget.check(0).map(|()| Poll::Pending).map_err(Break::Stopped);
        }
        if let Some((members, origin)) = &mut self.members {
            if let Some(counts) = members.next() {
                return self.unpacker.solution(&counts, origin).map(|solution| Poll::Ready(Some(solution)));
            }
            self.members = None;
        }
        let held = match &mut self.arrangement {
            Arrangement::Sample(_) => return self.next_sampled().map(Poll::Ready),
            Arrangement::ByCost(by_cost) => {
                let has_all = self.driver.ending() == Some(&Ok(Outcome::Complete)) && self.driver.ready().len() == 0;
                let open_length = self.driver.complete_to_length().map_or(0, |length| length + 1);
                by_cost.take(if has_all { None } else { Some(open_length) })
            }
            _ => None,
        };
        if let Some(batch) = held {
            return Ok(Poll::Ready(self.list(batch)));
        }
        let was_over = self.driver.ending().is_some() && self.driver.ready().len() == 0;
        Ok(self.driver.poll().map(|part| match part {
            Some(part) => self.receive(part),
            // What is held back gets one more look, now that nothing is to come.
            None if !was_over => None,
            None => {
                self.driver_has_ended();
                None
            }
        }))
    }

    fn receive(&mut self, part: Part) -> Option<Solution> {
        if self.unlisted_from.is_none() || matches!(self.arrangement, Arrangement::InOrder) {
            self.unlisted_from = Some(part.length());
        }
        match (&mut self.arrangement, part) {
            (Arrangement::ByCost(by_cost), part) => by_cost.add(part),
            (Arrangement::Gathering(parts), part) => parts.push(part),
            (_, Part::One(solution)) => return Some(solution),
            (_, Part::Set(set)) => {
                let (vectors, origin) = opened(*set);
                return self.list(Batch::Set(vectors, origin));
            }
        }
        None
    }

    fn list(&mut self, batch: Batch) -> Option<Solution> {
        match batch {
            Batch::One(solution) => return Some(solution),
            Batch::Set(vectors, origin) => {
                self.members = Some((Members::new(vectors, self.unpacker.budget.tuning()), origin))
            }
        }
        None
    }

    fn driver_has_ended(&mut self) {
        let outcome = self.driver.outcome();
        let options = &self.driver.task().options;
        match (&mut self.arrangement, outcome, options.selection.sample) {
            (Arrangement::Gathering(parts), Ok(Outcome::Complete), Some((size, seed))) => {
                let sample = Sample::draw(std::mem::take(parts), size, seed, options.selection.by_cost);
                self.arrangement = Arrangement::Sample(Box::new(sample));
            }
            (_, Ok(Outcome::Partial { reason, .. }), _) => self.end(Ok(self.partial(reason))),
            (_, outcome, _) => self.end(outcome),
        }
    }

    fn next_sampled(&mut self) -> Result<Option<Solution>, Break> {
        let Arrangement::Sample(sample) = &mut self.arrangement else { return Ok(None) };
        let next = sample.next(&mut self.unpacker)?;
        if next.is_none() {
            let is_everything = sample.total == self.listed.into();
            self.end(Ok(if is_everything { Outcome::Complete } else { self.partial(StopReason::Sample) }));
        }
        Ok(next)
    }

    /// Whether another solution follows may take long to learn, and racing engines learn it at
    /// different times. So that every run says the same, the last solution's length counts as open.
    fn end_at_limit(&mut self) {
        let reason = match self.driver.ending() {
            Some(Err(error)) => return self.end(Err(error.clone())),
            // Those of a length that never settled need not be the first ones.
            Some(&Ok(Outcome::Partial { reason, complete_to_length })) if self.unlisted_from > complete_to_length => {
                reason
            }
            _ => StopReason::Limit,
        };
        self.end(Ok(self.partial(reason)));
    }

    fn partial(&self, reason: StopReason) -> Outcome {
        Outcome::Partial { reason, complete_to_length: self.complete_to_length() }
    }

    fn end(&mut self, ending: Result<Outcome>) {
        let _only_to_stop_the_engines = self.driver.outcome();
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
