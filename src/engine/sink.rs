//! An engine's line to the driver.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::SyncSender;
use std::sync::{Arc, Condvar, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::task::{Halt, Proof};
use super::tree::TreeNode;
use super::turns::Seat;
use crate::model::Witness;

/// About the least that a solution costs the solver. While the search lists them faster than that,
/// the solver would only take a core from the driver.
const SOLVER_TIME_PER_SOLUTION: Duration = Duration::from_micros(300);
const SHORT_HOLD: Duration = Duration::from_millis(30);

pub enum Event {
    /// Solutions in the order of the result, every shorter length being settled.
    InOrder(Vec<Witness>),
    /// A solution in no particular order.
    Found(Witness),
    /// Everything wanted that is shorter than this has been reported.
    SettledBelow(usize),
    Ended(Result<Proof, Halt>),
}

/// What the engines of one run have done.
#[derive(Debug, Default)]
pub struct Work {
    pub solver_calls: AtomicU64,
    /// Nodes of the partition that were solved.
    pub nodes: AtomicU64,
    /// Vectors from the state equation that turned out not to fire.
    pub spurious: AtomicU64,
    pub states: AtomicU64,
    pub tree: Mutex<Vec<TreeNode>>,
}

/// What the driver shares with the engines of one pass.
#[derive(Debug, Default)]
pub struct Control {
    pub deadline: Option<Instant>,
    pub memory_limit: u64,
    /// The furthest that any engine has come, as in [`Event::SettledBelow`].
    pub settled_below: AtomicUsize,
    /// Until this many microseconds after `started`, the solver leaves the cores to the search.
    solver_held_until: AtomicU64,
    started: OnceLock<Instant>,
    stopped: AtomicBool,
    wake: (Mutex<()>, Condvar),
}

impl Control {
    pub fn new(deadline: Option<Instant>, memory_limit: u64) -> Self {
        Self { deadline, memory_limit, ..Self::default() }
    }

    pub fn stop(&self) {
        let _no_sleeper_misses_it = self.wake.0.lock();
        self.stopped.store(true, Relaxed);
        self.wake.1.notify_all();
    }

    pub fn is_stopped(&self) -> bool {
        self.stopped.load(Relaxed) || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Keeps the solver waiting for `time` more, but never for longer than the run has lasted, or
    /// than [`SHORT_HOLD`]. So a search that stalls at most doubles the solver's time.
    pub fn hold_solver(&self, time: Duration) {
        let now = self.age();
        let held_until = Duration::from_micros(self.solver_held_until.load(Relaxed)).max(now);
        self.solver_held_until.store((held_until + time).min(now + now.max(SHORT_HOLD)).as_micros() as u64, Relaxed);
    }

    fn solver_hold(&self) -> Duration {
        Duration::from_micros(self.solver_held_until.load(Relaxed)).saturating_sub(self.age())
    }

    fn age(&self) -> Duration {
        self.started.get_or_init(Instant::now).elapsed()
    }

    /// Sleeps, but not past a call of `stop`.
    fn sleep(&self, time: Duration) {
        let guard = self.wake.0.lock().unwrap_or_else(PoisonError::into_inner);
        drop(self.wake.1.wait_timeout_while(guard, time, |()| !self.stopped.load(Relaxed)));
    }
}

pub struct Sink {
    events: SyncSender<Event>,
    pub control: Arc<Control>,
    pub work: Arc<Work>,
    /// Present when two engines share one core.
    pub seat: Option<Seat>,
    settled_below: AtomicUsize,
}

impl Sink {
    pub fn new(events: SyncSender<Event>, control: Arc<Control>, work: Arc<Work>, seat: Option<Seat>) -> Self {
        Self { events, control, work, seat, settled_below: AtomicUsize::new(0) }
    }

    /// Engines call this often: it is where they stop, and where they take turns.
    pub fn checkpoint(&self) -> Result<(), Halt> {
        if let Some(seat) = &self.seat {
            seat.take_turns(&self.control);
        }
        if self.control.is_stopped() { Err(Halt::Stopped) } else { Ok(()) }
    }

    /// A checkpoint before a solver call, which also waits while the search holds the solver back.
    pub fn solver_checkpoint(&self) -> Result<(), Halt> {
        while let hold = self.control.solver_hold()
            && !hold.is_zero()
        {
            match &self.seat {
                Some(seat) if seat.pass(&self.control) => {}
                _ => self.control.sleep(hold),
            }
            self.checkpoint()?;
        }
        self.checkpoint()
    }

    /// A checkpoint for a native search whose tables have reserved `bytes`. They grow by doubling,
    /// so half of the limit is the most that is safe, and it leaves room for the solver.
    pub fn checkpoint_using(&self, bytes: usize) -> Result<(), Halt> {
        // Beyond this, the 32-bit numbers of states and edges could run out.
        const ADDRESSABLE: u64 = 16 << 30;
        if bytes as u64 > (self.control.memory_limit / 2).min(ADDRESSABLE) {
            return Err(Halt::OutOfMemory);
        }
        self.checkpoint()
    }

    pub fn found(&self, witness: Witness) -> Result<(), Halt> {
        let length = witness.sequence.len();
        if length < self.settled_below.load(Relaxed) {
            return Err(Halt::failure(format!("the solver ruled out length {length} and then found a solution of it")));
        }
        self.send(Event::Found(witness))
    }

    pub fn in_order(&self, witnesses: Vec<Witness>) -> Result<(), Halt> {
        self.control.hold_solver(SOLVER_TIME_PER_SOLUTION * witnesses.len() as u32);
        self.send(Event::InOrder(witnesses))
    }

    pub fn settle_below(&self, length: usize) -> Result<(), Halt> {
        if self.settled_below.fetch_max(length, Relaxed) < length {
            self.send(Event::SettledBelow(length))?;
            self.control.settled_below.fetch_max(length, Relaxed);
        }
        Ok(())
    }

    pub fn end(self, ending: Result<Proof, Halt>) {
        let ending = if self.control.is_stopped() { Err(Halt::Stopped) } else { ending };
        let _driver_may_be_gone = self.events.send(Event::Ended(ending));
    }

    /// An interrupted solver may say anything, so nothing gets through after a stop.
    fn send(&self, event: Event) -> Result<(), Halt> {
        if self.control.is_stopped() {
            return Err(Halt::Stopped);
        }
        self.events.send(event).map_err(|_| Halt::Stopped)
    }
}

pub fn count(counter: &AtomicU64, more: usize) {
    counter.fetch_add(more as u64, Relaxed);
}
