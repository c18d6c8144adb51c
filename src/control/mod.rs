//! What limits a piece of work, and how the work says what ended it.

mod budget;
mod effort;
mod halt;
mod horizon;
mod stop_reason;
pub mod threads;
pub mod ticks;
pub mod tuning;
mod turns;

pub use budget::{Budget, Limits};
pub use effort::Effort;
pub use halt::Halt;
pub use horizon::{Exhausted, Horizon, Proof};
pub use stop_reason::StopReason;
pub use turns::{Entrant, Turns};
