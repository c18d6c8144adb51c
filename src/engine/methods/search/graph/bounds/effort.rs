//! Decides how much of the search's time something costly gets, by how often it has paid.

use std::time::{Duration, Instant};

/// Its share when it never pays, and when it always does.
const LEAST_SHARE: f64 = 0.02;
const MOST_SHARE: f64 = 0.6;
/// The weight of the latest attempt in the rate of success.
const RECENCY: f64 = 0.05;
/// Chances between looks at the clock, while there is no time to spend.
const CLOCK_EVERY: usize = 16;

pub struct Effort {
    started: Instant,
    /// The search's age from which the next attempt is due.
    due: Duration,
    success_rate: f64,
    chances_to_skip: usize,
    is_eager: bool,
}

impl Effort {
    /// Nothing is due before `delay`, so that small queries never pay. Tests ask for `is_eager`: always due.
    pub fn new(delay: Duration, is_eager: bool) -> Self {
        Self { started: Instant::now(), due: delay, success_rate: 0.5, chances_to_skip: 0, is_eager }
    }

    pub fn is_due(&mut self) -> bool {
        if self.chances_to_skip > 0 {
            self.chances_to_skip -= 1;
            return false;
        }
        let is_due = self.is_eager || self.started.elapsed() >= self.due;
        if !is_due {
            self.chances_to_skip = CLOCK_EVERY;
        }
        is_due
    }

    /// Books an attempt that has just ended.
    pub fn record(&mut self, began: Instant, has_paid: bool) {
        self.success_rate += RECENCY * (f64::from(u8::from(has_paid)) - self.success_rate);
        let share = (LEAST_SHARE + self.success_rate).min(MOST_SHARE);
        // Time that was left unused counts for a little, so that attempts can come in bursts.
        let age = began.duration_since(self.started);
        self.due = self.due.max(age.mul_f64(0.9)) + began.elapsed().div_f64(share);
    }
}
