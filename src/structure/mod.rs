//! What the arcs alone tell.

pub mod dependencies;
pub mod force;
pub mod invariants;
pub mod siphons;
