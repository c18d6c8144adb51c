//! Questions that are answered by way of runs, or from the graph of all states.

pub mod explain;
mod explorer;
pub mod markings;
pub mod moves;
pub mod observer;
pub mod pump;
pub mod reach;
pub mod safety;
pub mod totals;
