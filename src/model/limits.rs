//! The stated limits. Past any of them the answer is an error.

/// Tokens, weights, costs and coefficients, and whatever they can add up to within K steps.
pub const NUMBER: i64 = 1 << 62;
/// The bound K.
pub const BOUND: usize = 1_000_000;
/// Places, and transitions.
pub const NODES: usize = 1_000_000;
/// Unordered waypoints, which are tracked in one machine word.
pub const UNORDERED_WAYPOINTS: usize = 64;
/// Nesting of predicates, XML elements and JSON values.
pub const NESTING: usize = 200;
/// Terms in one predicate once `deadlock`, `enabled` and `!=` are written out.
pub const PREDICATE_TERMS: usize = 5_000_000;
/// Markings times places in one list of markings.
pub const MARKING_ENTRIES: usize = 20_000_000;
/// Bytes in a net, spec or property file.
pub const FILE_BYTES: u64 = 256 << 20;
/// Bytes in a stored result or a list of vectors.
pub const RESULT_BYTES: u64 = 4 << 30;
/// Terms in a K-step encoding for Z3 or for export as SMT-LIB.
pub const SMT_TERMS: usize = 20_000_000;
/// Non-zero coefficients in the ILP.
pub const ILP_NONZEROS: usize = 30_000_000;
