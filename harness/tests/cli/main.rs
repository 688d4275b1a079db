//! The command line, end to end. The ignored tests are those that `.ci/run` adds.

mod analyze;
mod bad_input;
#[cfg(unix)]
mod commands;
#[cfg(unix)]
mod endpoints;
mod peers;
mod query;
mod run;
mod shared;
mod standard;
#[path = "../support/mod.rs"]
mod support;
