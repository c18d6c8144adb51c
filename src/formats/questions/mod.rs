//! What is asked of a net: specs, predicates, and reachability properties.

mod expression;
pub mod log;
mod lola_formula;
pub mod mcc;
pub mod predicate;
pub mod property;
pub mod spec;
