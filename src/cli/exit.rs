//! How a command ends.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Finished = 0,
    CheckFailed = 1,
    BadInput = 2,
    Partial = 3,
    Failure = 4,
}

pub type Outcome = anyhow::Result<Exit>;
