//! What an engine is given, and how it reports.

pub mod control;
pub mod options;
pub mod outcome;
pub mod sink;
pub mod solution_set;
pub mod task;
pub mod time_share;
pub mod tree;
pub mod work;
