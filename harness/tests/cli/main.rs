//! The command line, end to end. The ignored tests are those that `.ci/run` adds.

mod analyze;
mod bad_input;
mod benchmarks;
#[cfg(unix)]
mod commands;
#[cfg(unix)]
mod endpoints;
#[cfg(unix)]
mod evidence;
mod faults;
mod formats;
#[cfg(unix)]
mod limits;
mod manifests;
mod manual;
mod pages;
mod peers;
mod query;
mod real_files;
mod reproduce;
mod run;
mod shared;
mod standard;
#[path = "../support/mod.rs"]
mod support;
#[cfg(unix)]
mod text;
mod workloads;
