//! The numbers of nodes.

pub type Node = u32;

pub const EMPTY: Node = 0;
/// Below the last level: the set whose one member has no places.
pub const TERMINAL: Node = 1;
/// The numbers from here on are no nodes. Constraints and the cache have other uses for them.
pub const NODE_LIMIT: u32 = 1 << 31;
