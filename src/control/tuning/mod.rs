//! Every choice that never changes an answer, in one [`table`], after Kissat's options.
//!
//! A branch that only a large net takes is one that no small test sees. So each threshold also has a
//! range of tiny values, from which the property tests draw.

mod declare;
mod table;

use std::time::Duration;

pub use table::Tuning;

impl Default for Tuning {
    fn default() -> Self {
        Self::DEFAULT
    }
}

/// So many hundredths of an amount.
pub fn percent(amount: usize, hundredths: usize) -> usize {
    amount.saturating_mul(hundredths) / 100
}

pub fn microseconds(count: usize) -> Duration {
    Duration::from_micros(count as u64)
}
