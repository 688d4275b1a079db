//! What a load puts up with, and its record of what was wrong.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use super::{Numbered, lock};
use crate::Error;
use crate::error::Result;

const REMEDY: &str = "correct it, skip bad statements with --lenient, or keep bad IRIs with --keep-bad-iris (in a suite, `lenient: true` and `keep_bad_iris: true`)";
/// The cause for a triple term, a reifier, an annotation, a base direction or a version.
pub(super) const RDF_12: &str = "this is RDF 1.2 (or RDF-star), and optbench reads only RDF 1.1";
const MAX_CAUSE_CHARS: usize = 400;

/// The faults that a load tolerates. By default it tolerates none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tolerance {
    /// A bad statement is left out and listed, instead of ending the load.
    pub skips_bad_statements: bool,
    /// An IRI that breaks RFC 3987 is stored as it is.
    pub keeps_bad_iris: bool,
}

impl Tolerance {
    pub fn new(skips_bad_statements: bool, keeps_bad_iris: bool) -> Self {
        Self { skips_bad_statements, keeps_bad_iris }
    }

    pub(super) fn is_strict(self) -> bool {
        self == Self::default()
    }
}

/// The bad statements that a lenient load left out.
#[derive(Debug, Default)]
pub struct Skipped {
    /// The number of statements that were skipped.
    pub lines: u64,
    /// The file, line and cause of each, in order, up to [`Skipped::MAX_LISTED`].
    pub list: Vec<String>,
    /// The members of tar archives that are hidden, or whose names indicate no RDF format.
    pub passed_over: Vec<std::path::PathBuf>,
}

impl Skipped {
    pub const MAX_LISTED: usize = 100_000;
}

/// Why a statement is bad.
#[derive(Clone)]
pub(super) struct Flaw(String);

impl Flaw {
    pub fn new(cause: impl AsRef<str>) -> Self {
        // A cause quotes the data, and must stay one short line.
        let printable = |c: char| if c.is_control() { char::REPLACEMENT_CHARACTER } else { c };
        Self(cause.as_ref().chars().take(MAX_CAUSE_CHARS).map(printable).collect())
    }
}

/// The errors met so far. Threads meet them in any order, and the earliest are reported.
pub(super) struct Faults {
    pub tolerance: Tolerance,
    state: Mutex<State>,
}

/// A source's number and a line in it.
type Place = (usize, u64);

#[derive(Default)]
struct State {
    skipped: u64,

    /// The key's second part is a running count, which orders the statements of one line.
    listed: BTreeMap<(Place, u64), String>,
    first_fatal: Option<(Place, Error)>,
}

impl Faults {
    pub fn new(tolerance: Tolerance) -> Self {
        Self { tolerance, state: Mutex::default() }
    }

    /// Skips a bad statement if the load is lenient, and otherwise fails.
    /// HDT and JSON-LD have no `line` to give.
    pub fn bad_statement(&self, numbered: Numbered, line: Option<u64>, flaw: Flaw) -> Result {
        let (path, cause) = (numbered.1.name(), flaw.0);
        let error = |remedy| match line {
            Some(line) => Error::Syntax { path: path.clone(), line, cause: cause.clone(), remedy },
            None => Error::Format { path: path.clone(), cause: format!("{cause}; {remedy}") },
        };
        if !self.tolerance.skips_bad_statements {
            return Err(error(REMEDY));
        }
        let entry = match line {
            Some(line) => format!("{}, line {line}: {cause}", path.display()),
            None => format!("{}: {cause}", path.display()),
        };
        let place = (numbered.0, line.unwrap_or(0));
        let state = &mut *lock(&self.state);
        state.skipped += 1;

        state.listed.insert((place, state.skipped), entry);
        if state.listed.len() > Skipped::MAX_LISTED {
            state.listed.pop_last();
        }
        Ok(())
    }

    pub fn fatal(&self, source_index: usize, error: Error) {
        let line = if let Error::Syntax { line, .. } = error { line } else { u64::MAX };
        keep_earliest(&mut lock(&self.state).first_fatal, (source_index, line), error);
    }

    pub fn has_fatal(&self) -> bool {
        lock(&self.state).first_fatal.is_some()
    }

    pub fn finish(self) -> Result<Skipped> {
        let state = self.state.into_inner().unwrap_or_else(PoisonError::into_inner);
        match state.first_fatal {
            Some((_, error)) => Err(error),
            None => Ok(Skipped {
                lines: state.skipped,

                list: state.listed.into_values().collect(),
                passed_over: Vec::new(),
            }),
        }
    }
}

fn keep_earliest(kept: &mut Option<(Place, Error)>, place: Place, error: Error) {
    if kept.as_ref().is_none_or(|(earliest, _)| place < *earliest) {
        *kept = Some((place, error));
    }
}
