//! The limits of some options, for work that is not one run of the driver.

use std::time::{Duration, Instant};

use super::options::Options;
use super::outcome::StopReason;
use crate::analysis::tuning::Tuning;
use crate::memory;

/// The time limit counts from the moment that the budget is made.
#[derive(Debug, Clone)]
pub struct Budget {
    options: Options,
    deadline: Option<Instant>,
    most_bytes: u64,
}

impl Budget {
    pub fn new(options: &Options) -> Self {
        let deadline = options.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        // Tables grow by doubling, so half of the limit is the most that is safe.
        Self { options: options.clone(), deadline, most_bytes: memory::limit(options.memory) / 2 }
    }

    pub fn tuning(&self) -> &Tuning {
        &self.options.tuning
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Options for one of `parts` equal shares of the time left.
    pub fn share(&self, parts: usize) -> Options {
        Options { timeout: self.time_left().map(|left| left / parts as u32), ..self.options.clone() }
    }

    /// Why work that has reserved `bytes` must stop, if it must.
    pub fn check(&self, bytes: usize) -> Result<(), StopReason> {
        if self.time_left() == Some(Duration::ZERO) {
            Err(StopReason::Timeout)
        } else if self.options.is_cancelled() {
            Err(StopReason::Interrupted)
        } else if bytes as u64 > self.most_bytes {
            Err(StopReason::Memory)
        } else {
            Ok(())
        }
    }
}
