//! Running engines, and turning what they report into a result.

mod by_cost;
pub mod driver;
pub mod iterator;
pub mod ledger;
mod sample;
mod unpacking;
mod workers;
