//! Sets and tables that know nothing of nets.

pub mod bits;
pub mod dominance;
pub mod key_set;
pub mod packed;
