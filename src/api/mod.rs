//! The library's interface to what is built on runs. The command line is one of its users.

pub mod analysis;
pub mod answer;
pub mod certificate;
pub mod contest;
pub mod count;
pub mod cross_check;
pub mod explanation;
pub mod export;
pub mod invariants;
pub mod least_bound;
pub mod markings;
mod net_snapshot;
pub mod observer;
pub mod plan;
pub mod pump;
pub mod sequences;
pub mod suite;
pub mod suite_certificates;
pub mod supervision;
pub mod supervisor;
pub mod verification;

pub use crate::solvers::versions as solver_versions;
