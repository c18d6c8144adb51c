//! Loading Z3 and HiGHS, and every call of HiGHS.

pub mod highs;
pub mod libraries;

/// The names and versions of the solvers.
pub fn versions() -> [(&'static str, String); 2] {
    [("z3", libraries::Z3.version()), ("highs", highs::version())]
}
