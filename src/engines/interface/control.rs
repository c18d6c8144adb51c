//! What stops the engines of one pass, and what holds the solver back.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Acquire, Ordering::Relaxed, Ordering::Release};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use crate::control::Budget;
use crate::model::Problem;

/// What the driver shares with the engines of one pass.
#[derive(Debug)]
pub struct Control {
    /// The run's, which is also over once the pass is stopped.
    pub budget: Budget,
    /// The furthest that any engine has come, as in `Report::SettledBelow`.
    pub settled_below: AtomicUsize,
    /// What the best plan so far costs, plus one; zero while there is none.
    above_best_cost: AtomicU64,
    /// Until this many microseconds after `started`, the solver leaves the cores to the search.
    solver_held_until: AtomicU64,
    started: OnceLock<Instant>,
    /// A smaller problem with the same solutions, once one is known.
    pub reduced: OnceLock<Arc<Problem>>,
    /// The methods that have not ended.
    pub running: AtomicUsize,
    reporting: Mutex<()>,
    stopped: Arc<AtomicBool>,
    wake: (Mutex<()>, Condvar),
}

impl Control {
    pub fn new(budget: &Budget) -> Self {
        let stopped = Arc::<AtomicBool>::default();
        Self {
            budget: budget.until(Arc::clone(&stopped)),
            settled_below: AtomicUsize::new(0),
            above_best_cost: AtomicU64::new(0),
            solver_held_until: AtomicU64::new(0),
            started: OnceLock::new(),
            reduced: OnceLock::new(),
            running: AtomicUsize::new(0),
            reporting: Mutex::default(),
            stopped,
            wake: Default::default(),
        }
    }

    pub fn settled_below(&self) -> usize {
        self.settled_below.load(Relaxed)
    }

    pub fn best_cost(&self) -> Option<i64> {
        self.above_best_cost.load(Acquire).checked_sub(1).map(|cost| cost as i64)
    }

    pub fn note_plan(&self, cost: i64) {
        let is_better = |known: u64| if known == 0 || cost as u64 + 1 < known { Some(cost as u64 + 1) } else { None };
        let _another_may_be_better = self.above_best_cost.fetch_update(Release, Relaxed, is_better);
    }

    /// Held while a search reports the solutions of one length.
    pub fn turn_to_report(&self) -> MutexGuard<'_, ()> {
        self.reporting.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn stop(&self) {
        let _no_sleeper_misses_it = self.wake.0.lock();
        self.stopped.store(true, Relaxed);
        self.wake.1.notify_all();
    }

    pub fn is_stopped(&self) -> bool {
        self.budget.check_time().is_err()
    }

    /// Keeps the solver waiting for `time` more, but never for longer than the run has lasted, or
    /// than `short_hold`. So a search that stalls at most doubles the solver's time.
    pub fn hold_solver(&self, time: Duration, short_hold: Duration) {
        let now = self.age();
        let held_until = Duration::from_micros(self.solver_held_until.load(Relaxed)).max(now);
        self.solver_held_until.store((held_until + time).min(now + now.max(short_hold)).as_micros() as u64, Relaxed);
    }

    pub fn solver_hold(&self) -> Duration {
        Duration::from_micros(self.solver_held_until.load(Relaxed)).saturating_sub(self.age())
    }

    fn age(&self) -> Duration {
        self.started.get_or_init(Instant::now).elapsed()
    }

    /// Sleeps, but not past a call of `stop`.
    pub fn sleep(&self, time: Duration) {
        let guard = self.wake.0.lock().unwrap_or_else(PoisonError::into_inner);
        drop(self.wake.1.wait_timeout_while(guard, time, |()| !self.stopped.load(Relaxed)));
    }
}
