//! Sets of count vectors as a zero-suppressed decision diagram over multisets.
//!
//! A node has a *level*, which stands for a transition, and two children: the members that do not
//! fire it, and the members that do, each with one firing taken out. The second child may have the
//! same level again. Equal sets are the same node, so 2^100 vectors can take 200 nodes.
//!
//! No crate fits. `oxidd` and CUDD's bindings have sets of sets, in which a count takes one
//! variable for each firing, all fixed in advance, and "add one firing" shifts them all. They also
//! cannot break off an operation that grows, which is how one order gives way to another.

mod operations;
mod ordered;
mod ranking;
mod selecting;
mod store;
mod vector_set;

pub use operations::Allowance;
pub use ordered::Members;
pub use ranking::Ranking;
pub use store::{Diagram, EMPTY, Set, ZERO_VECTOR, with_stack_for};
pub use vector_set::VectorSet;

#[cfg(test)]
mod tests;
