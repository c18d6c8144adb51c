//! Lets engine threads share one core by [`Turns`].
//!
//! Each has its own thread, so none needs to be written as a coroutine, but only the one whose turn it is runs.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::control::tuning::{Tuning, microseconds};
use crate::control::{Entrant, Turns, ticks};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Clock {
    /// A nanosecond counts as a tick.
    Time,
    /// The turns then fall the same in every run.
    Ticks,
}

#[derive(Debug, Clone, Copy)]
struct Member {
    /// One that sleeps, or has ended, is given no turn.
    is_present: bool,
    /// Its work is divided by this.
    priority: usize,
    /// Its thread's ticks when its work was last booked.
    ticks: usize,
}

#[derive(Debug)]
struct Schedule {
    running: Option<usize>,
    since: Instant,
    turns: Turns<Member>,
}

#[derive(Debug)]
pub struct TimeShare {
    shared: Arc<(Mutex<Schedule>, Condvar)>,
    number: usize,
    pub clock: Clock,
    lead: Duration,
    full_share_time: Duration,
    behind_weight: usize,
}

fn as_ticks(time: Duration) -> usize {
    time.as_nanos() as usize
}

impl TimeShare {
    /// By ticks, all are present from the start and the first has the first turn. Otherwise each joins when it asks for one.
    pub fn among(members: usize, clock: Clock, tuning: &Tuning) -> impl Iterator<Item = Self> {
        let is_present = clock == Clock::Ticks;
        let mut turns = Turns::default();
        for _ in 0..members {
            turns.enter(Member { is_present, priority: 1, ticks: 0 }, 0);
        }
        let schedule = Schedule { running: if is_present { Some(0) } else { None }, since: Instant::now(), turns };
        let shared = Arc::new((Mutex::new(schedule), Condvar::new()));
        (0..members).map(move |number| Self {
            shared: Arc::clone(&shared),
            number,
            clock,
            lead: microseconds(tuning.turn_lead),
            full_share_time: microseconds(tuning.full_share_time),
            behind_weight: tuning.behind_weight,
        })
    }

    /// Hands over if this engine is ahead, and returns when it is its turn or the run has stopped.
    pub fn take_turns(&self, is_stopped: impl Fn() -> bool) {
        let mut schedule = self.schedule();
        let next = self.next_other(&schedule);
        let least = next.map(|next| schedule.turns.entrants[next].spent);
        let own = self.own(&mut schedule);
        if !own.member.is_present {
            own.member.is_present = true;
            // Time that it has slept through is not owed to it.
            own.spent = own.spent.max(least.unwrap_or(0));
            if schedule.running.is_none() {
                self.hand_over(&mut schedule, Some(self.number));
            }
        } else if schedule.running == Some(self.number) {
            self.book(&mut schedule, 1);
            if least.is_some_and(|least| self.own(&mut schedule).spent > least + as_ticks(self.lead)) {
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
        self.own(&mut schedule).member.is_present = false;
        if schedule.running == Some(self.number) {
            self.book(&mut schedule, 1);
            let next = self.next_other(&schedule);
            self.hand_over(&mut schedule, next);
        }
    }

    /// Counts this much as used.
    pub fn charge(&self, time: Duration) {
        self.own(&mut self.schedule()).spent += as_ticks(time);
    }

    /// From now on it gets so many times the share of another.
    pub fn set_priority(&self, priority: usize) {
        self.own(&mut self.schedule()).member.priority = priority;
    }

    /// Charges this engine extra for its present turn, because it is getting nowhere.
    pub fn fall_behind(&self) {
        let mut schedule = self.schedule();
        if schedule.running == Some(self.number) && self.own(&mut schedule).spent > as_ticks(self.full_share_time) {
            self.book(&mut schedule, self.behind_weight);
        }
    }

    /// How long a call that cannot pause may take; `None` while no other engine is there. It grows
    /// with the time used, so a hard call gets through in the end at a constant overhead.
    pub fn longest_call(&self) -> Option<Duration> {
        let schedule = self.schedule();
        let next = self.next_other(&schedule)?;
        Some(Duration::from_nanos(schedule.turns.entrants[next].spent as u64) + 10 * self.lead)
    }

    fn schedule(&self) -> MutexGuard<'_, Schedule> {
        self.shared.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn own<'s>(&self, schedule: &'s mut Schedule) -> &'s mut Entrant<Member> {
        &mut schedule.turns.entrants[self.number]
    }

    fn next_other(&self, Schedule { turns, .. }: &Schedule) -> Option<usize> {
        turns.next(
            |other| if other != self.number && turns.entrants[other].member.is_present { Some(1.0) } else { None },
        )
    }

    /// Adds `weight` times what this engine, which is running, has used since it last did so.
    fn book(&self, schedule: &mut Schedule, weight: usize) {
        let work = match self.clock {
            Clock::Time => as_ticks(std::mem::replace(&mut schedule.since, Instant::now()).elapsed()),
            Clock::Ticks => ticks::since(std::mem::replace(&mut self.own(schedule).member.ticks, ticks::now())),
        };
        let own = self.own(schedule);
        own.spent += work * weight / own.member.priority;
    }

    fn hand_over(&self, schedule: &mut Schedule, next: Option<usize>) {
        schedule.running = next;
        schedule.since = Instant::now();
        self.shared.1.notify_all();
    }
}

impl Drop for TimeShare {
    fn drop(&mut self) {
        self.step_out();
    }
}
