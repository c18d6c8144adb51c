//! Results in words, tables and pages.

pub mod analysis;
mod columns;
pub mod comparison;
pub mod difference;
pub mod html;
pub mod invariants;
pub mod markings;
pub mod moves;
pub mod plan;
pub mod proof;
pub mod property;
pub mod pump;
pub mod suite;
pub mod summary;
pub mod supervision;
pub mod table;
pub mod totals;
pub mod trace;
pub mod tree;
pub mod why_empty;

pub use columns::columns;
