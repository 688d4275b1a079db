//! The `optbench` program. It is apart from the harness, so that an edit of an added engine rebuilds
//! only that engine and this file.

use std::process::ExitCode;

use optbench_api::Entry;

/// Those that `just new-engine` has added to this checkout.
#[rustfmt::skip]
const ADDED_ENGINES: &[Entry] = &[
];

/// Runs the command line, with `more_engines` beside the built-in ones.
pub fn main(more_engines: &[Entry]) -> ExitCode {
    optbench_harness::main(&[ADDED_ENGINES, more_engines].concat())
}
