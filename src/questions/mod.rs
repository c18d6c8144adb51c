//! Questions that are answered by way of runs, or from the graph of all states.

pub mod analysis;
pub mod explain;
pub mod markings;
pub mod moves;
pub mod observer;
pub mod properties;
pub mod reach;
pub mod supervision;
pub mod totals;
