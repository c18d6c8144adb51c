//! What the arcs alone tell.

pub mod dependencies;
pub mod invariants;
pub mod siphons;
