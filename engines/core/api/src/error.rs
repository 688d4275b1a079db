//! Why an engine did not finish.

use optbench_algebra::ParseError;

pub type Result<T = (), E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The sink wants no more rows. Engines pass this up like any other error.
    #[error("the answer was stopped early")]
    Stopped,
    #[error("the query was cancelled")]
    Cancelled,
    /// The engine declines the query, for the given reason.
    #[error("{0}")]
    Unsupported(String),
    /// The query, or an engine's name or options, is malformed.
    #[error("{0}")]
    Invalid(String),
    /// The query needs more memory than the engine has, for something that cannot go to disk.
    #[error("{0}")]
    OutOfMemory(String),
    /// A server gave only part of the answer.
    #[error("{0}")]
    Truncated(String),
    /// A server ended the query at a time limit of its own.
    #[error("{0}")]
    Timeout(String),
    /// A server asks to be tried again after this time.
    #[error("{1}")]
    Busy(std::time::Duration, String),
    /// A process that the engine depends on has ended. The engine must be opened anew.
    #[error("{0}")]
    Crashed(String),
    /// A process that the engine depends on broke its protocol. The engine must be opened anew.
    #[error("{0}")]
    Garbled(String),
    #[error("{0}")]
    Failed(String),
}

impl Error {
    pub fn failed(cause: impl std::fmt::Display) -> Self {
        Self::Failed(cause.to_string())
    }
}

impl From<ParseError> for Error {
    fn from(error: ParseError) -> Self {
        match error {
            ParseError::Unsupported(reason) => Self::Unsupported(reason),
            other => Self::Invalid(other.to_string()),
        }
    }
}
