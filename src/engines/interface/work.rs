//! The statistics of a run.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::tree::TreeNode;

/// What the engines of one run have done.
#[derive(Debug, Default)]
pub struct Work {
    pub solver_calls: AtomicU64,
    /// Nodes of the partition that were solved.
    pub nodes: AtomicU64,
    /// Vectors from the state equation that turned out not to fire.
    pub spurious: AtomicU64,
    pub states: AtomicU64,
    /// The native work, in [ticks](crate::control::ticks).
    pub ticks: AtomicU64,
    /// The method that has brought the answer furthest.
    pub method: Mutex<Option<&'static str>>,
    pub tree: Mutex<Vec<TreeNode>>,
}

pub fn count(counter: &AtomicU64, more: usize) {
    counter.fetch_add(more as u64, Relaxed);
}
