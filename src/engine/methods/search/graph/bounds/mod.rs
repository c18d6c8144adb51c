//! Lower bounds on what is left to do from a state. [`heuristic`] takes the greatest of them.
//!
//! | Bound | Sees | Costs |
//! |---|---|---|
//! | [`gaps`] | How far each comparison of the target is from holding | Next to nothing |
//! | [`potentials`] | The state equation, across waypoints | An LP for each one learnt |
//! | [`projections`] | Self-loops, and the order of firings, within some of the places | A search of each projection |
//!
//! Each ignores something that can only lengthen a way to a goal, so none is above the truth.

mod effort;
mod gaps;
pub mod heuristic;
pub mod lp;
mod patterns;
pub mod potential;
pub mod potentials;
mod projection;
mod projections;
mod steps;

pub use effort::Effort;
pub use steps::Steps;
