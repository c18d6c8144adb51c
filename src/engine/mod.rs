//! The engines, and the one driver that they all report to.

mod driver;
pub mod explain;
pub mod ilp;
mod ledger;
mod options;
mod outcome;
mod partition;
pub mod reach;
mod search;
mod sink;
mod smt;
mod task;
pub mod tree;
mod turns;
mod workers;

pub use driver::{Run, solve};
pub use options::{Engine, Options};
pub use outcome::{Outcome, StopReason};
pub use sink::Work;
pub use smt::shortest_uncovered;
pub use workers::catching_panics;

/// The names and versions of the solvers, as the linked libraries report them.
pub fn solver_versions() -> [(&'static str, String); 2] {
    [("z3", smt::version()), ("highs", ilp::version())]
}
