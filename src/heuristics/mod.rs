//! Lower bounds on what is left to do from a state. [`heuristic`] takes the greatest of them.
//!
//! | Bound | Sees | Costs |
//! |---|---|---|
//! | [`gaps`] | How far each comparison of the target is from holding | Next to nothing |
//! | [`potentials`] | The state equation, across waypoints | An LP for each one learnt |
//!
//! Each ignores something that can only lengthen a way to a goal, so none is above the truth.

mod gaps;
pub mod heuristic;
pub mod potentials;
mod steps;

pub use steps::Steps;
