//! Decides how much of the search's work something costly gets, by how often it has paid.

use super::ticks;
use super::tuning::{Tuning, percent};

pub struct Effort<'a> {
    tuning: &'a Tuning,
    started: usize,
    /// The search's age, in ticks, from which the next attempt is due.
    due: usize,
    success_rate: f64,
}

impl<'a> Effort<'a> {
    /// Nothing is due before `delay`, so that small queries never pay.
    pub fn new(delay: usize, tuning: &'a Tuning) -> Self {
        Self { tuning, started: ticks::now(), due: delay, success_rate: 0.5 }
    }

    #[inline]
    pub fn is_due(&self) -> bool {
        ticks::since(self.started) >= self.due
    }

    /// Books an attempt that `began` at that tick, and has just ended.
    pub fn record(&mut self, began: usize, has_paid: bool) {
        let Tuning { recency_percent, least_effort_percent, most_effort_percent, .. } = *self.tuning;
        self.success_rate += recency_percent as f64 / 100.0 * (f64::from(u8::from(has_paid)) - self.success_rate);
        let share = (least_effort_percent + (100.0 * self.success_rate) as usize).min(most_effort_percent);
        // Work that was left unused counts for a little, so that attempts can come in bursts.
        self.due = self.due.max(percent(began - self.started, 90)) + 100 * ticks::since(began) / share;
    }
}
