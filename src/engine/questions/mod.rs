//! Questions that are answered by way of runs.

pub mod explain;
pub mod moves;
pub mod reach;
pub mod totals;
