//! The one budget of time and memory, which every loop asks whose length the input decides.
//!
//! A loop books its work in [`ticks`], and the budget looks at the clock whenever enough has been booked. So it is asked
//! as often on a net whose every state takes a second as on one whose states take a microsecond.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::stop_reason::StopReason;
use super::ticks;
use super::tuning::Tuning;
use crate::memory;

/// Asking the system for the process's size takes some microseconds.
const MEMORY_READ_EVERY: Duration = Duration::from_millis(2);
/// The entries of a large vector that are filled between two looks at the limits.
const FILLED_AT_ONCE: usize = 1 << 16;

thread_local! {
    /// In ticks.
    static NEXT_LOOK: Cell<usize> = const { Cell::new(0) };
    /// The process's size, and when it was read.
    static RESIDENT: Cell<Option<(u64, Instant)>> = const { Cell::new(None) };
}

/// The limits as a user gives them.
#[derive(Debug, Clone, Default)]
pub struct Limits {
    pub timeout: Option<Duration>,
    pub memory: Option<u64>,
    /// The size of the process above which `memory` counts. By default, its size when the work starts.
    pub memory_base: Option<u64>,
    pub threads: Option<usize>,
    pub cancel: Option<Arc<AtomicBool>>,
}

/// The time limit counts from the moment that the budget is made.
#[derive(Debug, Clone)]
pub struct Budget {
    limits: Limits,
    deadline: Option<Instant>,
    memory_limit: u64,
    memory_base: u64,
    /// On this thread's clock of ticks.
    last_tick: usize,
    /// Set once the work is no longer wanted.
    called_off: Option<Arc<AtomicBool>>,
    tuning: Tuning,
}

impl Default for Budget {
    fn default() -> Self {
        Self::new(&Limits::default(), Tuning::DEFAULT)
    }
}

impl Budget {
    pub fn new(limits: &Limits, tuning: Tuning) -> Self {
        RESIDENT.set(None);
        Self {
            limits: limits.clone(),
            deadline: limits.timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
            memory_limit: memory::limit(limits.memory),
            memory_base: limits.memory_base.unwrap_or_else(resident),
            last_tick: usize::MAX,
            called_off: None,
            tuning,
        }
    }

    pub fn tuning(&self) -> &Tuning {
        &self.tuning
    }

    pub fn memory_limit(&self) -> u64 {
        self.memory_limit
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// What is left, as limits for work that makes its own budget.
    pub fn limits_left(&self) -> Limits {
        Limits {
            timeout: self.time_left(),
            memory: Some(self.memory_limit),
            memory_base: Some(self.memory_base),
            ..self.limits.clone()
        }
    }

    /// One of `parts` equal shares of the time left.
    pub fn share(&self, parts: usize) -> Self {
        match self.time_left() {
            Some(left) => self.at_most(left / parts as u32),
            None => self.clone(),
        }
    }

    /// The same, but over after `time` at the latest.
    pub fn at_most(&self, time: Duration) -> Self {
        let deadlines = [self.deadline, Instant::now().checked_add(time)];
        Self { deadline: deadlines.into_iter().flatten().min(), ..self.clone() }
    }

    /// The same for an attempt that is given up, with `Limit`, after so much work on this thread.
    pub fn for_attempt(&self, work: usize) -> Self {
        Self { last_tick: ticks::now().saturating_add(work), ..self.clone() }
    }

    /// The same, but over at so many hundredths of the memory.
    pub fn with_memory(&self, percent: usize) -> Self {
        Self { memory_limit: self.memory_limit / 100 * percent as u64, ..self.clone() }
    }

    /// The same, but over too once `flag` is set.
    pub fn until(&self, flag: Arc<AtomicBool>) -> Self {
        Self { called_off: Some(flag), ..self.clone() }
    }

    /// Books the work, and looks at the limits if that is due.
    #[inline]
    pub fn spend(&self, work: usize) -> Result<(), StopReason> {
        ticks::spend(work);
        if ticks::now() < NEXT_LOOK.get() { Ok(()) } else { self.check(0) }
    }

    /// Looks at the limits now, for work that may take `more_bytes` at any moment, as a table does that doubles.
    #[cold]
    pub fn check(&self, more_bytes: usize) -> Result<(), StopReason> {
        self.check_time()?;
        if resident().saturating_sub(self.memory_base).saturating_add(more_bytes as u64) > self.memory_limit {
            return Err(StopReason::Memory);
        } else if ticks::now() > self.last_tick {
            return Err(StopReason::Limit);
        }
        NEXT_LOOK.set(self.last_tick.min(ticks::now() + self.tuning.work_between_looks));
        Ok(())
    }

    /// Looks at all but the memory.
    pub fn check_time(&self) -> Result<(), StopReason> {
        let is_set = |flag: &Option<Arc<AtomicBool>>| flag.as_ref().is_some_and(|flag| flag.load(Relaxed));
        if self.time_left() == Some(Duration::ZERO) {
            Err(StopReason::Timeout)
        } else if is_set(&self.limits.cancel) || is_set(&self.called_off) {
            Err(StopReason::Interrupted)
        } else {
            Ok(())
        }
    }

    /// `vec![value; length]`, for a length that the input decides.
    pub fn filled<T: Clone>(&self, value: T, length: usize) -> Result<Vec<T>, StopReason> {
        if length <= FILLED_AT_ONCE {
            return Ok(vec![value; length]);
        }
        self.check(length * size_of::<T>())?;
        let mut filled = Vec::with_capacity(length);
        while filled.len() < length {
            self.check_time()?;
            filled.resize(length.min(filled.len() + FILLED_AT_ONCE), value.clone());
        }
        Ok(filled)
    }
}

fn resident() -> u64 {
    if let Some((bytes, read_at)) = RESIDENT.get()
        && read_at.elapsed() < MEMORY_READ_EVERY
    {
        return bytes;
    }
    let bytes = memory::resident();
    RESIDENT.set(Some((bytes, Instant::now())));
    bytes
}
