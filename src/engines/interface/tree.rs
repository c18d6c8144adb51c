//! The branching tree of the partition: the paper's Figure 3.

use crate::model::Counts;

/// Which part of Property 1 a node is, given its parent's solution s.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Branch {
    /// Fewer firings of this transition than s, and at least s of every earlier one.
    Below(usize),
    /// At least s of every transition, and longer.
    NonMinimal,
}

/// A solved node. Nodes are numbered from 1 in the order they were made.
#[derive(Debug, Clone)]
pub struct TreeNode {
    pub number: usize,
    /// The parent's number and the branch taken; `None` for the root.
    pub parent: Option<(usize, Branch)>,
    /// The shortest vector in the node; `None` if it is infeasible.
    pub solution: Option<Counts>,
}
