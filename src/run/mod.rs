//! Running engines, and turning what they report into a result.

mod by_cost;
pub mod driver;
pub mod iterator;
pub mod ledger;
mod lineup;
pub mod planning;
mod sample;
mod unpacking;
pub mod workers;

pub use iterator::{Run, solve};
