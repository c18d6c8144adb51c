//! The state equation, as linear programs. HiGHS only suggests multipliers; what follows from them is worked out in integers.

pub mod equation;
pub mod legs;
pub mod potential;
pub mod program;
pub mod simplex;
