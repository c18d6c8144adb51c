//! States, their successors, and the searches through them.
//!
//! A [`space`] stores the states, a [`graph`] their edges, and [`labels`] the best ways to them.

pub mod backward;
pub mod breadth_first;
pub mod cursor;
pub mod fireability;
pub mod graph;
pub mod labels;
pub mod monitors;
pub mod ordering;
pub mod prefixes;
pub mod pump;
pub mod random_walks;
pub mod safety;
pub mod search;
pub mod sequences;
pub mod space;
pub mod stubborn;
