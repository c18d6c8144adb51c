//! The methods that look for one plan of the least cost. They run side by side, and share their [`findings`].
//!
//! | From | Suits | Its bound rests on |
//! |---|---|---|
//! | The [`counts`] | Many tokens that hardly hinder each other | An LP's dual values, checked in integers; then Z3 |
//! | The [`states`] | Self-loops, inhibitor arcs and waypoints, which the counts do not see | The states that are still open |
//!
//! A method that ends well has shown that no plan is cheaper than the best one known, or that there is none.

pub mod counts;
pub mod findings;
pub mod states;
mod trimming;
pub mod unreachable;
