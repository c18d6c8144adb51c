//! Many runs, each in its own process, on one machine or under Slurm; and one problem cut into parts.

mod cactus;
pub mod contestant;
pub mod folder;
mod judging;
mod machine;
pub mod merge;
mod outside;
pub mod plan;
pub mod process;
pub mod record;
pub mod regression;
mod scores;
pub mod slurm;
pub mod split;
pub mod summary;
mod tables;

/// The version of the records and of `summary.json`. Every later release must read this one.
const FORMAT: u32 = 1;
