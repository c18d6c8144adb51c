//! An engine's line to the driver.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::SyncSender;
use std::time::Duration;

use super::control::Control;
use super::solution_set::SolutionSet;
use super::task::Task;
use super::time_share::{Clock, TimeShare};
use super::work::Work;
use crate::control::tuning::{Tuning, microseconds};
use crate::control::{Exhausted, Halt, ticks};
use crate::model::Witness;

pub enum Report {
    /// Solutions in the order of the result, every shorter length being settled.
    InOrder(Vec<Witness>),
    /// All solutions of one length, every shorter length being settled.
    Set(Box<SolutionSet>),
    /// A solution in no particular order.
    Found(Witness),
    /// Everything wanted that is shorter than this has been reported. For a plan: none costs less.
    SettledBelow(usize),
    Ended(Result<Exhausted, Halt>),
}

pub struct Message {
    pub report: Report,
    /// The name of the method that it comes from.
    pub method: &'static str,
    /// Those since its last message. The driver counts the ticks of what it has dealt with, so what an engine does after
    /// the answer is whole never shows in the statistics.
    pub ticks: usize,
}

pub struct Sink {
    method: &'static str,
    reports: SyncSender<Message>,
    pub control: Arc<Control>,
    pub work: Arc<Work>,
    pub tuning: Tuning,
    /// Present when engines share one core.
    pub time_share: Option<TimeShare>,
    settled_below: AtomicUsize,
    is_helper: AtomicBool,
    awaits_reduction: AtomicBool,
}

impl Sink {
    pub fn new(
        method: &'static str,
        reports: SyncSender<Message>,
        control: Arc<Control>,
        work: Arc<Work>,
        tuning: Tuning,
        time_share: Option<TimeShare>,
    ) -> Self {
        Self {
            method,
            reports,
            control,
            work,
            tuning,
            time_share,
            settled_below: AtomicUsize::new(0),
            is_helper: AtomicBool::new(false),
            awaits_reduction: AtomicBool::new(false),
        }
    }

    /// From now on this engine may reserve only a small part of the memory, since it runs beside the main search.
    pub fn make_helper(&self) {
        self.is_helper.store(true, Relaxed);
    }

    /// Engines call this often: it is where they stop, and where they take turns.
    pub fn checkpoint(&self) -> Result<(), Halt> {
        if let Some(time_share) = &self.time_share {
            time_share.take_turns(|| self.control.is_stopped());
        }
        if self.control.is_stopped() {
            Err(Halt::Stopped)
        } else if self.awaits_reduction.load(Relaxed) && self.control.reduced.get().is_some() {
            Err(Halt::Outdated)
        } else {
            Ok(())
        }
    }

    /// Runs the method on the task, and from the start again if a reduced problem turns up meanwhile.
    pub fn run_reducible(
        &self,
        task: &Task,
        run: impl Fn(&Task) -> Result<Exhausted, Halt>,
    ) -> Result<Exhausted, Halt> {
        self.awaits_reduction.store(true, Relaxed);
        let ending = self.checkpoint().and_then(|()| run(task));
        let (Err(Halt::Outdated), Some(problem)) = (&ending, self.control.reduced.get()) else { return ending };
        self.awaits_reduction.store(false, Relaxed);
        self.settled_below.store(0, Relaxed);
        run(&Task { problem: Arc::clone(problem), ..task.clone() })?;
        // The reduction may rest on K.
        Ok(Exhausted::within_limits(&task.problem)?)
    }

    /// A checkpoint before a solver call, which also waits while the search holds the solver back.
    pub fn solver_checkpoint(&self) -> Result<(), Halt> {
        if let Some(time_share) = &self.time_share
            && self.settled_below.load(Relaxed) < self.control.settled_below()
        {
            time_share.fall_behind();
        }
        while let hold = self.control.solver_hold()
            && !hold.is_zero()
        {
            self.sleep(hold)?;
        }
        self.control.budget.check(0)?;
        self.checkpoint()
    }

