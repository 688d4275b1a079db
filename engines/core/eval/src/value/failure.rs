//! Why an operation has no value.

use optbench_api::{Error, Result};

/// The most digits that an integer or decimal has, before and after its point together.
pub(super) const MAX_DIGITS: usize = 10_000;
pub(super) const MAX_REGEX_BYTES: usize = 64 << 20;
pub(super) const MAX_REGEX_NESTING: usize = 50;
pub(super) const MAX_REGEX_BACKTRACKS: usize = 10_000_000;

/// A type error belongs to its row (SPARQL 1.1, section 17.2). The others are limits of this
/// program. They end the query, because dropping the row would give a wrong answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    TypeError,
    TooManyDigits,
    RegexTooLarge,
    RegexTooSlow,
    TooMuchText,
}

pub(crate) type Outcome<T> = std::result::Result<T, Failure>;

/// Turns a type error into `None`, and a limit into the query's error.
#[inline]
pub(crate) fn unless_type_error<T>(outcome: Outcome<T>) -> Result<Option<T>> {
    match outcome {
        Ok(value) => Ok(Some(value)),
        Err(Failure::TypeError) => Ok(None),
        Err(limit) => Err(limit.into()),
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        if failure == Failure::TooMuchText {
            crate::memory::out_of_memory()
        } else {
            Self::Unsupported(failure.to_string())
        }
    }
}

impl std::fmt::Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::TypeError => write!(f, "an operand has the wrong type"),
            Self::TooMuchText => write!(f, "a text does not fit into memory"),
            Self::TooManyDigits => write!(
                f,
                "the query needs a number that is longer than the limit of {MAX_DIGITS} digits; \
                 filter such literals out by the length of their STR, or compute with doubles"
            ),
            Self::RegexTooLarge => write!(
                f,
                "a regular expression nests more than {MAX_REGEX_NESTING} deep or compiles to \
                 more than {} MiB; use smaller repetition counts and fewer brackets",
                MAX_REGEX_BYTES >> 20
            ),
            Self::RegexTooSlow => write!(
                f,
                "a regular expression passed the limit of {MAX_REGEX_BACKTRACKS} backtracking \
                 steps on one text; write it without back-references"
            ),
        }
    }
}
