//! Lets engine threads share one core by turns.
//!
//! Each has its own thread, so none needs to be written as a coroutine, but only the one that has used least time runs.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::control::ticks;
use crate::control::tuning::{Tuning, microseconds};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Clock {
    Time,
    /// The turns then fall the same in every run.
    Ticks,
}

#[derive(Debug, Clone, Copy)]
struct Member {
    used: Duration,
    /// One that sleeps, or has ended, is given no turn.
    is_present: bool,
    /// Its time is divided by this.
    priority: u32,
    /// Its thread's ticks when its time was last booked.
    ticks: usize,
}

#[derive(Debug)]
struct Schedule {
    running: Option<usize>,
    since: Instant,
    members: Vec<Member>,
}

impl Schedule {
    /// Of the others that are present, the one that has used least.
    fn next_after(&self, number: usize) -> Option<usize> {
        let others = (0..self.members.len()).filter(|&other| other != number && self.members[other].is_present);
        others.min_by_key(|&other| self.members[other].used)
    }
}

#[derive(Debug)]
pub struct TimeShare {
    shared: Arc<(Mutex<Schedule>, Condvar)>,
    number: usize,
    pub clock: Clock,
    lead: Duration,
    full_share_time: Duration,
    behind_weight: u32,
}

impl TimeShare {
    /// By ticks, all are present from the start and the first has the first turn. Otherwise each joins when it asks for one.
    pub fn among(members: usize, clock: Clock, tuning: &Tuning) -> impl Iterator<Item = Self> {
        let member = Member { used: Duration::ZERO, is_present: clock == Clock::Ticks, priority: 1, ticks: 0 };
        let schedule =
            Schedule { running: member.is_present.then_some(0), since: Instant::now(), members: vec![member; members] };
        let shared = Arc::new((Mutex::new(schedule), Condvar::new()));
        (0..members).map(move |number| Self {
            shared: Arc::clone(&shared),
            number,
            clock,
            lead: microseconds(tuning.turn_lead),
            full_share_time: microseconds(tuning.full_share_time),
            behind_weight: tuning.behind_weight as u32,
        })
    }

    /// Hands over if this engine is ahead, and returns when it is its turn or the run has stopped.
    pub fn take_turns(&self, is_stopped: impl Fn() -> bool) {
        let mut schedule = self.schedule();
        let next = schedule.next_after(self.number);
        let least = next.map(|next| schedule.members[next].used);
        if !schedule.members[self.number].is_present {
            // Time that it has slept through is not owed to it.
            let own = &mut schedule.members[self.number];
            (own.is_present, own.used) = (true, own.used.max(least.unwrap_or_default()));
            if schedule.running.is_none() {
                self.hand_over(&mut schedule, Some(self.number));
            }
        } else if schedule.running == Some(self.number) {
            self.book(&mut schedule, 1);
            if least.is_some_and(|least| schedule.members[self.number].used > least + self.lead) {
                self.hand_over(&mut schedule, next);
            }
        }
        while schedule.running != Some(self.number) && !is_stopped() {
            schedule = self.shared.1.wait_timeout(schedule, 5 * self.lead).unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    /// Leaves the core to the others, until it next asks for a turn.
    pub fn step_out(&self) {
        let mut schedule = self.schedule();
        schedule.members[self.number].is_present = false;
        if schedule.running == Some(self.number) {
            self.book(&mut schedule, 1);
            let next = schedule.next_after(self.number);
            self.hand_over(&mut schedule, next);
        }
    }

    /// Counts this much as used.
    pub fn charge(&self, time: Duration) {
        self.schedule().members[self.number].used += time;
    }

    /// From now on it gets so many times the share of another.
    pub fn set_priority(&self, priority: u32) {
        self.schedule().members[self.number].priority = priority;
    }

    /// Charges this engine extra for its present turn, because it is getting nowhere.
    pub fn fall_behind(&self) {
        let mut schedule = self.schedule();
        if schedule.running == Some(self.number) && schedule.members[self.number].used > self.full_share_time {
            self.book(&mut schedule, self.behind_weight);
        }
    }

    /// How long a call that cannot pause may take; `None` while no other engine is there. It grows
    /// with the time used, so a hard call gets through in the end at a constant overhead.
    pub fn longest_call(&self) -> Option<Duration> {
        let schedule = self.schedule();
        schedule.next_after(self.number).map(|next| schedule.members[next].used + 10 * self.lead)
    }

    fn schedule(&self) -> MutexGuard<'_, Schedule> {
        self.shared.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds `weight` times what this engine, which is running, has used since it last did so.
    fn book(&self, schedule: &mut Schedule, weight: u32) {
        let own = &mut schedule.members[self.number];
        let time = match self.clock {
            Clock::Time => std::mem::replace(&mut schedule.since, Instant::now()).elapsed(),
            Clock::Ticks => Duration::from_nanos(ticks::since(std::mem::replace(&mut own.ticks, ticks::now())) as u64),
        };
        own.used += time * weight / own.priority;
    }

    fn hand_over(&self, schedule: &mut Schedule, next: Option<usize>) {
        (schedule.running, schedule.since) = (next, Instant::now());
        self.shared.1.notify_all();
    }
}

impl Drop for TimeShare {
    fn drop(&mut self) {
        self.step_out();
    }
}
