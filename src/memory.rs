//! How much memory the process uses, and how much it may use.

pub use crate::system::{
    available_memory as available, is_memory_nearly_exhausted as is_nearly_exhausted, peak_memory as peak,
    resident_memory as resident,
};

const DEFAULT_AT_MOST: u64 = 4 << 30;

/// The limit for a run: what was asked for, or a default, and never so much that the system would
/// kill the process first.
pub fn limit(asked: Option<u64>) -> u64 {
    let available = available();
    asked.map_or((available / 2).min(DEFAULT_AT_MOST), |asked| asked.min(available / 10 * 8))
}

/// What must be available for [`limit`] to grant this much.
pub fn needed_for(limit: u64) -> u64 {
    limit.div_ceil(8).saturating_mul(10)
}
