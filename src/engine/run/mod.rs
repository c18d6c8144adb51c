//! Running engines, and turning what they report into a result.

pub mod driver;
mod ledger;
mod workers;