    fn sleep(&self, time: Duration) -> Result<(), Halt> {
        if let Some(time_share) = self.time_share.as_ref().filter(|share| share.clock == Clock::Time) {
            time_share.step_out();
        }
        self.control.sleep(time);
        if self.control.is_stopped() { Err(Halt::Stopped) } else { Ok(()) }
    }

    /// The most that a native search's tables may reserve. They grow by doubling, so half of the
    /// limit is the most that is safe, and it leaves room for the solver.
    pub fn most_bytes(&self) -> usize {
        // Beyond this, the 32-bit numbers of states and edges could run out.
        const ADDRESSABLE: u64 = 16 << 30;
        (self.control.budget.memory_limit() / if self.is_helper.load(Relaxed) { 6 } else { 2 }).min(ADDRESSABLE)
            as usize
    }

    /// A checkpoint for a native search whose tables have reserved `bytes`.
    pub fn checkpoint_using(&self, bytes: usize) -> Result<(), Halt> {
        if bytes > self.most_bytes() {
            return Err(Halt::OutOfMemory);
        }
        self.checkpoint()
    }

    /// Waits for so many microseconds.
    pub fn pause(&self, time: usize) -> Result<(), Halt> {
        if time > 0 {
            self.sleep(microseconds(time))?;
        }
        self.checkpoint()
    }

    /// Lets the main search work alone for so many microseconds, on the clock that the turns go by.
    pub fn start_after(&self, time: usize) -> Result<(), Halt> {
        let Some(time_share) = self.time_share.as_ref().filter(|share| share.clock == Clock::Ticks) else {
            return self.pause(time);
        };
        self.checkpoint()?;
        time_share.charge(microseconds(time));
        self.checkpoint()
    }

    /// Keeps the solver waiting for so many microseconds more.
    pub fn hold_solver(&self, time: usize) {
        self.control.hold_solver(microseconds(time), microseconds(self.tuning.short_hold));
    }

    pub fn found(&self, witness: Witness) -> Result<(), Halt> {
        let length = witness.sequence.len();
        if length < self.settled_below.load(Relaxed) {
            return Err(Halt::failure(format!("the solver ruled out length {length} and then found a solution of it")));
        }
        self.send(Report::Found(witness))
    }

    /// The others learn of it only after the driver, so what they conclude from it comes later there too.
    pub fn plan(&self, witness: Witness, cost: i64) -> Result<(), Halt> {
        self.send(Report::Found(witness))?;
        self.control.note_plan(cost);
        Ok(())
    }

    pub fn in_order(&self, witnesses: Vec<Witness>) -> Result<(), Halt> {
        self.hold_solver(self.tuning.solver_time_per_solution * witnesses.len());
        self.send(Report::InOrder(witnesses))
    }

    pub fn set(&self, set: Box<SolutionSet>) -> Result<(), Halt> {
        let solutions = u32::try_from(set.vectors.size()).unwrap_or(u32::MAX);
        self.hold_solver(self.tuning.solver_time_per_solution * solutions as usize);
        self.send(Report::Set(set))
    }

    pub fn settle_below(&self, length: usize) -> Result<(), Halt> {
        if self.settled_below.fetch_max(length, Relaxed) < length {
            self.send(Report::SettledBelow(length))?;
            self.control.settled_below.fetch_max(length, Relaxed);
        }
        Ok(())
    }

    pub fn end(self, ending: Result<Exhausted, Halt>) {
        let ending = if self.control.is_stopped() { Err(Halt::Stopped) } else { ending };
        let _driver_may_be_gone = self.reports.send(self.message(Report::Ended(ending)));
    }

    fn message(&self, report: Report) -> Message {
        Message { report, method: self.method, ticks: ticks::take_unreported() }
    }

    /// An interrupted solver may say anything, so nothing gets through after a stop.
    fn send(&self, report: Report) -> Result<(), Halt> {
        if self.control.is_stopped() {
            return Err(Halt::Stopped);
        }
        self.reports.send(self.message(report)).map_err(|_| Halt::Stopped)
    }
}
