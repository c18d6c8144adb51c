//! Lets two engine threads share one core by turns.
//!
//! Each has its own thread, so neither needs to be written as a coroutine, but only the one that
//! has used less time runs.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::analysis::tuning::{Tuning, microseconds};

#[derive(Debug)]
struct Schedule {
    running: usize,
    since: Instant,
    /// The time that each has had; `None` once it has left.
    used: [Option<Duration>; 2],
}

#[derive(Debug)]
pub struct TimeShare {
    shared: Arc<(Mutex<Schedule>, Condvar)>,
    number: usize,
    lead: Duration,
    full_share_time: Duration,
    behind_weight: u32,
}

impl TimeShare {
    /// The first has the first turn.
    pub fn pair(tuning: &Tuning) -> [Self; 2] {
        let schedule = Schedule { running: 0, since: Instant::now(), used: [Some(Duration::ZERO); 2] };
        let shared = Arc::new((Mutex::new(schedule), Condvar::new()));
        [0, 1].map(|number| Self {
            shared: Arc::clone(&shared),
            number,
            lead: microseconds(tuning.turn_lead),
            full_share_time: microseconds(tuning.full_share_time),
            behind_weight: tuning.behind_weight as u32,
        })
    }

    /// Hands over if this engine is ahead, and returns when it is its turn or the run has stopped.
    pub fn take_turns(&self, is_stopped: impl Fn() -> bool) {
        let mut schedule = self.schedule();
        if schedule.running == self.number
            && let [Some(own), Some(other)] = [schedule.used[self.number], schedule.used[1 - self.number]]
            && own + schedule.since.elapsed() > other + self.lead
        {
            schedule.used[self.number] = Some(own + schedule.since.elapsed());
            self.hand_over(&mut schedule);
        }
        while schedule.running != self.number && !is_stopped() {
            schedule = self.shared.1.wait_timeout(schedule, 5 * self.lead).unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    /// Charges this engine extra for its present turn, because it is getting nowhere.
    pub fn fall_behind(&self) {
        let mut schedule = self.schedule();
        if let Some(own) = schedule.used[self.number]
            && schedule.running == self.number
            && own > self.full_share_time
        {
            schedule.used[self.number] = Some(own + schedule.since.elapsed() * self.behind_weight);
            schedule.since = Instant::now();
        }
    }

    /// Gives up a turn, and says whether the other engine was there to take it.
    pub fn pass(&self, is_stopped: impl Fn() -> bool) -> bool {
        let mut schedule = self.schedule();
        let Some(other) = schedule.used[1 - self.number] else { return false };
        schedule.used[self.number] = Some(other + 2 * self.lead);
        drop(schedule);
        self.take_turns(is_stopped);
        true
    }

    /// How long a call that cannot pause may take; `None` once the other engine has left. It grows
    /// with the time used, so a hard call gets through in the end at a constant overhead.
    pub fn longest_call(&self) -> Option<Duration> {
        let schedule = self.schedule();
        schedule.used[1 - self.number].map(|other| other + 10 * self.lead)
    }

    fn schedule(&self) -> MutexGuard<'_, Schedule> {
        self.shared.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn hand_over(&self, schedule: &mut Schedule) {
        schedule.running = 1 - self.number;
        schedule.since = Instant::now();
        self.shared.1.notify_all();
    }
}

impl Drop for TimeShare {
    fn drop(&mut self) {
        let mut schedule = self.schedule();
        schedule.used[self.number] = None;
        self.hand_over(&mut schedule);
    }
}
