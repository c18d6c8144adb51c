//! All that depends on the operating system. Each system's file has the same public items; `unix.rs` has what Linux and
//! macOS share.

mod facts;
#[cfg(target_os = "linux")]
mod linux;
#[cfg(target_os = "macos")]
mod macos;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

pub use facts::Ended;
#[cfg(target_os = "linux")]
pub use linux::{available_memory, machine, peak_memory, resident_memory};
#[cfg(target_os = "macos")]
pub use macos::{available_memory, machine, peak_memory, resident_memory};
#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;
