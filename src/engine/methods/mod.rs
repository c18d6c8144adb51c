//! The engines. Each is a function from a task and a sink to a proof that it has left nothing out.

mod highs;
pub mod ilp;
mod libraries;
mod partition;
pub mod plan;
pub mod reduction;
pub mod search;
pub mod smt;
pub mod sweep;
mod tightening;

/// The names and versions of the solvers.
pub fn solver_versions() -> [(&'static str, String); 2] {
    [("z3", libraries::Z3.version()), ("highs", highs::version())]
}
