//! The command line, end to end. The ignored tests are those that `.ci/run` adds.

mod analyze;
#[cfg(unix)]
mod artefact;
mod bad_input;
mod benchmarks;
mod check;
#[cfg(unix)]
mod clients;
#[cfg(target_os = "linux")]
mod cold;
#[cfg(unix)]
mod commands;
mod downloads;
mod edge_lists;
#[cfg(unix)]
mod endpoints;
mod estimates;
#[cfg(unix)]
mod evidence;
mod faults;
#[cfg(unix)]
mod figures;
mod formats;
mod growing;
#[cfg(unix)]
mod limits;
mod manifests;
mod manual;
mod outputs;
mod pages;
mod peers;
#[cfg(target_os = "linux")]
mod processes;
mod published;
mod query;
mod questions;
mod real_files;
mod reproduce;
mod run;
mod serve;
#[cfg(unix)]
mod server_kinds;
mod shared;
mod spelling;
mod standard;
#[path = "../support/mod.rs"]
mod support;
#[cfg(unix)]
mod text;
mod workloads;
