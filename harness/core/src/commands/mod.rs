//! The command line.

mod analyze;
mod artefact;
mod cache;
mod check;
mod compare;
mod engines;
mod estimates;
mod explain;
mod fetch;
mod generate;
mod load;
mod peers;
mod query;
mod report;
mod reproduce;
mod run;
mod serve;

use std::path::PathBuf;
use std::process::ExitCode;

use anstream::eprintln;
use anyhow::Result;
use clap::{Args, CommandFactory, Parser, Subcommand};
use optbench_api::Registry;

use crate::output::print;
use crate::suite::{self, NamedEngine};

/// The exit code of a check that found a fault.
const FAULT_FOUND: u8 = 1;
/// The exit code for any other error, such as a bad file or option. clap uses it too.
pub const BAD_INPUT: u8 = 2;

/// A laboratory for SPARQL query optimisation
#[derive(Parser)]
#[command(name = "optbench", version, after_help = "Start with `optbench run bench`.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// A YAML list of named engines, or a suite that has one
    #[arg(long = "engines", global = true, value_name = "FILE", id = "engine_list")]
    engines: Option<PathBuf>,
}

#[derive(Subcommand)]
enum Command {
    /// Measure a suite, check the answers and draw the report
    Run(run::Options),
    /// Download the data and the queries that a suite names. No other command does
    Fetch(fetch::Options),
    /// Draw the report of a run again, or of several together, without measuring
    Report(report::Options),
    /// Pack a run with all that repeats it, and without local paths or secrets
    Pack(artefact::PackOptions),
    /// Repeat a packed run, and show what differs
    Repeat(artefact::RepeatOptions),
    /// Run a paper's experiments, draw its figures and judge its claims
    Reproduce(reproduce::Options),
    /// Show what changed between two runs, beyond the noise
    Compare(compare::Options),
    /// Answer a query, or a batch of them
    Query(query::Options),
    /// Show a query's plan before and after each rewrite
    Explain(explain::Options),
    /// Measure how far cardinality estimators are off
    Estimates(estimates::Options),
    /// Put an engine behind the SPARQL 1.1 Protocol
    Serve(serve::Options),
    /// Find an engine's wrong answers and slow plans
    Check(check::Options),
    /// Show how the queries of a log use OPTIONAL
    Analyze(analyze::Options),
    /// Write a benchmark's data, or queries for any data
    #[command(
        subcommand,
        after_help = "Example:\n  optbench generate lubm --universities 13 --out lubm.nt.gz"
    )]
    Generate(generate::Output),
    /// Build a store file
    Load(load::Options),
    /// List the engines and their options
    #[command(after_help = "Example:\n  optbench engines --engines engines.yaml")]
    Engines,
    /// Install real systems to compare with
    Peers(peers::Options),
    /// List the cached stores, indexes and downloads
    #[command(after_help = "Example:\n  optbench cache --clear")]
    Cache {
        /// Delete them. Stores are built again when they are needed, and `fetch` gets downloads again
        #[arg(long)]
        clear: bool,
    },
    /// Print the JSON Schema of suites, for completion in editors
    #[command(after_help = "Example:\n  optbench schema > suite.schema.json")]
    Schema,
    /// Print a script that completes commands in a shell
    #[command(after_help = "Example:\n  source <(optbench completions bash)")]
    Completions { shell: clap_complete::Shell },
    #[command(hide = true)]
    Worker,
    #[command(hide = true)]
    Janitor { folder: PathBuf },
}

/// The engines that a command can choose from.
struct Engines<'a> {
    registry: &'a Registry,
    list: Option<PathBuf>,
}

impl Engines<'_> {
    /// Returns the registry for an engine that runs in this process, and not in a worker.
    fn registry_for(&self, engine: &NamedEngine, memory_bytes: u64) -> Result<Registry> {
        // The native engines start no process, and the files that they spill to have no name.
        let scratch = (!engine.is_native()).then(crate::scratch::folder).transpose()?;
        let scratch = scratch.map(tempfile::TempDir::keep);
        if let Some(folder) = &scratch {
            optbench_system::set_own_mark(folder);
        }
        Ok(self.registry.clone().with_resources(memory_bytes, scratch))
    }
}

#[derive(Args)]
struct EngineOptions {
    /// NAME or NAME:key=value,key=value; see `optbench engines`
    #[arg(long, default_value = "hybrid")]
    engine: String,
    /// How many threads a query may use
    #[arg(long, default_value = "1")]
    threads: std::num::NonZeroUsize,
}

impl EngineOptions {
    fn resolve(&self, engines: &Engines) -> Result<NamedEngine> {
        suite::choose_engine(&self.engine, engines.list.as_deref(), engines.registry)
    }
}

pub fn main(registry: &Registry) -> ExitCode {
    let cli = Cli::parse();
    let engines = Engines { registry, list: cli.engines };
    let outcome = match cli.command {
        Command::Run(options) => run::run(&options, &engines),
        Command::Fetch(options) => fetch::fetch(&options),
        Command::Report(options) => report::report(&options),
        Command::Pack(options) => artefact::pack(&options, &engines),
        Command::Repeat(options) => match artefact::repeat(&options, &engines) {
            Ok(false) => return ExitCode::from(FAULT_FOUND),
            outcome => outcome.map(drop),
        },
        Command::Schema => print(&format!("{:#}\n", suite::schema(registry))),
        Command::Reproduce(options) => reproduce::reproduce(&options, &engines),
        Command::Compare(options) => match compare::compare(&options) {
            Ok(false) => return ExitCode::from(FAULT_FOUND),
            outcome => outcome.map(drop),
        },
        Command::Query(options) => query::query(&options, &engines),
        Command::Explain(options) => explain::explain(&options, &engines),
        Command::Check(options) => match check::check(options, &engines) {
            Ok(false) => return ExitCode::from(FAULT_FOUND),
            outcome => outcome.map(drop),
        },
        Command::Analyze(options) => analyze::analyze(&options),
        Command::Generate(output) => generate::generate(&output),
        Command::Load(options) => load::load(&options),
        Command::Engines => engines::list(&engines),
        Command::Peers(options) => peers::install(&options),
        Command::Cache { clear } => cache::cache(clear),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "optbench", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
        Command::Estimates(options) => estimates::estimates(&options),
        Command::Serve(options) => serve::serve(&options, &engines),
        Command::Janitor { folder } => crate::scratch::tidy_up_at_the_end(&folder),
        Command::Worker => crate::worker::serve(registry),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            let is_out_of_memory =
                matches!(error.downcast_ref(), Some(optbench_api::Error::OutOfMemory(_)));
            ExitCode::from(if is_out_of_memory { crate::memory::OUT_OF_MEMORY } else { BAD_INPUT })
        }
    }
}
