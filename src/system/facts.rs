//! What every system tells in the same form.

use std::error::Error;
use std::process::ExitStatus;
use std::time::Duration;

/// So little room is too little to start a solver, or to blame one.
pub const LEAST_ROOM: usize = 48 << 20;

pub struct Machine {
    pub processor: Option<String>,
    pub cores: usize,
    pub memory_bytes: u64,
    /// With its release.
    pub system: String,
}

/// How a child ended, and what it used.
pub struct Ended {
    pub status: ExitStatus,
    /// `None` if it was killed or crashed.
    pub code: Option<i32>,
    pub cpu: Duration,
    pub peak_memory_bytes: u64,
}

/// The system's own words for why a library cannot be loaded.
pub fn cause_of(error: &libloading::Error) -> String {
    error.source().map_or_else(|| error.to_string(), ToString::to_string)
}
