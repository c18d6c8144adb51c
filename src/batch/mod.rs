//! Many runs, each in its own process, on one machine or under Slurm; and one problem cut into parts.

pub mod folder;
pub mod merge;
pub mod plan;
pub mod process;
pub mod record;
pub mod regression;
pub mod slurm;
pub mod split;
pub mod summary;

/// The version of the records and of `summary.json`. Every later release must read this one.
const FORMAT: u32 = 1;
