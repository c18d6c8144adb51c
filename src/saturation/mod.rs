//! Sets of markings as a decision diagram, built by saturation (Ciardo, Lüttgen and Siminiceanu).
//!
//! The diagram has a level for each place, and an edge for each number of tokens that occurs, so it needs no bounds in advance.
//! It leaves no marking out: a set is closed only once no firing adds to it. Where it cannot go on, it gives a
//! [`StopReason`](crate::control::StopReason) and no set.
//!
//! A question is a function on a [`Reachable`](reachable::Reachable), and [`race`] runs it under several orders of the places.

mod cache;
pub mod census;
mod closure;
mod constraint;
pub mod forest;
mod node;
mod operations;
mod orders;
pub mod race;
pub mod reachable;
mod relation;
pub mod rival;
mod trace;
mod weighing;
