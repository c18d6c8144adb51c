//! Why an engine has ended without finishing.

use super::stop_reason::StopReason;
use crate::error::Error;

#[derive(Debug, Clone)]
pub enum Halt {
    /// The driver asked it to.
    Stopped,
    OutOfMemory,
    /// It has nothing to add to what its rivals will find.
    Superfluous,
    /// It is to start again, on the reduced problem.
    Outdated,
    /// It has nothing left to try, but a limit of ours has kept something out.
    AtOwnLimit(StopReason),
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<StopReason> for Halt {
    fn from(reason: StopReason) -> Self {
        match reason {
            StopReason::Memory => Self::OutOfMemory,
            _ if reason.is_own_limit() => Self::AtOwnLimit(reason),
            _ => Self::Stopped,
        }
    }
}

impl Halt {
    pub fn failure(cause: impl Into<String>) -> Self {
        Self::Failed(Error::Failure(cause.into()))
    }
}
