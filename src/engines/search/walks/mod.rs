//! Phase two: the count vectors along the routes, one length at a time.
//!
//! There are two ways to walk. [`prefixes`] holds each vector by itself, which is fastest while
//! there are few. [`sets`] holds them in a diagram, whose size depends on the order of its levels.
//! [`race`] shares the time among them.

mod dominance;
mod landmarks;
pub mod listing;
mod lookahead;
mod orders;
mod prefixes;
mod race;
mod routes;
mod sets;
mod sums;
mod walk;
