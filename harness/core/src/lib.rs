//! The commands of `optbench`: suites, worker processes, answer checking and run folders.
//!
//! Data flows one way. A `suite` names `data` and `queries`; `run` sends each query to each
//! engine's `worker`, has the judge crate check its answer, and writes samples for the reports crate.

// The standard `eprintln!` panics on a closed pipe, and that of anstream does not.
#![warn(clippy::print_stderr)]

mod analyze;
mod artefact;
mod cache;
mod check;
mod commands;
mod data;
mod downloads;
mod estimates;
mod files;
mod formats;
mod local_paths;
mod memory;
mod output;
mod pictures;
mod programs;
mod progress;
mod queries;
mod reproduce;
mod run;
mod scratch;
mod serve;
mod skipped;
mod suite;
mod threads;
mod tsv;
mod verify;
mod worker;
mod yaml;

use std::process::ExitCode;

use anstream::eprintln;
use optbench_api::{Entry, Registry};

/// The built-in engines, except the peers, which have a table of their own.
const ENGINES: &[Entry] = &[
    optbench_betree::ENTRY,
    optbench_lbr::ENTRY,
    optbench_sqgm::ENTRY,
    optbench_optplus::ENTRY,
    optbench_mqo::ENTRY,
    optbench_hybrid::ENTRY,
    optbench_native::ENTRY,
    optbench_baselines::yannakakis::ENTRY,
    optbench_baselines::dp::ENTRY,
    optbench_baselines::leapfrog::ENTRY,
    optbench_oxigraph::ENTRY,
    optbench_reference::ENTRY,
    optbench_external::COMMAND,
    optbench_external::ENDPOINT,
    optbench_external::HTTP,
    optbench_example::ENTRY,
];

/// Whether every build of optbench has the engine.
fn is_stock(entry: &Entry) -> bool {
    ENGINES.iter().any(|stock| stock.name == entry.name)
        || optbench_external::peers::Peer::named(entry.name).is_some()
}

/// Runs the command line, with `more_engines` beside the built-in ones.
pub fn main(more_engines: &[Entry]) -> ExitCode {
    let peers = optbench_external::peers::TABLE
        .iter()
        .map(|peer| if peer.runs_sql() { optbench_sql::entry(peer) } else { peer.entry() });
    let added = more_engines.iter().copied();
    let registry = Registry::new(ENGINES.iter().copied().chain(peers).chain(added));
    optbench_system::raise_limit_on_open_files();
    let thread = threads::spawn_for_queries(move || commands::main(&registry));
    let outcome = thread.map(std::thread::JoinHandle::join);
    scratch::dismiss_janitor();
    match outcome {
        Ok(Ok(code)) => code,
        Ok(Err(panic)) => std::panic::resume_unwind(panic),
        Err(error) => {
            eprintln!(
                "error: no thread could be started: {error}; raise the limit on virtual memory"
            );
            ExitCode::from(commands::BAD_INPUT)
        }
    }
}
