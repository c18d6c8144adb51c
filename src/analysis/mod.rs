//! Solver-free reasoning about nets, and the data structures that it needs.

pub mod bits;
pub mod cursor;
pub mod dependencies;
pub mod diagram;
pub mod dominance;
pub mod equation;
pub mod fireability;
pub mod invariants;
pub mod key_set;
pub mod monitors;
pub mod ordering;
pub mod packed;
pub mod sequences;
pub mod simplex;
pub mod siphons;
pub mod stubborn;
pub mod walks;
