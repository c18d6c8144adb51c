//! The library's error type.

/// Why a problem could not be read, built or solved. An error never means "no solution".
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is wrong. The text names the file, the place in it and the cause.
    #[error("{0}")]
    Input(String),
    /// The input is valid, but past a stated limit of the program or of the chosen engine.
    #[error("{0}")]
    Limit(String),
    /// A solver gave up or contradicted itself, or firecount has a fault.
    #[error("{0}")]
    Failure(String),
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;
